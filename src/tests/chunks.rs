//! The filters, on every kernel, find in a chunk the records that the plain matcher finds alone.

use std::ops::{ControlFlow, Range};

use super::agreement::{Case, seeds};
use super::random::Maker;
use crate::Engine;
use crate::scan::{Scanner, Terminator};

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

fn settled_by_engines(scanner: &Scanner) -> u64 {
    scanner.stats().stages().map(|stage| stage.1).sum()
}

/// Scans random chunks whose records have at most `longest` characters, with and without spans.
/// Gives how many records matched and how many the filters settled.
fn compare(case: &Case, maker: &mut Maker, longest: fn(&mut Maker) -> usize) -> (usize, u64) {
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
            let most = longest(maker);
            chunk.extend(maker.text(most));
            chunk.extend(maker.chance(20).then_some(b'\r'));
            chunk.push(terminator.byte());
        }
        chunk.truncate(chunk.len().saturating_sub(maker.rng.usize(..2)));
        let all = records(&chunk, terminator);
        let with_spans = |record: &Range<usize>| (record.clone(), spans(&chunk[record.clone()]));
        let expected: Vec<_> = all
            .iter()
            .map(with_spans)
            .filter(|own| !own.1.is_empty())
            .collect();

        let (mut found, before) = (Vec::new(), settled_by_engines(&scanner));
        scanner.scan(&chunk, terminator, |record, decided| {
            found.push(decided.map(|()| record).unwrap());
            ControlFlow::Continue(())
        });
        let expected_records: Vec<_> = expected.iter().map(|own| own.0.clone()).collect();
        assert_eq!(
            found,
            expected_records,
            "{terminator:?} {}",
            case.name(&chunk)
        );
        matching += found.len();
        filtered += all.len() as u64 + before - settled_by_engines(&scanner);

        let mut located = Vec::new();
        scanner.scan_spans(&chunk, terminator, |record, spans| {
            located.push((record, spans.unwrap().to_vec()));
            ControlFlow::Continue(())
        });
        assert_eq!(located, expected, "{terminator:?} {}", case.name(&chunk));
    }
    (matching, filtered)
}

fn assert_both_kinds(totals: impl Iterator<Item = (usize, u64)>) {
    let (matching, filtered) = totals.fold((0, 0), |all, own| (all.0 + own.0, all.1 + own.1));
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
