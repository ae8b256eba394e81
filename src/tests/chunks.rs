//! The filters, on every kernel, find in a chunk the records that the plain matcher finds alone.

use std::ops::{ControlFlow, Range};

use super::agreement::{Case, seeds};
use super::random::Maker;
use crate::pattern::syntax::Options;
use crate::scan::{Scanner, Terminator};
use crate::text::unicode;
use crate::{Dialect, Engine};

/// The records of a chunk, cut in the plainest way.
fn records(chunk: &[u8], terminator: Terminator) -> Vec<Range<usize>> {
    let mut start = 0;
    let record = |piece: &[u8]| {
        let end = match piece {
            [.., b'\r', b'\n'] if terminator == Terminator::NewlineOrCrlf => piece.len() - 2,
            _ => piece.len() - usize::from(piece.ends_with(&[terminator.byte()])),
        };
        start += piece.len();
        start - piece.len()..start - piece.len() + end
    };
    chunk
        .split_inclusive(|&byte| byte == terminator.byte())
        .map(record)
        .collect()
}

/// Records, each with its matches.
pub(super) type Listed = Vec<(Range<usize>, Vec<Range<usize>>)>;

fn without_empty_spans(mut listed: Listed) -> Listed {
    listed.retain_mut(|(_, spans)| {
        spans.retain(|span| !span.is_empty());
        !spans.is_empty()
    });
    listed
}

fn spans_in_chunk(listed: Listed) -> Vec<std::ops::Range<usize>> {
    let each = listed.into_iter().flat_map(|(record, spans)| {
        assert!(spans.iter().all(|span| span.end <= record.len()));
        spans
            .into_iter()
            .map(move |span| record.start + span.start..record.start + span.end)
    });
    each.collect()
}

pub(super) fn settled_by_engines(scanner: &Scanner) -> u64 {
    scanner.stats().stages().map(|stage| stage.1).sum()
}

/// Scans chunks of random records that have at most `longest` characters.
fn compare(case: &Case, maker: &mut Maker, longest: fn(&mut Maker) -> usize) -> (usize, u64) {
    compare_records(case, maker, &|maker| {
        let most = longest(maker);
        maker.text(most)
    })
}

/// Scans chunks of the records that `record` gives, with and without spans. Gives how many records
/// matched and how many the filters settled.
fn compare_records(
    case: &Case,
    maker: &mut Maker,
    record: &dyn Fn(&mut Maker) -> Vec<u8>,
) -> (usize, u64) {
    let (mut matching, mut filtered) = (0, 0);
    let (mut scanner, unfiltered) = (case.regexes[0].1.scanner(), &case.regexes[1].1);
    // Where the plain matcher is too slow, an engine that is tested against it stands in.
    let spans = |record: &[u8]| -> Vec<Range<usize>> {
        match (record.len() < 30).then(|| case.expected(record)).flatten() {
            Some(parses) => parses
                .iter()
                .map(|parse| parse.0[0].clone().unwrap())
                .collect(),
            None => unfiltered
                .find_iter(record)
                .map(|found| found.unwrap().range())
                .collect(),
        }
    };
    for terminator in [
        Terminator::Newline,
        Terminator::NewlineOrCrlf,
        Terminator::Nul,
    ] {
        let mut chunk = Vec::new();
        for _ in 0..maker.rng.usize(..16) {
            chunk.extend(record(maker));
            chunk.extend(maker.chance(20).then_some(b'\r'));
            chunk.push(terminator.byte());
        }
        chunk.truncate(chunk.len().saturating_sub(maker.rng.usize(..2)));
        let all = records(&chunk, terminator);
        let with_spans = |record: &Range<usize>| (record.clone(), spans(&chunk[record.clone()]));
        let expected: Vec<_> = all
            .iter()
            .map(with_spans)
            .filter(|(_, spans)| !spans.is_empty())
            .collect();

        let (mut found, before) = (Vec::new(), settled_by_engines(&scanner));
        scanner.scan(&chunk, terminator, |record, decided| {
            found.push(decided.map(|()| record).unwrap());
            ControlFlow::Continue(())
        });
        let expected_records: Vec<_> = expected.iter().map(|(record, _)| record.clone()).collect();
        assert_eq!(
            found,
            expected_records,
            "{terminator:?} {}",
            case.name(&chunk)
        );
        matching += found.len();
        // In a list, several patterns may each take a record to the engines.
        filtered += (all.len() as u64 + before).saturating_sub(settled_by_engines(&scanner));

        let count = scanner.count(&chunk, terminator, |_, error| panic!("{error}"));
        assert_eq!(count, found.len(), "{terminator:?} {}", case.name(&chunk));

        let mut located = Vec::new();
        scanner.scan_spans(&chunk, terminator, |record, spans| {
            located.push((record, spans.unwrap().to_vec()));
            ControlFlow::Continue(())
        });
        assert_eq!(located, expected, "{terminator:?} {}", case.name(&chunk));

        located.clear();
        scanner.scan_nonempty_spans(&chunk, terminator, false, |record, spans| {
            assert!(expected_records.contains(&record));
            located.push((record, spans.unwrap().to_vec()));
            ControlFlow::Continue(())
        });
        assert_eq!(located.is_empty(), expected.is_empty());
        let [located, expected] = [located, expected].map(without_empty_spans);
        assert_eq!(located, expected, "{terminator:?} {}", case.name(&chunk));

        let mut joined = Vec::new();
        scanner.scan_nonempty_spans(&chunk, terminator, true, |records, spans| {
            joined.push((records, spans.unwrap().to_vec()));
            ControlFlow::Continue(())
        });
        assert_eq!(joined.is_empty(), expected_records.is_empty());
        let [joined, expected] = [without_empty_spans(joined), expected].map(spans_in_chunk);
        assert_eq!(joined, expected, "{terminator:?} {}", case.name(&chunk));
    }
    (matching, filtered)
}

fn assert_both_kinds(totals: impl Iterator<Item = (usize, u64)>) {
    let (matching, filtered) = totals.fold((0, 0), |all, more| (all.0 + more.0, all.1 + more.1));
    println!("{matching} records matched, and the filters settled {filtered}");
    assert!(matching > 0 && filtered > 0);
}

#[test]
fn filters_agree_with_the_plain_matcher_on_random_chunks() {
    assert_both_kinds(seeds(2500).filter_map(|seed| {
        let mut maker = Maker::new(seed);
        let case = Case::random(&mut maker)?;
        Some(compare(&case, &mut maker, |maker| {
            if maker.chance(4) { 100 } else { 14 }
        }))
    }));
}

/// Compares the filters on the patterns that `make` gives, with records of up to `longest` characters.
fn compare_on(count: u64, make: fn(&mut Maker) -> Vec<String>, longest: fn(&mut Maker) -> usize) {
    assert_both_kinds(seeds(count).filter_map(|seed| {
        let mut maker = Maker::new(seed);
        let patterns = make(&mut maker);
        let options = Options {
            dialect: [Dialect::Default, Dialect::Perl][maker.rng.usize(..2)],
            ignore_case: maker.chance(25),
            unicode: maker.chance(92),
            ..Options::default()
        };
        let case = Case::new(&patterns, options, maker.thresholds())?;
        Some(compare(&case, &mut maker, longest))
    }));
}

fn pick(maker: &mut Maker, choices: &[&'static str]) -> &'static str {
    choices[maker.rng.usize(..choices.len())]
}

/// References to small groups in lookaround, loops and atomic groups, which the sieve runs exactly.
fn around_references(maker: &mut Maker, depth: u32) -> String {
    let parts = (0..maker.rng.usize(1..=3)).map(|_| match maker.rng.u32(..12) {
        0..4 if depth > 0 => {
            let open = pick(maker, &["?:", "?:", "?=", "?!", "?!", "?<=", "?<!", "?>"]);
            let mut inner = around_references(maker, depth - 1);
            if maker.chance(30) {
                inner = format!("{inner}|{}", around_references(maker, depth - 1));
            }
            let counts = ["", "?", "*", "+", "*?", "{2}", "{1,3}", "{0,2}?"];
            let count = if open == "?:" {
                pick(maker, &counts)
            } else {
                ""
            };
            format!("({open}{inner}){count}")
        }
        0..7 => {
            let references = [
                r"\1",
                r"\1",
                r"\1",
                r"\1+",
                r"\1?",
                r"\1{2}",
                r"(?!\1).",
                r".*\1",
                r".*?\1",
                r"\w*\1",
                r".{1,9}\b\1",
                r"(?:(?!\1).)*\1",
                r"(?:(?!\1)\S)+\1",
                r"(?i:\1)",
                r"(?(1)a|b)",
                r"(?=(a?))\g{-1}",
                r"(.)\g{-1}",
            ];
            pick(maker, &references).into()
        }
        _ => {
            let others = [
                "a", "b", ".", ".", ".*", ".?", "a*+", ".{0,2}+", r"\w+", "[^a]*?", r"\b", "$", "^",
            ];
            pick(maker, &others).into()
        }
    });
    parts.collect()
}

/// In such records the members of a set lie many words apart.
#[test]
fn gaps_that_span_many_words_lose_no_match() {
    let record = |maker: &mut Maker| {
        let piece = |_| {
            let filler = pick(maker, &["x", "x", "x", " ", "é"]);
            let length = [0, 1, 62, 126, 250][maker.rng.usize(..5)] + maker.rng.usize(..4);
            filler.repeat(length) + pick(maker, &["a", "a", "b", "c", "d", "ab"])
        };
        (0..4).map(piece).collect::<String>().into_bytes()
    };
    assert_both_kinds(seeds(250).filter_map(|seed| {
        let mut maker = Maker::new(seed);
        let [group, gap, count, end, shape] = [
            &["([a-d])", "([ab])", "([a-d]+)", "([a-d]{2})"][..],
            &[
                "[^a-d]+",
                "x*",
                ".*",
                ".*?",
                r"(?:(?!\1).)*",
                ".{0,200}",
                "(?:x|é)*",
                r"\W*",
            ],
            &["", "", "{2}", "+"],
            &["", "$", "[^a-d]*b$", "x*c"],
            &["#", "#", "(?=#)", "(?!#)"],
        ]
        .map(|choices| pick(&mut maker, choices));
        let rest = shape.replace('#', &format!(r"(?:{gap}\1){count}{end}"));
        let pattern = format!("{}{group}{rest}", pick(&mut maker, &["", "^[^a-d]*"]));
        let case = Case::new(&[pattern], Options::default(), maker.thresholds())?;
        Some(compare_records(&case, &mut maker, &record))
    }));
}

#[test]
fn references_in_lookaround_and_loops_are_sifted_truly() {
    let make = |maker: &mut Maker| {
        let groups = [
            "(.)",
            "(.)",
            r"(\w)",
            "([ab])",
            "(..)",
            "(.{1,2})",
            "(a?)",
            "(a|bb)",
            "(a)?",
            "(?=(.))",
            "(?<=(.))",
            "(?=.(.))",
            "(?:(.)b|a)",
            "(.+)",
            "(a||[^a])",
            "(.b|a)",
        ];
        let (group, rest) = (pick(maker, &groups), around_references(maker, 2));
        vec![match maker.rng.u32(..12) {
            0 => format!("^(?:{group}{rest})+$"),
            1 => format!("^(?!.*{group}{rest})"),
            2 => format!("(?:{group}{rest})*b"),
            3 => format!("^(?:(?!{group}{rest}).)+$"),
            6 => format!(
                "(?:{group}{rest}){}",
                pick(maker, &["?", "*", "{0,2}?", "|"])
            ),
            7 => format!(
                r"^(?:{group}\1{}{rest})*$",
                pick(maker, &["?", "*?", "{0,3}"])
            ),
            8 => format!(
                "{}{group}{rest}",
                pick(
                    maker,
                    &[
                        r"(?:\G|b)",
                        r"(?<=\G|b)",
                        r"(?<=\G.|b)",
                        r"(?!\G)",
                        r"(?<!\G.)",
                        r"\G"
                    ]
                )
            ),
            5 => format!("(?:(?=(?:{group}a?){{1,2}}{rest}).)+b"),
            4 => format!(
                "{group}{rest}|{}",
                pick(maker, &["b$", r"\Ga", ".{9}", "^a*$"])
            ),
            _ => format!("{group}{rest}"),
        }]
    };
    compare_on(1500, make, |maker| if maker.chance(3) { 150 } else { 14 });
}

/// Some characters of the maker's texts, as a pattern.
fn word(maker: &mut Maker, most: usize) -> String {
    let text = maker.text(most);
    let characters = unicode::characters(&text, true).map(|(_, symbol)| symbol);
    characters
        .filter(|symbol| !symbol.is_control())
        .chain(['a'])
        .take(most)
        .collect()
}

#[test]
fn lists_of_strings_are_found_in_every_spelling() {
    let make = |maker: &mut Maker| {
        let (count, least) = ([1, 3, 12, 40][maker.rng.usize(..4)], maker.rng.usize(..12));
        let initial = pick(maker, &["", "", "b", "A"]);
        let long = |_| {
            let mut string = initial.to_owned() + &word(maker, 5);
            while string.chars().count() < least {
                string += &word(maker, 5);
            }
            string
        };
        (0..count).map(long).collect()
    };
    compare_on(400, make, |_| 60);
}

#[test]
fn lists_of_patterns_match_as_their_alternation_does() {
    let make = |maker: &mut Maker| {
        let pattern = |maker: &mut Maker| match maker.rng.u32(..4) {
            0 => word(maker, 4),
            1 => maker.pattern(),
            _ => word(maker, 3) + &maker.pattern(),
        };
        (0..maker.rng.usize(2..10))
            .map(|_| pattern(maker))
            .collect()
    };
    compare_on(300, make, |_| 20);
}

#[test]
fn probes_miss_no_copy_in_the_next_token() {
    let make = |maker: &mut Maker| {
        let (symbol, gap) = [
            (r"\w", r"\W+"),
            ("a", "[^a]{1,3}"),
            ("[^b]", "b+"),
            ("[^a]", "a"),
            (r"\S", r"\s+"),
        ][maker.rng.usize(..5)];
        let [before, after] = [(); 2].map(|()| pick(maker, &["", r"\b", "b"]));
        let count = pick(maker, &["+", "{2,}", "{1,30}"]);
        vec![format!(r"{before}({symbol}{count}){gap}\1{after}")]
    };
    compare_on(300, make, |maker| if maker.chance(20) { 300 } else { 25 });
}

#[test]
fn probes_miss_nothing_in_the_pieces_of_long_records() {
    for seed in seeds(60) {
        let mut maker = Maker::new(seed);
        let (symbol, count) = (
            pick(&mut maker, &[r"\w", "[^b]"]),
            pick(&mut maker, &["+", "{3,20}"]),
        );
        let gap = pick(&mut maker, &["", r"\W+", ".{0,20}", "b[^b]*"]);
        let mut thresholds = maker.thresholds();
        thresholds.indexing = usize::MAX;
        thresholds.prefilter.long = 4;
        let options = Options::default();
        let pattern = format!(r"b({symbol}{count}){gap}\1b");
        let case = Case::new(&[pattern], options, thresholds).unwrap();
        let record = Vec::from_iter((0..600).flat_map(|_| maker.text(30)));
        let (filtered, general) = (&case.regexes[0].1, &case.regexes.last().unwrap().1);
        let mut located = Vec::new();
        filtered
            .scanner()
            .scan_spans(&record, Terminator::Nul, |_, spans| {
                located = spans.unwrap().to_vec();
                ControlFlow::Continue(())
            });
        let expected = general
            .find_iter(&record)
            .map(|found| found.unwrap().range());
        assert_eq!(located, Vec::from_iter(expected), "{}", case.name(b""));
    }
}

#[test]
fn probes_miss_and_invent_nothing_in_records_of_many_words() {
    assert_both_kinds(seeds(600).filter_map(|seed| {
        let mut maker = Maker::new(seed);
        let pattern = maker.probed();
        let case = Case::of(&[pattern], &mut maker)
            .filter(|case| case.regexes[1].0 == Engine::Interval)?;
        Some(compare(&case, &mut maker, |maker| {
            if maker.chance(10) { 700 } else { 90 }
        }))
    }));
}
