//! The filters, on every kernel, find in a chunk the records that the plain matcher finds alone.

use std::ops::{ControlFlow, Range};

use super::agreement::{Case, seeds};
use super::random::Maker;
use crate::scan::Terminator;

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

#[test]
fn filters_agree_with_the_plain_matcher_on_random_chunks() {
    let (mut matching, mut filtered) = (0, 0);
    for seed in seeds(2500) {
        let mut maker = Maker::new(seed);
        let Some(case) = Case::random(&mut maker) else {
            continue;
        };
        let (mut scanner, general) = (case.regexes[0].1.scanner(), &case.regexes.last().unwrap().1);
        for terminator in [
            Terminator::Newline,
            Terminator::NewlineOrCrlf,
            Terminator::Nul,
        ] {
            let mut chunk = Vec::new();
            for _ in 0..maker.rng.usize(..16) {
                let most = if maker.chance(4) { 100 } else { 14 };
                chunk.extend(maker.text(most));
                chunk.extend(maker.chance(20).then_some(b'\r'));
                chunk.push(terminator.byte());
            }
            chunk.truncate(chunk.len().saturating_sub(maker.rng.usize(..2)));
            let all = records(&chunk, terminator);
            // Where the plain matcher is too slow, the general engine stands in for it.
            let spans = |record: &[u8]| -> Vec<Range<usize>> {
                match (record.len() < 30).then(|| case.expected(record)).flatten() {
                    Some(parses) => parses
                        .iter()
                        .map(|parse| parse.0[0].clone().unwrap())
                        .collect(),
                    None => general
                        .find_iter(record)
                        .map(|found| found.unwrap().range())
                        .collect(),
                }
            };
            let expected: Vec<Range<usize>> = all
                .iter()
                .filter(|&record| !spans(&chunk[record.clone()]).is_empty())
                .cloned()
                .collect();
            let (mut found, settled) = (
                Vec::new(),
                scanner.stats().stages().map(|stage| stage.1).sum::<u64>(),
            );
            scanner.scan(&chunk, terminator, |record, decided| {
                found.push(decided.map(|()| record).unwrap());
                ControlFlow::Continue(())
            });
            assert_eq!(found, expected, "{terminator:?} {}", case.name(&chunk));
            matching += found.len();
            let after = scanner.stats().stages().map(|stage| stage.1).sum::<u64>();
            let mut located = Vec::new();
            scanner.scan_spans(&chunk, terminator, |record, spans| {
                located.push((record, spans.unwrap().to_vec()));
                ControlFlow::Continue(())
            });
            let with_spans = |record: Range<usize>| (record.clone(), spans(&chunk[record]));
            let expected: Vec<_> = expected.into_iter().map(with_spans).collect();
            assert_eq!(located, expected, "{terminator:?} {}", case.name(&chunk));
            filtered += all.len() as u64 + settled - after;
        }
    }
    println!("{matching} records matched, and the filters settled {filtered}");
    assert!(matching > 0 && filtered > 0);
}
