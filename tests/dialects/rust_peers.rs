//! `Dialect::Rust` beside the `regex` and `fancy-regex` crates, on seeded random patterns.
//!
//! `RGREFS_SEEDS` sets how many each test tries.

use std::ops::Range;

use fastrand::Rng;
use rgrefs::{ErrorKind, Regex};

use crate::syntax::{FANCY, RUST};

type Matches = Vec<Vec<Option<Range<usize>>>>;

const ATOMS: &str = r"a a a b b c k K é É \u{212A} 1 - \x20 \n \r . . \w \W \d \s \S \pL \p{Lu} \P{Ll}
    [ab] [^a] [a-k] [^\n] [a-z&&[^b]] [\w--a] [a-c~~b-k] [[:upper:]] [[:^alpha:]] [^[^é]k] \u00e9";
const ANCHORS: &str = r"^ $ \A \z \b \B \< \> \b{start} \b{end} \b{start-half} \b{end-half} (?m:^) (?m:$) (?mR:^) (?mR:$)";
const BYTES: &str =
    r"(?-u:.) (?-u:\xA9) (?-u:\W) (?-u:[^a]) (?-u:\w) (?-u:k) (?-u:é) (?-u:\b) (?-u:\xFF)";
const LETTERS: &[&str] = &[
    "a", "a", "a", "b", "b", "c", "k", "K", "\u{212A}", "é", "É", "1", "٤", "-", " ", "\n", "\r",
];

fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("RGREFS_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Plain,
    Bytes,
    Fancy,
}

struct Maker {
    rng: Rng,
    kind: Kind,
    opened: usize,
    closed: Vec<usize>,
}

/// A pattern, whether it can match nothing, and whether it can prefer that to matching something.
#[derive(Default)]
struct Part {
    text: String,
    can_be_empty: bool,
    prefers_empty: bool,
}

impl Maker {
    fn new(seed: u64, kind: Kind) -> Maker {
        Maker {
            rng: Rng::with_seed(seed),
            kind,
            opened: 0,
            closed: Vec::new(),
        }
    }

    fn pick(&mut self, words: &'static str) -> &'static str {
        let words: Vec<_> = words.split_whitespace().collect();
        words[self.rng.usize(..words.len())]
    }

    fn text(&mut self) -> String {
        let letters = &LETTERS[..self.rng.usize(4..=LETTERS.len())];
        (0..self.rng.usize(..9))
            .map(|_| letters[self.rng.usize(..letters.len())])
            .collect()
    }

    fn alternatives(&mut self, depth: u32) -> Part {
        let mut all = self.sequence(depth);
        while self.rng.u8(..4) == 0 {
            let next = self.sequence(depth);
            all.text += &format!("|{}", next.text);
            all.prefers_empty |= all.can_be_empty || next.prefers_empty;
            all.can_be_empty |= next.can_be_empty;
        }
        all
    }

    fn sequence(&mut self, depth: u32) -> Part {
        let mut all = Part {
            can_be_empty: true,
            ..Part::default()
        };
        for _ in 0..self.rng.usize(usize::from(depth == 0)..4) {
            let next = self.repeated(depth);
            all.text += &next.text;
            all.prefers_empty |= next.prefers_empty;
            all.can_be_empty &= next.can_be_empty;
        }
        all
    }

    fn repeated(&mut self, depth: u32) -> Part {
        let mut part = self.atom(depth);
        // Where a round can be empty, `fancy-regex` follows `regex` in some loops and Perl in others,
        // and what `regex` prefers hangs on the shape of its automaton.
        let is_unsettled = part.can_be_empty && (self.kind == Kind::Fancy || part.prefers_empty);
        if self.rng.u8(..3) > 0 || is_unsettled {
            return part;
        }
        let count = self.pick("* * + + ? {2} {0,2} {1,2} {2,}");
        let suffix = match self.rng.u8(..8) {
            0 | 1 => "?",
            2 if self.kind == Kind::Fancy => "+",
            _ => "",
        };
        part.text += &format!("{count}{suffix}");
        part.prefers_empty |= suffix == "?";
        part.can_be_empty |= ["*", "?", "{0,2}"].contains(&count);
        part
    }

    fn atom(&mut self, depth: u32) -> Part {
        let leaf = |text: &str, can_be_empty| Part {
            text: text.into(),
            can_be_empty,
            prefers_empty: false,
        };
        let fancy = self.kind == Kind::Fancy;
        match self.rng.u8(..14) {
            0 => leaf(self.pick(ANCHORS), true),
            1 | 2 if depth < 3 => {
                self.opened += 1;
                let group = self.opened;
                let part = self.enclosed("(", depth);
                self.closed.push(group);
                part
            }
            3 if depth < 3 => {
                let opening = self.pick(if fancy {
                    "(?: (?s: (?>"
                } else {
                    "(?: (?i: (?s: (?-i: (?R:"
                });
                self.enclosed(opening, depth)
            }
            4 | 5 if self.kind == Kind::Bytes => {
                let text = self.pick(BYTES);
                leaf(text, text.contains(r"\b"))
            }
            4 | 5 if fancy && !self.closed.is_empty() => {
                let group = self.closed[self.rng.usize(..self.closed.len())];
                leaf(&format!(r"\k<{group}>"), true)
            }
            6 if fancy && depth < 3 => {
                let opening = self.pick("(?= (?!");
                Part {
                    can_be_empty: true,
                    ..self.enclosed(opening, depth)
                }
            }
            7 if fancy => leaf(
                &format!("{}{})", self.pick("(?<= (?<!"), self.pick(ATOMS)),
                true,
            ),
            _ => leaf(self.pick(ATOMS), false),
        }
    }

    fn enclosed(&mut self, opening: &str, depth: u32) -> Part {
        let part = self.alternatives(depth + 1);
        Part {
            text: format!("{opening}{})", part.text),
            ..part
        }
    }
}

fn own_matches(regex: &Regex, text: &[u8]) -> Matches {
    let all = regex.scanner().captures(text).unwrap();
    let groups = |found: &rgrefs::Captures<[u8]>| {
        (0..found.count())
            .map(|group| Some(found.get(group)?.range()))
            .collect()
    };
    all.iter().map(groups).collect()
}

/// `regex` leaves out trailing groups that can never match.
fn padded(mut matches: Matches, like: &Matches) -> Matches {
    let count = like.first().map_or(0, Vec::len);
    matches
        .iter_mut()
        .for_each(|groups| groups.resize(count.max(groups.len()), None));
    matches
}

#[test]
fn matches_and_captures_are_those_of_regex() {
    for seed in seeds(600) {
        let mut maker = Maker::new(seed, Kind::Plain);
        let pattern = maker.alternatives(0).text;
        let (own, peer) = (RUST.regex(&pattern), regex::Regex::new(&pattern).unwrap());
        for _ in 0..8 {
            let text = maker.text();
            let ranges =
                |found: regex::Captures| found.iter().map(|group| Some(group?.range())).collect();
            let found = own_matches(&own, text.as_bytes());
            let expected = padded(peer.captures_iter(&text).map(ranges).collect(), &found);
            assert_eq!(found, expected, "{pattern} on {text:?}");
        }
    }
}

#[test]
fn bytes_are_matched_as_regex_matches_them() {
    for seed in seeds(200) {
        let mut maker = Maker::new(seed, Kind::Bytes);
        // A first byte keeps every match from being empty: `regex` has those inside characters too.
        let pattern = format!(
            "{}(?:{})",
            maker.pick(r"a \w (?-u:.) (?-u:\xFF)"),
            maker.alternatives(0).text
        );
        let (own, peer) = (
            RUST.regex(&pattern),
            regex::bytes::Regex::new(&pattern).unwrap(),
        );
        // Beside an invalid byte, `regex` has none of the boundaries that need no word.
        let may_be_invalid = !pattern.contains(r"\B") && !pattern.contains("half");
        for _ in 0..8 {
            let mut text = maker.text().into_bytes();
            if may_be_invalid && maker.rng.bool() {
                text.insert(maker.rng.usize(..=text.len()), 0xFF);
            }
            let ranges = |found: regex::bytes::Captures| {
                found.iter().map(|group| Some(group?.range())).collect()
            };
            let found = own_matches(&own, &text);
            let expected = padded(peer.captures_iter(&text).map(ranges).collect(), &found);
            assert_eq!(found, expected, "{pattern} on {}", text.escape_ascii());
        }
    }
}

#[test]
fn references_and_lookaround_match_as_in_fancy_regex() {
    for seed in seeds(600) {
        let mut maker = Maker::new(seed, Kind::Fancy);
        let pattern = format!("(?:{})(?!x)", maker.alternatives(0).text);
        let (own, peer) = (
            RUST.regex(&pattern),
            fancy_regex::Regex::new(&pattern).unwrap(),
        );
        for _ in 0..8 {
            let text = maker.text();
            let expected: Matches = peer
                .captures_iter(&text)
                .map(|found| {
                    found
                        .unwrap()
                        .iter()
                        .map(|group| Some(group?.range()))
                        .collect()
                })
                .collect();
            let found = own_matches(&own, text.as_bytes());
            assert_eq!(found, padded(expected, &found), "{pattern} on {text:?}");
        }
    }
}

#[test]
fn scraps_of_syntax_are_accepted_and_read_as_regex_does() {
    let scraps = r"a b 1 2 é - - ^ $ . , : & && ~~ -- [ [ [^ ] ] ( ) (?: (?i) (?x) (?-u) (?i- (?<n> (?P<a.b> | + ? { } {1} {1, \
        \d \b \p \pL \p{ Greek \x \x6 \u00 \< \- \e \0 # [:alpha:] [: start";
    for seed in seeds(600)
        .map(|seed| seed * 8)
        .flat_map(|first| first..first + 8)
    {
        let mut maker = Maker::new(seed, Kind::Plain);
        let scrap = |maker: &mut Maker| {
            if maker.rng.u8(..20) == 0 {
                " "
            } else {
                maker.pick(scraps)
            }
        };
        let pattern: String = (0..maker.rng.usize(1..7))
            .map(|_| scrap(&mut maker))
            .collect();
        let is_fancy = [r"\1", r"\2", r"\G", "(?("]
            .iter()
            .any(|mark| pattern.contains(mark));
        match (
            RUST.builder(&pattern).build(),
            regex::bytes::Regex::new(&pattern),
        ) {
            (Ok(own), Ok(peer)) => {
                let text = "ab1 2-^é:&~[]{},#aab".as_bytes();
                let found = own.find_iter(text).map(|found| found.unwrap().range());
                let expected = peer.find_iter(text).map(|found| found.range());
                let full = |span: &Range<usize>| !span.is_empty();
                assert!(found.filter(full).eq(expected.filter(full)), "{pattern}");
            }
            (Ok(_), Err(error)) => assert!(is_fancy, "{error}"),
            (Err(error), Ok(_)) => assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}"),
            (Err(_), Err(_)) => {}
        }
    }
}

/// Both write a group out more than once, which every engine has to allow for.
#[test]
fn calls_and_patterns_as_conditions_match_as_in_fancy_regex() {
    const GROUPS: [&str; 6] = [
        "(a|b)",
        "(.+)",
        r"(\w{2,})",
        "(a(b?)c?)",
        "([ab]+?)",
        "((.)c|a)",
    ];
    const PARTS: [&str; 16] = [
        r"\g<1>",
        r"\g<1>",
        r"\g<1>?",
        r"\g<2>",
        r"\1",
        r"\1",
        r"\2",
        r"\1+",
        ".*",
        ".*?",
        " ",
        r"\b",
        r"(?=.*\1)",
        r"(?!\g<1>c)",
        r"(?(a(.))b|c)",
        r"(?:\g<1>c|b)+",
    ];
    for seed in seeds(300) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut parts: Vec<_> = (0..rng.usize(2..5))
            .map(|_| rng.choice(PARTS).unwrap())
            .collect();
        for _ in 0..rng.usize(1..3) {
            parts.insert(rng.usize(..2), rng.choice(GROUPS).unwrap());
        }
        let pattern = parts.concat();
        let Ok(peer) = fancy_regex::Regex::new(&pattern) else {
            continue;
        };
        let engines = [
            rgrefs::Engine::Auto,
            rgrefs::Engine::General,
            rgrefs::Engine::Interval,
        ];
        let regexes = engines.map(|engine| FANCY.builder(&pattern).engine(engine).build());
        assert!(regexes[0].is_ok(), "{pattern}");
        for length in [4, 8, 16, 60] {
            let text: String = (0..length)
                .map(|_| rng.choice(['a', 'a', 'b', 'b', 'c', ' ']).unwrap())
                .collect();
            let Ok(expected) = peer.find(&text) else {
                continue;
            };
            for regex in regexes.iter().flatten() {
                let found = regex.find(&text).unwrap().map(|found| found.range());
                assert_eq!(
                    found,
                    expected.map(|found| found.range()),
                    "{pattern} on {text:?}"
                );
                assert_eq!(
                    regex.is_match(&text),
                    Ok(found.is_some()),
                    "{pattern} on {text:?}"
                );
            }
        }
    }
}
