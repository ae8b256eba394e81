//! Listing the repeats of a record: the index, the rewrites that serve it, and threads.

use std::ops::Range;

use fastrand::Rng;

use super::agreement::{Case, seeds};
use crate::pattern::syntax::{Dialect, Options};
use crate::strategy::Thresholds;
use crate::{Bound, Engine, Regex, RegexBuilder};

fn pick(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[rng.usize(..choices.len())]
}

/// One of the choices, or often nothing.
fn maybe(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    if rng.bool() { pick(rng, choices) } else { "" }
}

fn class(rng: &mut Rng) -> &'static str {
    pick(
        rng,
        &[".", ".", r"[\s\S]", r"\w", r"\w", "[ab]", "[^ ]", "a"],
    )
}

fn edge(rng: &mut Rng) -> &'static str {
    let edges = [
        r"\b", r"\b", "(?m:^)", "(?m:$)", " ", r"\n", "a", r"\s*", " +", "(?:a|b )", r"(?!\w)",
        r"(?<!\w)", "(?= |$)", r"\<", r"\>", "b?", "$", r"\B",
    ];
    maybe(rng, &edges)
}

fn body(rng: &mut Rng) -> String {
    let counts = [
        "+", "+", "*", "{2,}", "{3,}", "{5,}", "{3}", "{2,6}", "{4,20}", "{17,}",
    ];
    let run = format!(
        "{}{}{}",
        class(rng),
        pick(rng, &counts),
        maybe(rng, &["?", "", ""])
    );
    match rng.u32(..10) {
        0 => format!(r"(?:.*\n){}", pick(rng, &["+", "{2,}", "{1,3}", "{2,}?"])),
        1 => format!(r"(?:\w+ ){}", pick(rng, &["+", "{2,}", "{2}"])),
        2 => format!("{}{run}{}", edge(rng), edge(rng)),
        3 => format!("{run}|{}{}", class(rng), pick(rng, &counts)),
        _ => run,
    }
}

/// A gap that is written as a loop.
fn rounds(rng: &mut Rng) -> String {
    let field = |rng: &mut Rng| {
        let class = pick(
            rng,
            &[r"\w", r"\W", ".", "a", "b", " ", r"\n", r"[^\n]", r"\s"],
        );
        let count = pick(rng, &["", "", "?", "*", "*", "+", "+", "*?", "+?", "{2}"]);
        format!("{class}{count}")
    };
    let round = match rng.u32(..4) {
        0 => pick(
            rng,
            &[
                r".*\R",
                r"\w*?\R",
                r"[^\n]*b?\n",
                r"\W+\w+",
                r"\w* ",
                r"[ab]+ ?\n",
                "...",
                r"\n[^\n]*",
            ],
        )
        .into(),
        _ => (0..rng.usize(2..4)).map(|_| field(rng)).collect::<String>(),
    };
    let counts = [
        "*", "*", "+", "*?", "+?", "{2,}", "{0,12}", "{0,3}", "{2,5}?", "{3}",
    ];
    let count = pick(rng, &counts);
    format!("({}{round}){count}", pick(rng, &["?:", "?:", ""]))
}

/// A gap and a copy of the group, with what stands round it.
fn copy(rng: &mut Rng, group: usize) -> String {
    let counts = ["*", "*", "*", "+", "{0,3}", "{2,9}", "{0,40}", "{3}"];
    let gap = match rng.u32(..8) {
        0 | 1 => String::new(),
        3 => rounds(rng),
        2 => pick(
            rng,
            &[
                r"(?:.*\n)*",
                r"(?:\w*? )+",
                r"(?:[^a]*a)*?",
                r"(?:.*?b)*?",
                "(?:ab|.)*",
                r"(?:.|b?\n){2,}",
                "(?:..)*",
                "(?:...)*?.",
                "(?:a*b?)+?",
                r"(?:.* )?",
                r"(?:\w*a|.{4})?",
                ".*a.*",
            ],
        )
        .into(),
        _ => format!(
            "{}{}{}",
            class(rng),
            pick(rng, &counts),
            maybe(rng, &["?", ""])
        ),
    };
    let count = maybe(rng, &["", "", "", "+", "{2}", "{2,}", "{1,3}", "?"]);
    format!(r"{gap}{}\g{{{group}}}{count}{}", edge(rng), edge(rng))
}

fn copies(rng: &mut Rng, group: usize, depth: u32) -> String {
    let mut text = copy(rng, group);
    if depth > 0 && rng.u32(..4) == 0 {
        text += &copies(rng, group, depth - 1);
    }
    let between = maybe(rng, &["", "", ".", " ", "(?:a|b)", r"\b"]);
    match rng.u32(..8) {
        0..3 => format!("{between}(?={text})"),
        3 | 4 => format!("{between}(?!{text})"),
        6 if depth == 1 => format!("(?:{text}){{2}}"),
        5 if depth > 0 => format!("{between}(?={text}|b)"),
        7 if rng.bool() => format!(
            "({}{text}|{})",
            pick(rng, &["?:", "?=", "?!"]),
            copy(rng, group)
        ),
        _ => text,
    }
}

fn block(rng: &mut Rng, group: usize) -> String {
    let mut text = format!("{}({}){}", edge(rng), body(rng), edge(rng));
    for _ in 0..1 + rng.usize(..5) / 4 {
        text += &copies(rng, group, 2);
    }
    text
}

/// Some tokens, and their copies as tokens in some order.
fn phrase(rng: &mut Rng) -> String {
    let space = |rng: &mut Rng| {
        let spaces = [
            " ",
            r"\s+",
            r"\W+",
            r"\W+",
            r"\s*",
            r"
",
            "[ b]+",
            r"(\s)+",
            " (?=(a+))",
        ];
        pick(rng, &spaces)
    };
    let token = |rng: &mut Rng| {
        let tokens = [
            r"(\w+)", r"(\w+)", r"(\w*)", "(a+)", "([ab]+)", r"(\S+)", r"(\w+)?",
        ];
        pick(rng, &tokens)
    };
    let (mut tokens, mut copies) = (String::new(), String::new());
    for _ in 0..rng.usize(1..3) {
        tokens += &[space(rng), token(rng)].concat();
        let flags = maybe(rng, &["", "", "i"]);
        copies += &format!(r"{}(?{flags}:\{})", space(rng), rng.usize(1..4));
    }
    let (first, look) = (token(rng), pick(rng, &["?=", "?!", "?:"]));
    let [left, right] = [(); 2].map(|()| pick(rng, &[r"\b", r"\b", " ", ""]));
    let (lazy, group) = (maybe(rng, &["?"]), rng.usize(1..3));
    format!(r"{first}{tokens}({look}[\s\S]*{lazy}{left}\{group}{copies}{right})")
}

/// Two groups that are copied together, or nearly so.
fn together(rng: &mut Rng) -> String {
    let betweens = ["", "", " ", "a", ".", "[ab]", "..", r"\b", "(?!b)."];
    let between = pick(rng, &betweens);
    let again = if rng.u32(..6) == 0 {
        pick(rng, &betweens)
    } else {
        between
    };
    let (inner, flags) = (maybe(rng, &["", r"\1"]), maybe(rng, &["", "", "i"]));
    let echo = format!(r"(?{flags}:\1{again}\2{inner})");
    let rest = match rng.u32(..7) {
        0 => format!("(?=.*{echo})"),
        1 => format!("(?<!{echo}.+)"),
        2 => format!(r"{echo}.*\2"),
        3 => format!("(?: ?{echo})+"),
        _ => format!(
            r"{}\1{again}\2{inner}",
            maybe(rng, &[" ?", ".{0,3}", ".*", ""])
        ),
    };
    format!(
        "({}){between}({}){inner}{rest}{}",
        body(rng),
        body(rng),
        edge(rng)
    )
}

/// A pattern that asks for repeats, in one of the ways in which people do.
pub(super) fn pattern(rng: &mut Rng) -> String {
    let first = block(rng, 1);
    match rng.u32(..34) {
        24 | 25 => {
            let gaps = [".*", r"[\s\S]+", ".+?", r"\w*", ".*b.*", ".{2,}", ".{0,9}"];
            let [first, second] = [(); 2].map(|()| pick(rng, &gaps));
            let (ahead, last) = (format!(r"(?={first}\1)"), maybe(rng, &[r"\1"]));
            let ahead = if rng.bool() { &ahead } else { "" };
            format!(r"({}){ahead}(?<!\1{second}{last})", body(rng))
        }
        26 => format!(
            "{}{}{first}",
            edge(rng),
            pick(rng, &["^.*?", "^.*", r"\w*?", r"[\s\S]+"])
        ),
        27 => format!("{}(?={first}){}", edge(rng), maybe(rng, &[".", r"\w+"])),
        14 | 15 => together(rng),
        16 => {
            let (one, other, lead) = (body(rng), body(rng), pick(rng, &["a", " ", ""]));
            let either = pick(
                rng,
                &[r"(?:\1|\2)", r"(?:\1a|b\2)", r"(?(1)\1|\2)", r"\1?\2"],
            );
            let look = pick(rng, &["?=.*", "?!.*", "?:.*", "?<=", "?:"]);
            format!(
                "(?:{lead}({one})|({other})b|ab)({look}{either}{})",
                edge(rng)
            )
        }
        17 => format!(
            "({})(?!(?{}{}))",
            body(rng),
            pick(rng, &["!", "<!"]),
            copy(rng, 1)
        ),
        18 | 19 => {
            let gaps = [
                ".*", r"[\s\S]*", ".+?", r"\w*", ".*b.*", ".*a", ".{2,}", "(?:..)*",
            ];
            let [first, second, third] = [(); 3].map(|()| pick(rng, &gaps));
            let twice = [
                format!(r"{second}\1{third}\1"),
                format!(r"(?:{second}\1){{2}}"),
            ];
            format!(
                r"({})(?={first}\1)(?!{}{})",
                body(rng),
                twice[rng.usize(..2)],
                maybe(rng, &["", "", " "])
            )
        }
        20..=23 => {
            let joint = pick(rng, &["", "", r"\s*", r"\W+", "[ b]{0,3}", "a"]);
            let count = pick(rng, &["+", "{2,}", "{3}", "{2,}?", "{1,3}"]);
            let (look, end) = (
                pick(rng, &["?:", "?=", "?!"]),
                pick(rng, &["$", "(?m:$)", r"\s*$", ".{0,2}$", r"\b", "b"]),
            );
            let other = pick(rng, &[joint, joint, "", " ?", "(?:a|b )?", r"\1"]);
            let row = match rng.u32(..4) {
                0 => format!(r"{joint}(?:\1{other}){count}"),
                1 => format!(r"(?>(?:{joint}\1{other}){count})"),
                _ => format!(r"(?:{joint}\1){count}"),
            };
            format!(r"({})({look}{row}{end})", body(rng))
        }
        0 => format!("{first}|{}", block(rng, 2)),
        9 => format!("{}(?:{first}|(?={}))", edge(rng), block(rng, 2)),
        10 | 11 => phrase(rng),
        12 | 13 => {
            let (look, other) = (pick(rng, &["=", "!"]), maybe(rng, &["|b", r"|\1a*", ""]));
            let tail = pick(
                rng,
                &[
                    ".+",
                    ".*",
                    r"[\s\S]+?",
                    r"\w*",
                    ".{2,30}",
                    "(.+)",
                    ".*b",
                    ".++",
                    "",
                    r".*\1",
                ],
            );
            let [left, right, before, after] = [(); 4].map(|()| edge(rng));
            let (body, head) = (body(rng), maybe(rng, &["(a?)", "(?:a|bb)", ""]));
            format!(r"{left}({body}){right}(?<{look}{head}{before}\1{after}{tail}{other})")
        }
        1 => format!("{first}{}", block(rng, 2)),
        2 => format!(
            "({})({}){}{}",
            body(rng),
            body(rng),
            copy(rng, 2),
            copy(rng, 1)
        ),
        3 => format!("(?:{first})+"),
        4 => format!(
            "{}({}{first}).",
            edge(rng),
            pick(rng, &["?=", "?!", "?=.*", "?!.*"])
        ),
        5 => format!(".(?<{}{first})", pick(rng, &["=", "!"])),
        6 => format!("{}*{first}", class(rng)),
        8 => {
            let [between, look] =
                [&["", " ", "a", r"\n"][..], &["?=", "?!", "?:"]].map(|choices| pick(rng, choices));
            let (one, other) = (body(rng), body(rng));
            format!(r"({one}){between}({other})({look}.*\1{between}\2)")
        }
        7 => {
            let look = pick(rng, &["?=", "?=.", "?=.*", "?<="]);
            format!("({look}({})){}", body(rng), copies(rng, 1, 1))
        }
        _ => first,
    }
}

pub(super) fn fibonacci(length: usize) -> String {
    let (mut older, mut word) = (String::from("a"), String::from("ab"));
    while word.len() < length {
        (older, word) = (word.clone(), word + &older);
    }
    word[..length].into()
}

/// Noise, periodic stretches, Fibonacci words and copies of what came before.
pub(super) fn text(rng: &mut Rng, most: usize) -> Vec<u8> {
    let alphabets = [
        "ab",
        "aab ",
        "ab \n",
        "aabbAB \n",
        "aab\r\n",
        "aжЖ é\n",
        "aK\u{212A}kb—",
    ];
    let letters: Vec<char> = pick(rng, &alphabets).chars().collect();
    let (length, mut text) = (rng.usize(most / 2..=most), Vec::new());
    while text.len() < length {
        let (size, from) = (rng.usize(1..=most / 3 + 1), rng.usize(..=text.len()));
        let noise: Vec<char> = (0..size)
            .map(|_| letters[rng.usize(..letters.len())])
            .collect();
        match rng.u32(..8) {
            0 => text.extend(
                noise[..rng.usize(1..=size.min(4))]
                    .iter()
                    .cycle()
                    .take(size),
            ),
            1 => text.extend(fibonacci(size).chars()),
            2..5 => text.extend_from_within(from..text.len().min(from + size)),
            _ => text.extend(&noise[..size.div_ceil(2)]),
        }
    }
    String::from_iter(&text[..length]).into_bytes()
}

fn options(rng: &mut Rng) -> Options {
    Options {
        dialect: rng.choice([Dialect::Default, Dialect::Perl]).unwrap(),
        ignore_case: rng.u32(..5) == 0,
        ..Options::default()
    }
}

fn build(pattern: &str, options: Options, engine: Engine, thresholds: Thresholds) -> RegexBuilder {
    let mut builder = RegexBuilder::new(pattern);
    builder.thresholds = thresholds;
    builder
        .dialect(options.dialect)
        .case_insensitive(options.ignore_case)
        .engine(engine);
    builder
}

/// Each match's groups, and then its copies.
fn parses(regex: &Regex, text: &[u8]) -> Vec<Vec<Option<Range<usize>>>> {
    let all = regex.scanner().captures(text).unwrap();
    let parse = |found: &crate::Captures<[u8]>| {
        let groups = (0..found.count()).map(|group| Some(found.get(group)?.range()));
        groups
            .chain(found.copies().map(|(_, copy)| Some(copy.range())))
            .collect()
    };
    all.iter().map(parse).collect()
}

fn spans(regex: &Regex, text: &[u8]) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    regex.scanner().spans(text, &mut spans).unwrap();
    spans
}

#[test]
fn listings_of_repeats_agree_with_the_plain_matcher() {
    let (mut cases, mut in_class) = (0, 0);
    for seed in seeds(2500) {
        let rng = &mut Rng::with_seed(seed);
        let Some(case) = Case::new(&[pattern(rng)], options(rng), Thresholds::random(rng)) else {
            continue;
        };
        for most in [5, 9, 14, 22, 36] {
            if case.check(&text(rng, most)) {
                cases += 1;
                in_class += u64::from(case.regexes.len() == 3);
            }
        }
    }
    println!("{cases} cases, {in_class} of them in the interval engine's class");
    assert!(in_class * 3 > cases && cases > 0);
}

#[test]
fn a_loop_is_not_judged_by_a_capture_that_it_replaces() {
    let mut thresholds = Thresholds::default();
    (thresholds.indexing, thresholds.index.capture) = (0, 0);
    thresholds.prefilter.filtering = usize::MAX;
    let pattern = r"(?:(?=(?:(?=(.))a?){1,2}\1).)+b";
    let regex = build(pattern, Options::default(), Engine::Auto, thresholds)
        .dialect(Dialect::Default)
        .build();
    assert_eq!(spans(&regex.unwrap(), b"abc cab")[0], 0..7);
}

#[test]
fn a_copy_in_lookbehind_may_be_the_capture_itself() {
    let mut thresholds = Thresholds::default();
    (
        thresholds.indexing,
        thresholds.index.scan,
        thresholds.index.patience,
    ) = (0, 0, 0);
    thresholds.prefilter.filtering = usize::MAX;
    let pattern = r"(\w{4,20}?)(?<=.{2,9}\1)";
    let regex = build(pattern, Options::default(), Engine::Auto, thresholds)
        .dialect(Dialect::Default)
        .build();
    assert_eq!(
        spans(&regex.unwrap(), b"abcdefghijklmn"),
        [2..6, 6..10, 10..14]
    );
}

#[test]
fn a_farther_copy_may_serve_a_shorter_capture() {
    let mut thresholds = Thresholds::default();
    (thresholds.indexing, thresholds.index.short) = (0, 0);
    thresholds.prefilter.filtering = usize::MAX;
    let pattern = r"(.{6,16}?)(?=(?:.*,)?\1)";
    let regex = build(pattern, Options::default(), Engine::Auto, thresholds)
        .dialect(Dialect::Default)
        .build();
    assert_eq!(spans(&regex.unwrap(), b"abcdefghabcdefgh,abcdef")[0], 0..6);
}

#[test]
fn overlapping_listings_are_the_same_with_the_index() {
    for seed in seeds(200) {
        let rng = &mut Rng::with_seed(seed);
        let (pattern, options, text) = (pattern(rng), options(rng), text(rng, 90));
        let listed = |builder: &mut RegexBuilder| {
            let regex = builder.max_steps(Some(2_000_000)).build().ok()?;
            let all = regex.find_overlapping_iter(&text);
            all.map(|found| Some(found.ok()?.range()))
                .collect::<Option<Vec<_>>>()
        };
        let general = listed(&mut build(
            &pattern,
            options,
            Engine::General,
            Thresholds::default(),
        ));
        let thresholds = Thresholds {
            indexing: 0,
            seeking: 16,
            ..Thresholds::random(rng)
        };
        if general.is_some() {
            let indexed = listed(&mut build(&pattern, options, Engine::Auto, thresholds));
            assert!(
                indexed.is_none() || indexed == general,
                "{seed}: {pattern} on \"{}\"",
                text.escape_ascii()
            );
        }
    }
}

#[test]
fn rewrites_give_a_better_bound_and_say_so() {
    let joined = Regex::new(r"(x)(.+)-(.+).*\2-\3").unwrap();
    assert_eq!(joined.bound(), Bound::Quadratic);
    assert!(
        joined
            .explain()
            .contains("Groups 2 and 3 are always copied together")
    );
    let separated = Regex::new(r"(?:a(.+)|b(.+)).*(?:\1|\2)").unwrap();
    assert_eq!(separated.bound(), Bound::Quadratic);
}

/// The plain matcher is too slow for these, so the general engine stands in for it.
#[test]
fn longer_listings_are_the_same_with_any_thresholds_and_threads() {
    for seed in seeds(300) {
        let rng = &mut Rng::with_seed(seed);
        let (pattern, options) = (pattern(rng), options(rng));
        let mut general = build(&pattern, options, Engine::General, Thresholds::default());
        let Ok(general) = general.max_steps(Some(2_000_000)).build() else {
            continue;
        };
        for most in [70, 200, 400] {
            let text = text(rng, most);
            if general.scanner().captures(&text).is_err() {
                break;
            }
            let expected = parses(&general, &text);
            let whole: Vec<Range<usize>> =
                expected.iter().flat_map(|parse| parse[0].clone()).collect();
            for (engine, threads) in [(Engine::Auto, 1), (Engine::Auto, 3), (Engine::Interval, 1)] {
                let thresholds = Thresholds {
                    seeking: 16,
                    ..Thresholds::random(rng)
                };
                let mut builder = build(&pattern, options, engine, thresholds);
                let Ok(regex) = builder.threads(threads).build() else {
                    assert_eq!(engine, Engine::Interval);
                    continue;
                };
                let name = || format!("{seed}: {pattern} on \"{}\"", text.escape_ascii());
                assert_eq!(spans(&regex, &text), whole, "{}", name());
                assert_eq!(parses(&regex, &text), expected, "{}", name());
                assert_eq!(regex.is_match(&text), Ok(!whole.is_empty()), "{}", name());
            }
        }
    }
}
