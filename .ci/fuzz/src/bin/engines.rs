//! The engines agree with each other, and the scan of a chunk agrees with its records one by one.
//!
//! An input is a byte of options, the patterns, a NUL and the text. A search that a limit leaves
//! undecided is compared with nothing.
#![no_main]

use std::fmt::Debug;
use std::ops::{ControlFlow, Range};
use std::time::Duration;

use rgrefs::scan::Terminator;
use rgrefs::{Captures, Engine, Error, ErrorKind, Regex};

const FILTERED: usize = 256;
/// A record of this length is searched with an index, and by several threads.
const INDEXED: usize = 3000;
const TIMEOUT: Duration = Duration::from_millis(50);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&options, rest)) = input.split_first() else {
        return;
    };
    let Some(nul) = rest.iter().position(|&byte| byte == 0) else {
        return;
    };
    let text = &rest[nul + 1..];
    let mut builder = rgrefs_fuzz::builder(options, &rest[..nul]);
    builder
        .timeout(Some(TIMEOUT))
        .max_memory(64 << 20)
        .threads(2);
    let Ok(general) = builder.engine(Engine::General).build() else {
        return;
    };
    for engine in [Engine::Auto, Engine::Interval] {
        match builder.engine(engine).build() {
            Ok(regex) => compare(engine, &regex, &general, text),
            Err(error) => assert_eq!((engine, error.kind()), (Engine::Interval, ErrorKind::Bound)),
        }
    }
});

fn compare(engine: Engine, regex: &Regex, general: &Regex, text: &[u8]) {
    agree(
        engine,
        "is_match",
        regex.is_match(text),
        general.is_match(text),
    );
    agree(
        engine,
        "find_iter",
        spans(regex, text),
        spans(general, text),
    );
    agree(
        engine,
        "captures",
        parses(regex, text),
        parses(general, text),
    );
    // One text in sixteen is also made long, with a break in its period.
    if text.len() % 16 == 5 {
        let half = text.repeat(INDEXED / 2 / text.len());
        let long = [&half, &text[2..], &half].concat();
        agree(
            engine,
            "a long record",
            spans(regex, &long),
            spans(general, &long),
        );
    }
    // A short chunk gets no filters.
    let mut chunk = text.repeat(FILTERED.div_ceil(text.len().max(1)));
    // In one text of four, each `z` stands for a run that spans words of the sieve's sets.
    if text.len() % 4 == 3 {
        let stretch = |&byte: &u8| std::iter::repeat_n(byte, if byte == b'z' { 130 } else { 1 });
        chunk = chunk.iter().flat_map(stretch).take(INDEXED).collect();
    }
    for (terminator, ends) in [
        (Terminator::Newline, &["\n"][..]),
        (Terminator::NewlineOrCrlf, &["\r\n", "\n"]),
        (Terminator::Nul, &["\0"]),
    ] {
        let expected = one_by_one(general, &chunk, ends);
        let records = expected
            .clone()
            .map(|all| all.into_iter().map(|own| own.0).collect());
        agree(engine, terminator, scan(regex, &chunk, terminator), records);
        agree(
            engine,
            ("spans", terminator),
            scan_spans(regex, &chunk, terminator),
            expected,
        );
    }
}

fn agree<T: PartialEq + Debug>(
    engine: Engine,
    question: impl Debug,
    answer: Result<T, Error>,
    expected: Result<T, Error>,
) {
    if let (Ok(answer), Ok(expected)) = (answer, expected) {
        assert_eq!(
            answer, expected,
            "{engine:?} against General, on {question:?}"
        );
    }
}

fn spans(regex: &Regex, text: &[u8]) -> Result<Vec<Range<usize>>, Error> {
    regex
        .find_iter(text)
        .map(|found| Ok(found?.range()))
        .collect()
}

/// A match's groups, and where its references matched.
type Parse = (Vec<Option<Range<usize>>>, Vec<(usize, Range<usize>)>);

fn parses(regex: &Regex, text: &[u8]) -> Result<Vec<Parse>, Error> {
    let parse = |captures: &Captures<[u8]>| {
        let span = |group| captures.get(group).map(|found| found.range());
        let copies = captures.copies().map(|(group, copy)| (group, copy.range()));
        ((0..=captures.count()).map(span).collect(), copies.collect())
    };
    Ok(regex.scanner().captures(text)?.iter().map(parse).collect())
}

fn scan(regex: &Regex, chunk: &[u8], terminator: Terminator) -> Result<Vec<Range<usize>>, Error> {
    let mut records = Vec::new();
    regex.scanner().scan(chunk, terminator, |record, decided| {
        records.push(decided.map(|()| record));
        ControlFlow::Continue(())
    });
    records.into_iter().collect()
}

/// Records with their matches.
type Located = Vec<(Range<usize>, Vec<Range<usize>>)>;

fn scan_spans(regex: &Regex, chunk: &[u8], terminator: Terminator) -> Result<Located, Error> {
    let mut records = Vec::new();
    regex
        .scanner()
        .scan_spans(chunk, terminator, |record, spans| {
            records.push(spans.map(|spans| (record, spans.to_vec())));
            ControlFlow::Continue(())
        });
    records.into_iter().collect()
}

/// The matching records. `ends` spells their terminator in each way, the longest first.
fn one_by_one(regex: &Regex, chunk: &[u8], ends: &[&str]) -> Result<Located, Error> {
    let (mut records, mut start) = (Vec::new(), 0);
    for piece in chunk.split_inclusive(|&byte| ends[0].ends_with(char::from(byte))) {
        let ended = ends
            .iter()
            .find_map(|end| piece.strip_suffix(end.as_bytes()));
        let record = ended.unwrap_or(piece);
        let spans = spans(regex, record)?;
        if !spans.is_empty() {
            records.push((start..start + record.len(), spans));
        }
        start += piece.len();
    }
    Ok(records)
}
