//! The filters settle what they are meant to, at any size, and within the limits.

use std::ops::{ControlFlow, Range};
use std::time::Duration;

use super::agreement::Case;
use super::chunks::{Listed, settled_by_engines};
use crate::pattern::syntax::Options;
use crate::scan::{Scanner, Terminator};
use crate::strategy::Thresholds;
use crate::{Dialect, Error, ErrorKind, Regex, RegexBuilder};

fn decide(scanner: &mut Scanner, chunk: &[u8]) -> Result<Vec<Range<usize>>, Error> {
    let mut all = Vec::new();
    scanner.scan(chunk, Terminator::Newline, |record, decided| {
        all.push(decided.map(|()| record));
        ControlFlow::Continue(())
    });
    all.into_iter().collect()
}

fn list(scanner: &mut Scanner, chunk: &[u8]) -> Listed {
    let mut all = Vec::new();
    scanner.scan_spans(chunk, Terminator::Newline, |record, spans| {
        all.push((record, spans.unwrap().to_vec()));
        ControlFlow::Continue(())
    });
    all
}

/// Thresholds under which every record goes through the sieve.
fn sifting() -> Thresholds {
    let mut thresholds = Thresholds::default();
    (thresholds.prefilter.filtering, thresholds.prefilter.direct) = (0, 0);
    thresholds
}

/// Compares the first engine, filters and all, with the plain matcher on these lines as one chunk.
/// Gives how many records it took to the engines.
fn compare(case: &Case, lines: &[Vec<u8>]) -> u64 {
    let (mut chunk, mut expected) = (Vec::new(), Listed::new());
    for line in lines {
        let Some(parses) = case.expected(line) else {
            continue;
        };
        let spans = Vec::from_iter(parses.iter().map(|parse| parse.0[0].clone().unwrap()));
        if !spans.is_empty() {
            expected.push((chunk.len()..chunk.len() + line.len(), spans));
        }
        chunk.extend(line.iter().chain(b"\n"));
    }
    let mut scanner = case.regexes[0].1.scanner();
    assert_eq!(
        list(&mut scanner, &chunk),
        expected,
        "{}",
        case.name(&chunk)
    );
    let records = Vec::from_iter(expected.into_iter().map(|(record, _)| record));
    assert_eq!(
        decide(&mut scanner, &chunk),
        Ok(records),
        "{}",
        case.name(&chunk)
    );
    settled_by_engines(&scanner)
}

#[test]
fn filters_agree_on_every_small_pattern_and_text() {
    let pieces = ["a", "b", ".", "(", ")", "(?!", "|", "*", "+", r"\1", "$"];
    let spell = |bits: u32| {
        (0..bits.ilog2())
            .map(|place| b"ab"[(bits >> place & 1) as usize])
            .collect()
    };
    let texts: Vec<Vec<u8>> = (1..64).map(spell).collect();
    let (mut patterns, mut checked, mut settled) = (vec![String::new()], 0, 0);
    for length in 1..=6 {
        let longer = |pattern: &String| pieces.map(|piece| format!("{pattern}{piece}"));
        patterns = patterns.iter().flat_map(longer).collect();
        // Of the longer ones, only those with a reference are worth their time.
        let is_worthy =
            |pattern: &&String| length <= 3 || (pattern.contains(r"\1") && pattern.contains(')'));
        for pattern in patterns.iter().filter(is_worthy) {
            if let Some(case) =
                Case::new(std::slice::from_ref(pattern), Options::default(), sifting())
            {
                checked += 1;
                settled += usize::from(compare(&case, &texts) == 0);
            }
        }
    }
    assert!(
        checked > 5000 && settled * 2 > checked,
        "{settled} of {checked}"
    );
}

#[test]
fn references_in_lookaround_and_loops_need_no_engine() {
    let lines = [
        r#"say "a\"b" or 'c'"#,
        "Passw0rd!",
        "Paaassw0rd",
        "look",
        "lock",
        "",
        "a'b",
    ];
    let lines = lines.map(|line| line.as_bytes().to_vec());
    for pattern in [
        r"^(?=.*\d)(?=.*[a-z])(?!.*(.)\1\1).{8,}$",
        r"^(?:([a-z])(?!.*\1))+$",
        r#"(["'])(?:\\.|(?!\1).)*?\1"#,
        r#"(["'])(?:(?=(\\?))\2.)*?\1"#,
        r"\S*(\w)(?=\1{2,})\S*",
        r"(\w).*?\1",
        r"(\w)(\w)?(?(2)\2)\1",
    ] {
        let case = Case::new(&[pattern.into()], Options::default(), sifting()).unwrap();
        assert_eq!(compare(&case, &lines), 0, "{pattern}");
    }
}

/// Every text of up to five of these letters.
fn all_texts(letters: &[u8]) -> Vec<Vec<u8>> {
    let mut texts = vec![Vec::new()];
    let mut index = 0;
    while texts[index].len() < 5 {
        let head = texts[index].clone();
        texts.extend(
            letters
                .iter()
                .map(|&letter| [&head[..], &[letter]].concat()),
        );
        index += 1;
    }
    texts
}

/// Compares the filters with the plain matcher on those texts, for the longest match and for the
/// first in Perl's order. Gives how many records Perl's order took to the engines.
fn compare_in_both_orders(pattern: &str, letters: &[u8]) -> u64 {
    let [_, settled] = [Dialect::Default, Dialect::Perl].map(|dialect| {
        let options = Options {
            dialect,
            ..Options::default()
        };
        let case = Case::new(&[pattern.into()], options, sifting()).expect(pattern);
        compare(&case, &all_texts(letters))
    });
    settled
}

#[test]
fn a_group_that_only_some_ways_set_is_copied_only_on_those() {
    for pattern in [
        r"(?<=(.)|c)(?:.)\1",
        r"(?:(.)|c)b\1",
        r"(?:(.)|c)(?!\1).",
        r"(?:(.)|c)(?!(?!\1)).",
        r"(?:(.)|c).*\1",
        r"(?:(.)|c)(?(1)a|b)",
        r"(?:(a)|c)+\1\1",
        r"(?:(.)b|cc)*\1(?(1)a|b)",
        r"(?:(.)|(.)c)\1?\2",
        r"^(?:\1|(.)|cc)+$",
    ] {
        compare_in_both_orders(pattern, b"abc");
    }
}

#[test]
fn a_group_that_may_be_unset_still_rules_records_out() {
    let case = Case::new(
        &[r"(?<=(\w)|(www\w))\w\1{2,}".into()],
        Options::default(),
        sifting(),
    );
    assert_eq!(compare(&case.unwrap(), &[letters(300), letters(40)]), 0);
}

#[test]
fn an_atomic_group_that_ends_the_pattern_needs_no_engine() {
    for pattern in [r"(?>a|ab)", r"c(?>(?>a+?|ab)|b*c)", r"(?>ab|a)|c(?>b|ba)"] {
        assert_eq!(compare_in_both_orders(pattern, b"abc"), 0, "{pattern}");
    }
}

#[test]
fn an_atomic_group_with_more_after_it_keeps_its_first_way() {
    for pattern in [
        r"(?>a|ab)c",
        r"(?>a|ab){2}",
        r"(?:(?>a|ab)|b)c",
        r"((?>a|ab))\1",
        r"(?>a|ab)$",
        r"(?>a(*SKIP)b|ac)|c",
    ] {
        compare_in_both_orders(pattern, b"abc");
    }
}

#[test]
fn trimming_the_last_rounds_keeps_the_records_that_match() {
    for pattern in [
        r"(.)(?:b\1+|c(?:\1b*)+)",
        r"(.)(b\1{2,}c*)a?",
        r"(.)(?:\1b+){2,}",
        r"(.)(?=b\1+)",
        r"^(.)(?!b\1+c*)",
        r"^(.)(?!\1*)",
        r"(.)(?>b+\1*)",
        r"(.)(?>\1+)(?>b+)c*",
        r"(.)(?<=\1b{1,2})",
        r"(a+)b(?:\1|(c+))+",
        r"(.)(b+)(?:\2|c)*",
    ] {
        compare_in_both_orders(pattern, b"abc");
    }
}

#[test]
fn a_round_that_asks_about_its_one_symbol_is_a_run() {
    for pattern in [
        r"a(?:(?!a)[^b]|b)*a",
        r"(?:(?=[ab])[bc])+",
        r"(?:(?<!a).)+c",
        r"(?:(?!ab).)+",
    ] {
        assert_eq!(compare_in_both_orders(pattern, b"abc"), 0, "{pattern}");
    }
}

#[test]
fn a_round_that_is_mostly_one_symbol_does_not_count_as_a_round() {
    let lines = [letters(2000), b"abbbbbc".to_vec(), b"abbbbc".to_vec()];
    let pattern = r"^(?:(.)\1{0,3}(?!\1))*$".to_owned();
    let case = Case::new(&[pattern], Options::default(), sifting()).unwrap();
    let chunk = lines.join(&b'\n');
    let mut scanner = case.regexes[0].1.scanner();
    assert_eq!(decide(&mut scanner, &chunk), Ok(vec![0..2000, 2009..2015]));
    assert_eq!(settled_by_engines(&scanner), 0);
}

#[test]
fn empty_matches_that_are_not_wanted_are_not_listed() {
    let chunk = "no digits here\n".repeat(100) + "1,234,567\n";
    for (pattern, first_record, nonempty) in [
        (r"(?:(,?)\d{3}(\1\d{3})*)?", 1500..1509, 1),
        (r"(?!(\d)\1{3})", 0..14, 0),
    ] {
        let (regex, mut given) = (Regex::new(pattern).unwrap(), Vec::new());
        let mut scanner = regex.scanner();
        scanner.scan_nonempty_spans(
            chunk.as_bytes(),
            Terminator::Newline,
            false,
            |record, spans| {
                given.push((record, spans.unwrap().len()));
                ControlFlow::Continue(())
            },
        );
        assert_eq!(given, [(first_record, nonempty)], "{pattern}");
    }
}

#[test]
fn a_long_pattern_of_few_texts_needs_no_engine() {
    let day = r"(?:0?[1-9]|[12]\d|3[01])";
    let pattern = format!(r"^{day}([-/.])(?:0?[1-9]|1[0-2])\1(?:19|20)\d\d to {day}\1\d\d?$");
    let line = |number: usize| match number % 600 {
        0 => "31.12.1999 to 1.1".into(),
        300 => "31.12.1999 to 1/1".into(),
        _ => format!("back to an ordinary line, number {number}").into_bytes(),
    };
    let lines = Vec::from_iter((0..9000).map(line));
    let case = Case::new(&[pattern], Options::default(), sifting()).unwrap();
    assert_eq!(compare(&case, &lines), 0);
}

/// Random letters in which no letter follows itself.
fn letters(length: usize) -> Vec<u8> {
    let (mut rng, mut last) = (fastrand::Rng::with_seed(1), 0);
    let letter = |_| {
        last = (last + rng.u8(1..20)) % 20;
        b'a' + last
    };
    (0..length).map(letter).collect()
}

#[test]
fn a_record_of_any_length_is_sifted_in_little_memory() {
    let mut record = letters(5 << 20);
    let regex = |pattern| {
        RegexBuilder::new(pattern)
            .max_memory(4 << 20)
            .build()
            .unwrap()
    };
    let (far, near) = (regex(r"(\w)\1[a-t]*[0-9]"), regex(r"([a-t])\1{2,}"));
    assert_eq!(decide(&mut far.scanner(), &record), Ok(Vec::new()));
    record[100..103].copy_from_slice(b"ttt");
    (record[99], record[103]) = (b'a', b'a');
    record.push(b'7');
    let mut scanner = far.scanner();
    assert_eq!(decide(&mut scanner, &record).unwrap().len(), 1);
    assert_eq!(settled_by_engines(&scanner), 0);
    let spans = list(&mut near.scanner(), &record).remove(0).1;
    assert_eq!((spans.len(), spans[0].clone()), (1, 100..103));
}

#[test]
fn exact_starts_in_a_long_record_need_no_index() {
    let mut record = letters(1 << 20);
    record[5000..5012].copy_from_slice(b"xyzxyzxyzxyz");
    let regex = Regex::new(r"([x-z]{2,6})\1{3,}").unwrap();
    let mut scanner = regex.scanner();
    let spans = list(&mut scanner, &record).remove(0).1;
    assert_eq!((spans.len(), spans[0].clone()), (1, 5000..5012));
    // An index would claim several sets of the record's size.
    assert!(scanner.cost().1 <= record.len() / 8);
}

#[test]
fn a_lookbehind_may_hold_a_loop_that_never_moves() {
    let mut thresholds = sifting();
    (thresholds.prefilter.long, thresholds.prefilter.sieve.piece) = (4, 0);
    let lines = [letters(400), [letters(300), b" z".to_vec()].concat()];
    let case = Case::new(
        &[r"(?<! (?:\b)*)z|(?<=a(?=.)*)b".into()],
        Options::default(),
        thresholds,
    );
    compare(&case.unwrap(), &lines);
}

/// A trace can follow the short matches of this pattern, but cannot choose in the longer ones.
#[test]
fn traces_and_batches_of_any_budget_take_turns_without_going_back() {
    let lines = ["aaKaKKaaaKaKaaKKa", "aaaaaaaKaKaKaa"].map(|line| line.as_bytes().to_vec());
    for (backtracking, batch) in (0..4).flat_map(|budget| (1..5).map(move |batch| (budget, batch)))
    {
        let mut thresholds = sifting();
        (thresholds.backtracking, thresholds.prefilter.batch) = (backtracking, batch);
        let case = Case::new(&[r"(?:([^K]+))*".into()], Options::default(), thresholds);
        compare(&case.unwrap(), &lines);
    }
}

#[test]
fn the_time_limit_stops_the_sieve_in_a_long_record() {
    let mut builder = RegexBuilder::new(r"(\w)\1\w*\d");
    let regex = builder.timeout(Some(Duration::ZERO)).build().unwrap();
    let error = decide(&mut regex.scanner(), &letters(4 << 20)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Timeout);
}

#[test]
fn a_pattern_with_thousands_of_groups_is_sifted_by_its_start() {
    let references: String = (1..=20_000)
        .map(|group| format!(r"\g{{{group}}}"))
        .collect();
    let pattern = format!("x{}x{references}x", "(a*)".repeat(20_000));
    let mut builder = RegexBuilder::new(pattern);
    builder.thresholds = sifting();
    let regex = builder.max_memory(100 << 20).build().unwrap();
    let mut scanner = regex.scanner();
    assert_eq!(
        decide(&mut scanner, ("a".repeat(303) + "x").as_bytes()),
        Ok(Vec::new())
    );
    assert_eq!(settled_by_engines(&scanner), 0);
    // This one gets past the sieve. It is answered, or stopped by a limit after a few looks.
    let mut looks = 0..20;
    scanner.watch(move |_| {
        looks
            .next()
            .map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
    });
    let line = format!("x{}x{}x", "a".repeat(150), "a".repeat(151));
    match decide(&mut scanner, line.as_bytes()) {
        Ok(records) => assert!(records.is_empty()),
        Err(error) => assert!(matches!(
            error.kind(),
            ErrorKind::Stopped | ErrorKind::Memory
        )),
    }
}

#[test]
fn a_list_takes_to_the_engines_only_the_records_that_it_hits() {
    let rules = (0..1000).map(|number| format!(r#"(?i)\bkey{number}q\s*=\s*(["'])\w+\1"#));
    let regex: Regex = RegexBuilder::any_of(rules).build().unwrap();
    let chunk = "key = 'value'\n".repeat(500) + "KEY7Q='a' key812q = \"b\"\nkey5q = 5\n";
    let mut scanner = regex.scanner();
    let found = list(&mut scanner, chunk.as_bytes());
    assert_eq!(found, [(7000..7023, vec![0..9, 10..23])]);
    assert_eq!(settled_by_engines(&scanner), 3);
}
