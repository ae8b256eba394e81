//! Searching, scanning, and the limits on time and memory.

use std::ops::ControlFlow;
use std::time::Duration;

use rgrefs::scan::Terminator;
use rgrefs::{Bound, Dialect, Engine, ErrorKind, Regex, RegexBuilder};

/// No engine decides this pair quickly or in little memory.
const SLOW: &str = r"^(a*)(a*)(a*)(a*)(?:a|aa)*\4\3\2\1\1\2\3\4[b-d]";

fn slow_text() -> String {
    "a".repeat(200)
}

#[test]
fn strings_and_bytes_are_both_searched() {
    let regex = Regex::new(r"(\w+) \1").unwrap();
    assert_eq!(
        regex.find("un été été").unwrap().unwrap().as_str(),
        "été été"
    );
    let found = regex.find(b"un \xE9t\xE9 \xE9t\xE9").unwrap().unwrap();
    assert_eq!(
        (found.start(), found.end(), found.as_bytes()),
        (3, 10, &b"\xE9t\xE9 \xE9t\xE9"[..])
    );
    assert!(!regex.is_match(&String::from("no copy")).unwrap());
}

#[test]
fn the_dialect_says_which_match_is_reported() {
    let first = |dialect| {
        RegexBuilder::new("a|ab")
            .dialect(dialect)
            .build()
            .unwrap()
            .find("ab")
            .unwrap()
            .unwrap()
            .range()
    };
    assert_eq!(
        (first(Dialect::Default), first(Dialect::Perl)),
        (0..2, 0..1)
    );
}

#[test]
fn an_empty_match_just_after_another_is_left_out() {
    let regex = Regex::new("a*").unwrap();
    let spans: Vec<_> = regex
        .find_iter("baaé")
        .map(|found| found.unwrap().range())
        .collect();
    assert_eq!(spans, [0..0, 1..3, 5..5]);
}

#[test]
fn each_of_several_patterns_numbers_its_own_groups() {
    let regex = RegexBuilder::any_of([r"(a)(b)\2", "z", r"(?<run>c+)-\1"])
        .build()
        .unwrap();
    let found = regex.captures("cc-cc").unwrap().unwrap();
    assert_eq!(
        (found.count(), found.name("run").unwrap().as_str()),
        (2, "cc")
    );
    assert_eq!(found.names().collect::<Vec<_>>(), [("run", 1)]);
    assert_eq!(regex.captures("z").unwrap().unwrap().count(), 1);
    assert!(
        !RegexBuilder::any_of([""; 0])
            .build()
            .unwrap()
            .is_match("")
            .unwrap()
    );
}

#[test]
fn one_regex_serves_many_threads() {
    let regex = Regex::new(r"^(.+)\1$").unwrap();
    std::thread::scope(|scope| {
        for length in 1..5 {
            let regex = &regex;
            scope.spawn(move || {
                (1..200).for_each(|count| {
                    assert_eq!(
                        regex.is_match(&"a".repeat(length * count)),
                        Ok(length * count % 2 == 0)
                    )
                })
            });
        }
    });
}

#[test]
fn every_class_of_pattern_has_its_bound() {
    let classes = [
        (
            Bound::Linear,
            &[
                r"a+b",
                r#"(["'])(?:(?!\1).)*\1"#,
                r"(?:([ab])\1)+",
                r"([a-h])([a-h])\2\1",
                r"([a-i])([a-h])\2\1",
                r"(a+)?(?(1)b|c)",
                r"(?<=a.*)b",
            ][..],
        ),
        (
            Bound::Quadratic,
            &[
                r"(a*)\1b\1",
                r"(.+).*\1(.+)-\2",
                r"(\w+)(\s+\1)+",
                r"(a.+)b\1|(c.+)d\2",
                r"(?<!x)(\w+).*\1(?!y)",
                r"(\w++)=\1",
                r"(?:(\w+)\1)+",
                r"(?=(\w+))\1",
                r"(\w+)(?!\1)",
                r"(\w+)\1(?i:\1)",
            ],
        ),
        (
            Bound::Polynomial,
            &[
                r"(.+)(.+)\2\1",
                r"(?:(\w+).*\1)+",
                r"(\w+).*\1(?i:\1)",
                r"(.{1,100})(.{1,100})\2\1",
                r"\((?:[^()]|(?R))*\)",
            ],
        ),
    ];
    for (bound, patterns) in classes {
        for pattern in patterns {
            let regex = Regex::new(pattern).unwrap();
            assert_eq!(regex.bound(), bound, "{pattern}");
            assert!(regex.explain().starts_with(&format!("bound: {bound}\n")));
            for guarantee in [Bound::Linear, Bound::Quadratic] {
                let refusal = RegexBuilder::new(pattern)
                    .guarantee(guarantee)
                    .build()
                    .err()
                    .map(|error| error.kind());
                assert_eq!(
                    refusal,
                    (bound > guarantee).then_some(ErrorKind::Bound),
                    "{pattern}"
                );
            }
        }
    }
}

#[test]
fn the_interval_engine_says_why_it_refuses() {
    let error = RegexBuilder::any_of([r"(a+)\1", r"(?:(\w+)\1)+"])
        .engine(Engine::Interval)
        .build()
        .unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("group 1 is referenced and stands inside a repeat"),
        "{error}"
    );
}

#[test]
fn a_limit_is_an_error_and_the_next_search_is_unharmed() {
    let timed = RegexBuilder::new(SLOW)
        .timeout(Some(Duration::ZERO))
        .build()
        .unwrap();
    let bounded = RegexBuilder::new(SLOW).max_memory(1 << 20).build().unwrap();
    for (regex, kind) in [(timed, ErrorKind::Timeout), (bounded, ErrorKind::Memory)] {
        assert_eq!(regex.is_match(&slow_text()).unwrap_err().kind(), kind);
        let outcomes: Vec<_> = regex
            .find_iter(&slow_text())
            .map(|found| found.unwrap_err().kind())
            .collect();
        assert_eq!(outcomes, [kind]);
        assert_eq!(regex.is_match("aab"), Ok(true));
    }
}

#[test]
fn the_interval_engine_keeps_to_the_memory_limit_too() {
    let regex = RegexBuilder::new(r"^(.+)\1$")
        .engine(Engine::Interval)
        .max_memory(100_000)
        .build()
        .unwrap();
    assert_eq!(regex.is_match(&"a".repeat(100)), Ok(true));
    assert_eq!(
        regex.is_match(&"a".repeat(100_000)).unwrap_err().kind(),
        ErrorKind::Memory
    );
}

#[test]
fn the_time_limit_holds_across_the_many_matches_of_a_record() {
    for engine in [Engine::Auto, Engine::Interval, Engine::General] {
        let regex = RegexBuilder::new("a|a.*b")
            .engine(engine)
            .timeout(Some(Duration::ZERO))
            .build()
            .unwrap();
        let outcome = regex.scanner().spans(&[b'a'; 20_000], &mut Vec::new());
        assert_eq!(
            outcome.unwrap_err().kind(),
            ErrorKind::Timeout,
            "{engine:?}"
        );
    }
}

#[test]
fn a_watcher_can_stop_one_record_and_the_scan_goes_on() {
    let regex = RegexBuilder::new(SLOW)
        .engine(Engine::General)
        .build()
        .unwrap();
    let mut scanner = regex.scanner();
    scanner.watch(|progress| {
        assert_eq!(progress.offset, 2);
        ControlFlow::Break(())
    });
    let mut outcomes = Vec::new();
    scanner.scan(
        format!("b\n{}\nac", slow_text()).as_bytes(),
        Terminator::Newline,
        |record, outcome| {
            outcomes.push((record, outcome.map_err(|error| error.kind())));
            ControlFlow::Continue(())
        },
    );
    assert_eq!(
        outcomes,
        [
            (0..1, Ok(())),
            (2..202, Err(ErrorKind::Stopped)),
            (203..205, Ok(()))
        ]
    );
}

#[test]
fn the_limit_on_size_counts_what_is_known_about_each_step() {
    let pattern = "(abcdefghijklmnopqrstuvwxyz(?(1)abcdefghijklmnopqrstuvwxyz){,560}c){,560}";
    assert_eq!(Regex::new(pattern).unwrap_err().kind(), ErrorKind::TooLarge);
}

/// The definition: the match from every start, if it is not empty and ends later than all before it.
#[test]
fn overlapping_matches_are_those_from_every_start_that_end_later() {
    let patterns = [
        r"(.+)\1",
        r"(.{2,})(?=.*\1)",
        "a*",
        "[aé]+",
        r"(.).*?\1",
        r"\b\w",
        r"(.)\1+b?",
        "a.|.b.",
    ];
    let rng = &mut fastrand::Rng::with_seed(1);
    for regex in patterns.map(|pattern| Regex::new(pattern).unwrap()) {
        for _ in 0..40 {
            // Some runs are long enough for their later starts to be passed over.
            let run = |_| {
                ["a", "b", "é", " "][rng.usize(..4)].repeat([1, 1, 1, 2, 3, 70][rng.usize(..6)])
            };
            let text: String = (0..8).map(run).collect();
            let mut expected: Vec<std::ops::Range<usize>> = Vec::new();
            for (start, _) in text.char_indices() {
                let found = regex
                    .find_at(&text, start)
                    .unwrap()
                    .map(|found| found.range());
                let end = expected.last().map_or(0, |last| last.end).max(start);
                expected.extend(found.filter(|span| span.start == start && span.end > end));
            }
            let spans = regex
                .find_overlapping_iter(&text)
                .map(|found| found.unwrap().range());
            assert_eq!(Vec::from_iter(spans), expected, "{regex} on {text:?}");
            let all = regex.captures_overlapping_iter(&text);
            let spans = all.map(|found| found.unwrap().get(0).unwrap().range());
            assert_eq!(Vec::from_iter(spans), expected, "{regex} on {text:?}");
        }
    }
}
