//! Replacing, splitting, templates, offsets and telling patterns apart.

use std::borrow::Cow;

use rgrefs::{Captures, Dialect, ErrorKind, NoExpand, Regex, RegexBuilder, Template, escape};

fn rust(pattern: &str) -> Regex {
    RegexBuilder::new(pattern)
        .dialect(Dialect::Rust)
        .build()
        .unwrap()
}

#[test]
fn template_keeps_what_names_no_group() {
    let regex = Regex::new("(?<é>a)(?<n>b)(c)?").unwrap();
    for (template, expected) in [
        ("$2$1$0", "baab"),
        ("$1st ${2}nd", "ast bnd"),
        ("$n ${n}x $nx ${é}", "b bx  a"),
        ("[$3$4${99999999999999999999999}]", "[]"),
        ("$$1 $ $", "$1 $ $"),
        (
            "${x-y} ${} ${1a} ${+1} ${a b} ${n ${→}",
            "${x-y} ${} ${1a} ${+1} ${a b} ${n ${→}",
        ),
        ("${x:-$1}", "${x:-a}"),
    ] {
        assert_eq!(regex.replace("ab", template).unwrap(), expected);
        assert_eq!(
            regex.replace("ab", &Template::new(template)).unwrap(),
            expected
        );
    }
}

#[test]
fn captured_dollar_is_only_copied() {
    assert_eq!(
        Regex::new(r"(\S+) (\S+)")
            .unwrap()
            .replace("$2 $$", "$2 $1")
            .unwrap(),
        "$$ $2"
    );
}

#[test]
fn replacing_and_splitting_are_those_of_regex() {
    for pattern in ["", "a*", "(?<n>a)|(b)", r"\b", "é", "x", "(.)(?<a.b>.)"] {
        let (ours, peer) = (rust(pattern), regex::Regex::new(pattern).unwrap());
        for (text, limit) in ["", "a", "baaé b", "éa"]
            .into_iter()
            .flat_map(|text| [0, 1, 2, 5].map(|limit| (text, limit)))
        {
            for template in ["", "-", "<$0>", "$1x${1}y", "$n$2$$", "${a.b}$"] {
                let replaced = ours.replacen(text, limit, template).unwrap();
                assert_eq!(
                    replaced,
                    peer.replacen(text, limit, template),
                    "{pattern} {text} {template}"
                );
            }
            assert!(
                ours.split(text).map(Result::unwrap).eq(peer.split(text)),
                "{pattern} {text}"
            );
            assert!(
                ours.splitn(text, limit)
                    .map(Result::unwrap)
                    .eq(peer.splitn(text, limit)),
                "{pattern} {text} {limit}"
            );
        }
        assert!(ours.capture_names().eq(peer.capture_names()));
    }
}

#[test]
fn every_kind_of_text_and_replacer_fits() {
    let regex = Regex::new(r"(.)\1").unwrap();
    let (owned, mut count) = (String::from("aabb"), 0);
    let numbered = |found: &Captures| {
        count += 1;
        format!("{}{count}", &found[1])
    };
    assert_eq!(regex.replace_all(&owned, numbered).unwrap(), "a1b2");
    assert_eq!(regex.replace(&&*owned, String::from("$1")).unwrap(), "abb");
    assert_eq!(regex.replace(&owned, NoExpand("$1")).unwrap(), "$1bb");
    assert_eq!(
        *regex.replace(&vec![0xFF, 0xFF], b"$1\xFE").unwrap(),
        *b"\xFF\xFE"
    );
    assert_eq!(
        *regex
            .replace(b"aa", |found: &Captures<[u8]>| found[1].to_vec())
            .unwrap(),
        *b"a"
    );
    assert!(matches!(
        regex.replace_all("ab", "x"),
        Ok(Cow::Borrowed("ab"))
    ));
}

#[test]
fn limit_is_an_error_and_never_half_an_answer() {
    let regex = RegexBuilder::new(r"-|(a+)(a+)\2\1b")
        .max_steps(Some(500))
        .build()
        .unwrap();
    let text = format!("x-{}", "a".repeat(600));
    assert_eq!(
        regex.replace_all(&text, "").unwrap_err().kind(),
        ErrorKind::Steps
    );
    let parts: Vec<_> = regex.split(&text).collect();
    assert!(parts.last().unwrap().is_err() && parts.len() <= 2);
}

#[test]
fn search_from_an_offset_sees_the_text_before_it() {
    let text = "aé€ b\u{10000}a";
    for pattern in [r"\b\w", "^.", "(?<=é).", "", r"\G.", "a$"] {
        let (ours, peer) = (rust(pattern), fancy_regex::Regex::new(pattern).unwrap());
        for start in 0..=text.len() {
            let boundary = (start..).find(|&at| text.is_char_boundary(at)).unwrap();
            let expected = peer
                .find_from_pos(text, boundary)
                .unwrap()
                .map(|found| found.range());
            assert_eq!(
                ours.find_at(text, start)
                    .unwrap()
                    .map(|found| found.range()),
                expected,
                "{pattern} {start}"
            );
            assert_eq!(
                ours.captures_at(text, start)
                    .unwrap()
                    .map(|found| found.get(0).unwrap().range()),
                expected
            );
        }
        assert!(ours.find_at(text, text.len() + 1).unwrap().is_none());
        assert!(ours.find_at(text, usize::MAX).unwrap().is_none());
    }
}

#[test]
fn each_match_tells_its_pattern() {
    let patterns = ["if", r"(\w)\1", r"\w+", "if"];
    for (dialect, expected) in [
        (Dialect::Default, vec![0, 2, 1, 2]),
        (Dialect::Perl, vec![0, 0, 2, 1, 2]),
    ] {
        let regex = RegexBuilder::any_of(patterns)
            .dialect(dialect)
            .build()
            .unwrap();
        let found: Vec<_> = regex
            .which_iter("if iffy oo x")
            .map(|found| found.unwrap().0)
            .collect();
        assert_eq!(found, expected);
        assert_eq!(regex.which("-").unwrap(), None);
    }
    assert_eq!(Regex::new("a").unwrap().which("a").unwrap(), Some(0));
    assert_eq!(
        RegexBuilder::any_of([""; 0])
            .build()
            .unwrap()
            .which("a")
            .unwrap(),
        None
    );
}

#[test]
fn escaped_text_matches_itself() {
    let text: String = (' '..='~').chain("\n\té{1, 2}".chars()).collect();
    for dialect in [
        Dialect::Default,
        Dialect::Extended,
        Dialect::Perl,
        Dialect::Rust,
    ] {
        let regex = RegexBuilder::new(escape(&text))
            .dialect(dialect)
            .whole_record(true)
            .build()
            .unwrap();
        assert!(regex.is_match(&text).unwrap() && regex.notes().count() == 0);
    }
}

#[test]
fn regex_and_its_iterators_keep_their_auto_traits() {
    fn shared<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Unpin>(_: &T) {}
    fn sent<T: Send>(_: T) {}
    let regex = Regex::new("a").unwrap();
    shared(&regex);
    sent(regex.find_iter("a"));
    sent(regex.scanner());
}
