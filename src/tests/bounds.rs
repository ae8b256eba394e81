//! The stated bounds hold, judging by steps and claimed memory at n, 2n and 4n.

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
        assert_eq!(interval.bound(), Bound::Quadratic, "{pattern}");
        let (time, space) = growth(400, |n| {
            let (text, cost) = (text(n), deciding(&interval, &text(n), false));
            // The stages in front add only what is linear.
            let whole = deciding(&cascade, &text, false).0;
            assert!(
                whole <= cost.0 + 8192 + 8 * text.len() as u64,
                "{pattern}: {whole} and {cost:?}"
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
