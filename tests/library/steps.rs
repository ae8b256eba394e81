//! The limit on steps gives one verdict, whatever came before the search and however it is asked.

use std::ops::ControlFlow;

use rgrefs::scan::Terminator;
use rgrefs::{ErrorKind, Regex, RegexBuilder};

const PATTERNS: [&str; 6] = [
    r"\b(\w+) \1\b",
    r"^(a+)\1*b\1$",
    r"(.{3,}).*\1x",
    r"^(.+)(.+)\2\1x",
    r"(a|ab)*c",
    r"(.{4,})(?=.*\1x)",
];

fn texts() -> [String; 4] {
    let mixed = (0..90u32).map(|at| ['a', 'b', ' ', 'é'][(at * at / 7 % 4) as usize]);
    [
        "go go".into(),
        "a".repeat(30) + "baaa x",
        "ab".repeat(20) + "c",
        mixed.collect(),
    ]
}

fn limited(pattern: &str, steps: u64, threads: usize) -> Regex {
    RegexBuilder::new(pattern)
        .max_steps(Some(steps))
        .threads(threads)
        .build()
        .unwrap()
}

/// The least limit under which a new regex finishes the search.
fn least_steps(pattern: &str, finishes: impl Fn(&Regex) -> bool) -> u64 {
    let is_enough = |&steps: &u64| finishes(&limited(pattern, steps, 1));
    let mut high = (0..22)
        .map(|power| 1 << power)
        .find(is_enough)
        .expect(pattern);
    let mut low = high / 2;
    while low < high {
        let middle = (low + high) / 2;
        match is_enough(&middle) {
            true => high = middle,
            false => low = middle + 1,
        }
    }
    low
}

fn assert_one_verdict(finishes: impl Fn(&Regex, &str) -> bool) {
    for (pattern, text) in PATTERNS
        .iter()
        .flat_map(|pattern| texts().map(|text| (pattern, text)))
    {
        let least = least_steps(pattern, |regex| finishes(regex, &text));
        for steps in least.saturating_sub(1)..=least {
            let used = limited(pattern, steps, 4);
            for earlier in texts() {
                let _ = (
                    used.is_match(&earlier),
                    used.captures_iter(&earlier).count(),
                );
                assert_eq!(
                    finishes(&used, &text),
                    steps == least,
                    "{pattern} on {text}"
                );
            }
        }
    }
}

#[test]
fn verdict_on_a_text_does_not_hang_on_earlier_searches() {
    assert_one_verdict(|regex, text| regex.is_match(text).is_ok());
    assert_one_verdict(|regex, text| regex.find_iter(text).all(|found| found.is_ok()));
}

#[test]
fn verdict_on_a_record_does_not_hang_on_its_chunk() {
    let chunk = texts().map(|text| text + "\n").concat().repeat(3);
    for (pattern, text) in PATTERNS
        .iter()
        .flat_map(|pattern| texts().map(|text| (pattern, text)))
    {
        let least = least_steps(pattern, |regex| regex.is_match(&text).is_ok());
        for steps in least.saturating_sub(1)..=least {
            let (regex, mut undecided) = (limited(pattern, steps, 1), 0);
            regex
                .scanner()
                .scan(chunk.as_bytes(), Terminator::Newline, |record, outcome| {
                    let is_late = outcome.is_err_and(|error| error.kind() == ErrorKind::Steps);
                    undecided += usize::from(is_late && chunk[record] == text);
                    ControlFlow::Continue(())
                });
            assert_eq!(
                undecided,
                if steps == least { 0 } else { 3 },
                "{pattern} on {text}"
            );
        }
    }
}

/// Only the filters have vector kernels.
#[test]
fn no_filter_settles_a_record() {
    let regex = limited(r"(\w+) \1needle", 1000, 1);
    let text = "needl ".repeat(100_000);
    assert_eq!(regex.is_match(&text).unwrap_err().kind(), ErrorKind::Steps);
}
