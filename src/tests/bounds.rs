//! The stated bounds hold, judging by steps and claimed memory at n, 2n and 4n.

use super::agreement::seeds;
use super::random::Maker;
use crate::strategy::Thresholds;
use crate::{Bound, Dialect, Engine, Regex, RegexBuilder};

fn build(pattern: &str, engine: Engine, thresholds: Thresholds) -> Regex {
    let mut builder = RegexBuilder::new(pattern);
    builder.thresholds = thresholds;
    builder.engine(engine).build().unwrap()
}

/// The exponents by which steps and memory grow over the last doubling and over both.
fn growth(n: usize, mut cost: impl FnMut(usize) -> (u64, usize)) -> (f64, f64) {
    let [once, twice, fourfold] = [n, 2 * n, 4 * n].map(&mut cost);
    let exponent = |small: f64, large: f64| (large.max(1.0) / small.max(1.0)).log2();
    let steps = exponent(twice.0 as f64, fourfold.0 as f64)
        .max(exponent(once.0 as f64, fourfold.0 as f64) / 2.0);
    (steps, exponent(once.1 as f64, fourfold.1 as f64) / 2.0)
}

fn deciding(regex: &Regex, text: &str, matches: bool) -> (u64, usize) {
    let mut scanner = regex.scanner();
    assert_eq!(scanner.is_match(text.as_bytes()), Ok(matches));
    scanner.cost()
}

fn a(count: usize) -> String {
    "a".repeat(count)
}

/// Nearly every substring of a Fibonacci word recurs, but none four times in a row.
fn fibonacci(length: usize) -> String {
    let (mut older, mut word) = (String::from("a"), String::from("ab"));
    while word.len() < length {
        (older, word) = (word.clone(), word + &older);
    }
    word[..length].into()
}

/// A pattern, and its text for each n.
type Family = (&'static str, fn(usize) -> String);

/// Patterns of the quadratic class, each with texts that it just fails to match.
const HARD: [Family; 13] = [
    (r"^(a*)\1b\1$", |n| a(2 * n) + "b" + &a(n + 1)),
    (r"(a+)(?:a|aa)*b\1c", |n| a(n) + "b" + &a(n + 1) + "c"),
    (r"^a*(a+)a*\1a*\1b\1$", |n| a(3 * n - 1) + "b" + &a(n)),
    (r"^(?:aa)*(a+)(?:aa)*\1(?:aa)*$", |n| a(2 * n + 1)),
    (r"^((?:a|aa)+)(?:aa|aaaa)*\1$", |n| a(2 * n + 1)),
    (r"(.+)\1\1\1", fibonacci),
    (r"^(?:..)*(.+)(?:..)*\1(?:..)*$", |n| fibonacci(2 * n + 1)),
    // Several blocks. Feeding the first one's ends to each trial of the second would be cubic.
    (r"^(?:aa)*(a+)(?:aa)*\1(a+)(?:aa)*\2(?:aa)*$", |n| {
        a(2 * n + 1)
    }),
    (r"^(a+)\1(a+)\2(a+)\3$", |n| a(2 * n + 1)),
    // Beyond the paper.
    (r"^(?:aa)*(a+)(?:\1\1|aa)*\1$", |n| a(2 * n + 1)),
    (r"^(?:(a+)\1|(a+)(?:aa)*\2)(?:(a+)\3)?$", |n| a(2 * n + 1)),
    (r"(?<!a)(a+)(?=a*b)(?:aa)*\1(?!a)", |n| a(2 * n + 1) + "b"),
    (r"(.+)(?:\1){3,}", fibonacci),
];

#[test]
fn the_interval_engine_and_the_whole_cascade_take_quadratic_time_and_linear_space() {
    for (pattern, text) in HARD {
        let [interval, cascade] = [Engine::Interval, Engine::Auto]
            .map(|engine| build(pattern, engine, Thresholds::default()));
        let mut thresholds = Thresholds::default();
        thresholds.prefilter.filtering = usize::MAX;
        let engines = build(pattern, Engine::Auto, thresholds);
        assert_eq!(interval.bound(), Bound::Quadratic, "{pattern}");
        let (time, space) = growth(400, |n| {
            let (text, cost) = (text(n), deciding(&interval, &text(n), false));
            // The stages in front add only what is linear: the index earns 96 steps a start.
            let [unfiltered, whole] =
                [&engines, &cascade].map(|regex| deciding(regex, &text, false).0);
            let linear = |each: u64| 8192 + each * text.len() as u64;
            assert!(
                unfiltered <= cost.0 + linear(100) && whole <= unfiltered + linear(64),
                "{pattern}: {whole}, {unfiltered} and {cost:?}"
            );
            cost
        });
        assert!(
            time < 2.2 && space < 1.15,
            "{pattern}: {time:.2}, {space:.2}"
        );
    }
}

#[test]
fn the_interval_tree_keeps_the_bound_without_sweeps_or_sets() {
    let mut thresholds = Thresholds::default();
    (thresholds.interval.sweeping, thresholds.interval.dense) = (0, 0);
    for (pattern, text) in HARD {
        let regex = build(pattern, Engine::Interval, thresholds);
        let (time, space) = growth(100, |n| deciding(&regex, &text(n), false));
        // Each level of the tree is a factor of log n in word operations.
        assert!(
            time < 2.3 && space < 1.2,
            "{pattern}: {time:.2}, {space:.2}"
        );
    }
}

#[test]
fn a_match_with_its_captures_costs_no_more_than_the_bound() {
    let cases: [Family; 3] = [
        (r"^a*?(a+)(?:a|aa)*b\1$", |n| a(n) + "ba"),
        (r"a*(a+)(?:aa)*\1(a+)(?:aa)*\2b", |n| a(n) + "b"),
        (r"(?:a|b)*(.+).*\1(.+)\2", fibonacci),
    ];
    for ((pattern, text), dialect) in cases
        .into_iter()
        .flat_map(|case| [(case, Dialect::Default), (case, Dialect::Perl)])
    {
        let regex = RegexBuilder::new(pattern).dialect(dialect).build().unwrap();
        let (time, _) = growth(128, |n| {
            let mut scanner = regex.scanner();
            assert_eq!(scanner.captures(text(n).as_bytes()).unwrap().len(), 1);
            scanner.cost()
        });
        assert!(time < 2.2, "{pattern} {dialect:?}: {time:.2}");
    }
}

#[test]
fn a_long_copy_is_not_compared_where_nothing_can_follow_it() {
    let mut thresholds = Thresholds::default();
    thresholds.prefilter.filtering = usize::MAX;
    let regex = build(r"^(a*)\1b\1$", Engine::Auto, thresholds);
    for n in [2_000, 20_000] {
        let text = a(2 * n) + "b" + &a(n + 1);
        let (steps, _) = deciding(&regex, &text, false);
        assert!(steps < 4 * text.len() as u64, "{steps} at {n}");
    }
}

#[test]
fn many_matches_in_one_record_share_its_tables() {
    let regex = build(r"(\w{3,})-\1", Engine::Interval, Thresholds::default());
    let (time, _) = growth(200, |n| {
        let text: String = (0..n)
            .map(|word| format!("w{word:04}-w{word:04} "))
            .collect();
        let (mut scanner, mut spans) = (regex.scanner(), Vec::new());
        scanner.spans(text.as_bytes(), &mut spans).unwrap();
        assert_eq!(spans.len(), n);
        scanner.cost()
    });
    assert!(time < 1.3, "{time:.2}");
}

#[test]
fn linear_patterns_take_linear_time_on_every_engine() {
    let patterns = [
        r"(a|aa)*(a*)*b",
        r"(?=(a|aa)*b)",
        r"([ab])(?:(?!\1).|a)*\1b",
        r"(a)?(?:a|aa)*(?(1)b|c)",
        r"(?>a*a*)a*b",
        r"(?<!a{1,9})a*?b",
    ];
    for pattern in patterns {
        let mut thresholds = Thresholds::default();
        thresholds.prefilter.filtering = usize::MAX;
        for engine in [Engine::Auto, Engine::General] {
            let regex = build(pattern, engine, thresholds);
            assert_eq!(regex.bound(), Bound::Linear, "{pattern}");
            let (time, _) = growth(2000, |n| deciding(&regex, &a(n), false));
            assert!(time < 1.15, "{pattern} {engine:?}: {time:.2}");
        }
    }
}

#[test]
fn the_general_engine_is_polynomial_where_backtracking_is_exponential() {
    for (pattern, exponent) in [
        (r"^(?:(a+)|aa)*\1b", 3.0),
        (r"^(a*)(a*)(?:a|aa)*\2\1b", 5.0),
    ] {
        for engine in [Engine::Auto, Engine::General] {
            let regex = build(pattern, engine, Thresholds::default());
            assert_eq!(regex.bound(), Bound::Polynomial, "{pattern}");
            let (time, _) = growth(20, |n| deciding(&regex, &a(n), false));
            assert!(time < exponent + 0.2, "{pattern} {engine:?}: {time:.2}");
        }
    }
}

/// The power of n that `explain` states.
fn stated_exponent(regex: &Regex) -> f64 {
    match regex.bound() {
        Bound::Linear => 1.0,
        Bound::Quadratic => 2.0,
        Bound::Polynomial => {
            let explanation = regex.explain();
            let (_, rest) = explanation.split_once("O(n^").expect(&explanation);
            rest.split(' ').next().unwrap().parse().unwrap()
        }
    }
}

/// A search that takes more steps than this is not followed to greater lengths.
const MOST_STEPS: u64 = 40_000_000;

/// Whether steps grow as stated, or `None` if they pass [`MOST_STEPS`] before that shows.
///
/// Short texts can look worse than they are, while a count or a table fills up, so the lengths
/// double until the growth from n to 4n is as stated. A power too many never settles.
fn grows_as_stated(regex: &Regex, mut steps: impl FnMut(usize) -> Option<u64>) -> Option<bool> {
    let exponent = stated_exponent(regex);
    let allowed = 4f64.powf(exponent + 0.4);
    let mut counts: Vec<u64> = Vec::new();
    // The less a pattern costs, the longer its lower terms can hide a power too many.
    let first = [120, 36].get(exponent as usize - 1).unwrap_or(&12);
    for n in (0..8).map(|doublings| first << doublings) {
        let Some(count) = steps(n) else {
            return (n > 400 && counts.len() > 3).then_some(false);
        };
        counts.push(count);
        // Below a few steps for each character, nothing has shown yet.
        if let [.., once, _, fourfold] = counts[..]
            && fourfold as f64 <= (allowed * once as f64).max(4.0 * n as f64)
        {
            return Some(true);
        }
    }
    Some(false)
}

/// Whether the cascade takes at most a constant times the general engine's steps, besides its budgets, as far as both can
/// be followed. While the backtracker wins its turns, the steps grow faster than stated, below that.
fn keeps_pace(
    [cascade, general]: [&Regex; 2],
    steps: impl Fn(&Regex, usize) -> Option<u64>,
) -> bool {
    let lengths = (0..12).map(|doublings| 12 << doublings);
    let allowed =
        lengths.map_while(|n| Some((n, 20 * steps(general, n)? + 256 * n as u64 + 16_384)));
    let mut followed = allowed.take_while(|&(_, allowed)| allowed < MOST_STEPS);
    followed.all(|(n, allowed)| steps(cascade, n).is_some_and(|taken| taken <= allowed))
}

/// The steps for each match that is listed, or for deciding.
fn steps(regex: &Regex, text: &[u8], is_listing: bool) -> Option<u64> {
    let (mut scanner, mut spans) = (regex.scanner(), Vec::new());
    match is_listing {
        true => scanner.spans(text, &mut spans).ok()?,
        false => _ = scanner.is_match(text).ok()?,
    }
    Some(scanner.cost().0 / (spans.len() as u64 + 1))
}

/// The pattern on each engine that takes it, with no filter to spare the engines their work.
fn unfiltered(pattern: &str, dialect: Dialect) -> Vec<(Engine, Regex)> {
    let mut builder = RegexBuilder::new(pattern);
    builder.thresholds.prefilter.filtering = usize::MAX;
    builder.dialect(dialect).max_steps(Some(MOST_STEPS));
    let build = |engine| Some((engine, builder.engine(engine).build().ok()?));
    [Engine::Auto, Engine::General, Engine::Interval]
        .into_iter()
        .filter_map(build)
        .collect()
}

/// The cascade's last engine alone. Unlike [`Engine::General`], it decides with the trimmed pattern.
fn unbudgeted(pattern: &str, dialect: Dialect) -> Regex {
    let mut builder = RegexBuilder::new(pattern);
    builder.thresholds.prefilter.filtering = usize::MAX;
    (builder.thresholds.backtracking, builder.thresholds.seeking) = (0, 0);
    builder.dialect(dialect).max_steps(Some(MOST_STEPS));
    builder.build().unwrap()
}

#[test]
fn steps_grow_no_faster_than_stated_on_random_patterns() {
    let (mut patterns, mut shown, mut unshown) = (0, 0, 0);
    for seed in seeds(400) {
        let mut maker = Maker::new(seed);
        // A pattern that cannot match has to try every way.
        let pattern = maker.pattern() + ["", "~", "~", "$"][maker.rng.usize(..4)];
        let dialect = if maker.chance(20) {
            Dialect::Perl
        } else {
            Dialect::Default
        };
        let (regexes, text, is_listing) = (
            unfiltered(&pattern, dialect),
            maker.repetitive(),
            maker.chance(20),
        );
        patterns += u32::from(!regexes.is_empty());
        for (engine, regex) in &regexes {
            let cost = |regex: &Regex, n| steps(regex, &text(n), is_listing);
            let follows = |last: &Regex| {
                stated_exponent(regex) == stated_exponent(last)
                    && keeps_pace([regex, last], cost)
                    && grows_as_stated(last, |n| cost(last, n)) != Some(false)
            };
            match grows_as_stated(regex, |n| cost(regex, n)) {
                Some(true) => shown += 1,
                None => unshown += 1,
                Some(false)
                    if *engine == Engine::Auto
                        && (follows(&regexes[1].1) || follows(&unbudgeted(&pattern, dialect))) =>
                {
                    unshown += 1
                }
                Some(false) => panic!(
                    "seed {seed}: {pattern} {dialect:?} {engine:?}, listing {is_listing}, on the likes of \"{}\"\n{}",
                    text(12).escape_ascii(),
                    regex.explain()
                ),
            }
        }
    }
    println!(
        "{patterns} patterns: {shown} searches grew as stated, {unshown} were too long to tell"
    );
    assert!(unshown * 100 < shown);
}

#[test]
fn short_groups_calls_and_skips_have_the_stated_exponent() {
    let cases: [(f64, Family); 21] = [
        (1.0, (r"(.)(.)\2\1~", a)),
        (1.0, (r"(.{1,3})(.{1,3})\2\1~", fibonacci)),
        (1.0, (r"((.)\2.*){3}~", a)),
        (1.0, (r"(?!.*(.)\1{3}~).~", a)),
        (1.0, (r"(.+)?(?:a|aa)*(?(1)~|b)", a)),
        (1.0, (r"(?>a|ab)(?<=b.*)", a)),
        (1.0, (r"(?>a|ab)(?<=^.*)~", a)),
        (1.0, (r"(?:a|aa)*b(*SKIP)c|a(?!.*(*SKIP)~)~", a)),
        (1.0, (r"(?:\G|a)(?:a|aa)*~", a)),
        (2.0, (r"(..)(..).*\2\1~", fibonacci)),
        (2.0, (r"^(?:(..)(?!.*\1~))+~", a)),
        (2.0, (r"(?:(?=(a+|b))\1)*~", fibonacci)),
        (2.0, (r"^(.+)(.+)\2\1~", a)),
        (3.0, (r"(.+)(.+)\2\1~", a)),
        (3.0, (r"(.+).*(?<=\1.*x)", a)),
        (3.0, (r"(?<=(..).*\1.*x)\1", a)),
        (2.0, (r"(..).*(?<=\1.*x)", a)),
        (1.0, (r"a(*SKIP)(?<=b.*)", a)),
        (3.0, (r"^(a(?1)?(?1)?|aa)+$", |n| a(n) + "b")),
        (2.0, (r".(?|(.(?1)??)|b(\1))+?a~", a)),
        (3.0, (r"a(?:[^ab]|(?R))*b", a)),
    ];
    for (exponent, (pattern, text)) in cases {
        let regexes = unfiltered(pattern, Dialect::Default);
        for &(engine, ref regex) in &regexes {
            if engine != Engine::Interval {
                assert_eq!(stated_exponent(regex), exponent, "{pattern} {engine:?}");
                let cost = |regex: &Regex, n| steps(regex, text(n).as_bytes(), false);
                let grows = grows_as_stated(regex, |n| cost(regex, n));
                assert!(
                    grows == Some(true)
                        || (engine == Engine::Auto && keeps_pace([regex, &regexes[1].1], cost)),
                    "{pattern} {engine:?}"
                );
            }
        }
    }
}

#[test]
fn a_reference_that_never_runs_leaves_the_stated_bound_true() {
    for (engine, regex) in unfiltered(r"(a.*)b(?(1).|c)(?(R1)\1|d)", Dialect::Default) {
        let grows = grows_as_stated(&regex, |n| steps(&regex, a(n).as_bytes(), false));
        assert_ne!(grows, Some(false), "{engine:?}");
    }
}

#[test]
fn an_exponent_that_is_too_small_is_noticed() {
    let [linear, quadratic] =
        ["a", r"(.+)\1~"].map(|pattern| build(pattern, Engine::General, Thresholds::default()));
    let cost = |n: usize| steps(&quadratic, a(n).as_bytes(), false).filter(|_| n < 1000);
    assert_eq!(grows_as_stated(&linear, cost), Some(false));
}

#[test]
fn a_factor_above_the_limit_earns_no_better_bound() {
    for (pattern, bound, words) in [
        (r"(.{1,64})(.{1,64})\2\1", Bound::Linear, "factor of 4096"),
        (r"(.{1,64})(.{1,65})\2\1", Bound::Polynomial, "O(n^3 m)"),
        (r"(.{1,8})(.{1,8}).*\2\1", Bound::Quadratic, "O(n²m) memory"),
        (r"(.{1,4097})\1", Bound::Quadratic, "O(nm) memory"),
    ] {
        let regex = Regex::new(pattern).unwrap();
        assert_eq!(regex.bound(), bound, "{pattern}");
        assert!(regex.explain().contains(words), "{}", regex.explain());
    }
}

#[test]
fn states_that_no_start_can_reach_again_are_forgotten() {
    let mut builder = RegexBuilder::new(r"(.{1,3})(.{1,3})\2\1~");
    let regex = builder.engine(Engine::General).build().unwrap();
    let cramped = builder.max_memory(1 << 16).build().unwrap();
    let text = fibonacci(20_000);
    assert_eq!(
        deciding(&cramped, &text, false).0,
        deciding(&regex, &text, false).0
    );
}

#[test]
fn very_large_patterns_stop_at_the_limits() {
    let numbered = |piece: fn(usize) -> String| (1..=20_000).map(piece).collect::<String>();
    let text = format!("x{}x{}xy", a(150), a(151));
    for pattern in [
        format!(
            "x{}x{}x",
            "(a*)".repeat(20_000),
            numbered(|group| format!(r"\g{{{group}}}"))
        ),
        numbered(|group| format!(r"(.?)\g{{{group}}}")) + "x$",
        numbered(|group| format!("(a(?{})?)?", group % 20_000 + 1)) + "x$",
        r"(.+)(?:(?:a?\1?){1000}){300}x$".into(),
    ] {
        let mut builder = RegexBuilder::new(&pattern);
        let regex = builder
            .max_steps(Some(1 << 20))
            .max_memory(100 << 20)
            .build()
            .unwrap();
        let mut scanner = regex.scanner();
        match scanner.is_match(text.as_bytes()) {
            Ok(matches) => assert!(!matches),
            Err(error) => assert!(error.to_string().contains("limit"), "{error}"),
        }
        assert!(scanner.cost().0 < 1 << 21);
    }
}

#[test]
fn the_manual_gives_each_example_its_bound() {
    let mut checked = 0;
    for section in include_str!("../../docs/bounds.md").split("\n## `").skip(1) {
        let (bound, rest) = section.split_once('`').unwrap();
        let rows = rest
            .lines()
            .take_while(|line| !line.starts_with('#'))
            .filter(|line| line.starts_with("| "));
        for examples in rows.filter_map(|row| row.split(" | ").nth(1)) {
            for example in examples.split('`').skip(1).step_by(2) {
                let regex = Regex::new(example.replace(r"\|", "|")).unwrap();
                assert_eq!(regex.bound().to_string(), bound, "{example}");
                checked += 1;
            }
        }
    }
    assert!(checked > 20);
}
