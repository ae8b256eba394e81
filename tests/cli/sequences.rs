//! `--fasta`.

use std::fmt::Write;

use bstr::ByteSlice;
use fastrand::Rng;
use serde_json::Value;

use crate::harness::{Folder, Outcome, run_piped, search};

const FASTA: &str = ">one first\nTTCAGC\nAGCAGT\n>two\nACGT\n\n>three\r\nGGATAT\r\nATATCC\r\n";
const REPEAT: &str = r"([ACGT]{2,3})\1{2,}";

#[track_caller]
fn fasta(arguments: &[&str], text: impl AsRef<[u8]>) -> Outcome {
    search(&[&["--fasta"], arguments].concat(), text)
}

#[test]
fn a_column_counts_letters_and_clipping_keeps_the_header() {
    let text = ">one first\r\nTTTTTGAT\r\nTACATTTT\r\n>two\nAC\n";
    search(&["--fasta", "--column", "-m1", "TACA"], text)
        .prints("9:>one first\r\nTTTTTGAT\r\nTACATTTT\r\n");
    search(
        &["--fasta", "-n", "--column", "-M9", "-A1", "GATTACA"],
        text,
    )
    .prints("1:6:>one first\n[...]TGATTACAT[...]\n4->two\nAC\n");
}

#[test]
fn an_undecided_entry_is_named() {
    let text = format!(
        ">easy\nAC\n>hard one\n{}",
        crate::harness::hard_line().replace(';', "Y")
    );
    let pattern = crate::harness::hard_pattern().replace(';', "Y");
    search(&["--fasta", "-s", "--timeout=0.02", &pattern], text)
        .is_refused("entry hard at line 3 is undecided");
}

#[test]
fn matches_are_printed_as_bed() {
    fasta(&["-o", REPEAT], FASTA).prints("one\t2\t11\tCAGCAGCAG\nthree\t2\t10\tATATATAT\n");
    fasta(&["-onb", "--replace=$1", REPEAT], FASTA)
        .prints("1:13:one\t2\t11\tCAG\n7:46:three\t2\t10\tAT\n");
    fasta(
        &["-o", "--copies", r"(CAGC)AG\1?(CAG)"],
        ">a\nCAGCAG\nCAGCCAG\n",
    )
    .prints("a\t0\t13\tCAGCAGCAGCCAG\n3-1-copy of \\1\n");
}

#[test]
fn entries_are_printed_and_counted_as_they_stand() {
    fasta(&[REPEAT], FASTA).prints(">one first\nTTCAGC\nAGCAGT\n>three\r\nGGATAT\r\nATATCC\r\n");
    fasta(&["-vn", REPEAT], FASTA).prints("4:>two\nACGT\n");
    fasta(&["-c", REPEAT], FASTA).prints("2\n");
    fasta(&["-vc", REPEAT], FASTA).prints("1\n");
    fasta(&["--count-matches", "AT"], FASTA).prints("4\n");
    fasta(&["-m1", "-A1", "^T"], FASTA).prints(">one first\nTTCAGC\nAGCAGT\n>two\nACGT\n");
    fasta(&["--replace=n", "GCAG"], FASTA).prints(">one first\nTTCAnCAGT\n");
    fasta(&["first|two"], FASTA).finds_nothing();
    fasta(&["^$"], ">a\n>b\nA\n>c").prints(">a\n>c\n");
    fasta(&["A"], "\n \n").finds_nothing();
}

#[test]
fn json_has_the_name_and_the_letters() {
    let folder = Folder::new();
    let output = run_piped(folder.command(&["--fasta", "--json", "CAGT"]), FASTA).stdout;
    let message: Value = serde_json::from_slice(output.lines().nth(1).unwrap()).unwrap();
    assert_eq!(message["data"]["name"]["text"], "one");
    assert_eq!(message["data"]["lines"]["text"], "TTCAGCAGCAGT\n");
    assert_eq!(message["data"]["submatches"][0]["start"], 8);
}

#[test]
fn what_is_malformed_is_named_after_what_precedes_it() {
    fasta(&["-c", "A"], "ACGT\n").is_refused("input: not FASTA or FASTQ");
    fasta(&["A"], b"\x1F\x8B\x08\0").is_refused("add --decompress");
    fasta(&["A"], "#!/bin/sh\nA\n").is_refused("line 2: not FASTA");
    fasta(&["A"], ">a\nA\n>b\nAC>c\nA\n")
        .gives(2, ">a\nA\n")
        .says("line 4: not FASTA");
    let sound = "@a\nA\n+\nI\n";
    for (rest, reason) in [
        (
            "@b\nAC\n@c\nAC\n+\nII\n",
            "line 7: not FASTQ: a sequence must end",
        ),
        ("@b\nAC\n+\nI\n", "line 5: not FASTQ: the qualities"),
        (
            "@b\nAC\n+\nI\n@c\nA\n+\nI\n",
            "line 5: not FASTQ: the qualities",
        ),
        ("@b\nAC\n", "line 5: not FASTQ: the entry is cut short"),
        (">b\nAC\n>c\nA\n", "line 5: not FASTQ"),
    ] {
        fasta(&["A"], [sound, rest].concat())
            .gives(2, sound)
            .says(reason);
    }
}

#[test]
fn a_piped_entry_that_is_too_long_is_undecided_and_the_rest_are_searched() {
    let (folder, long) = (Folder::new(), "@".repeat(200_000));
    let wrapped = |line: &str| line.repeat(40_000);
    for (text, expected) in [
        (
            format!(
                "@a\n{}+\n{}@b\nAA\n+\nII\n",
                wrapped("ACGT\n"),
                wrapped("@+@+\n")
            ),
            "80003:b\t0\t2\tAA\n",
        ),
        (format!(">a\n{long}\n{long}\n>b\nAA\n"), "4:b\t0\t2\tAA\n"),
        (
            format!("@a\n{long}\n+\n{long}\n@b\nAA\n+\nII\n"),
            "5:b\t0\t2\tAA\n",
        ),
    ] {
        let command = folder.command(&["--fasta", "--max-memory=100K", "-on", "AA"]);
        run_piped(command, text)
            .gives(2, expected)
            .says("entry a at line 1 is undecided");
    }
}

/// The entries as one of the many tools that write them would.
fn save(entries: &[(String, String)], rng: &mut Rng) -> String {
    let (is_fastq, width) = (rng.bool(), rng.usize(1..20));
    let wrap = |text: &str, width: usize| -> Vec<String> {
        let lines = text.as_bytes().chunks(width);
        lines.map(|line| line.to_str_lossy().into()).collect()
    };
    let mut lines = Vec::new();
    if !is_fastq {
        lines.extend(rng.choice(["", "# AAAA >x", ";AAAA"]).map(String::from));
    }
    for (name, sequence) in entries {
        let remark = rng.choice(["", " AAAA >x", "\t@y +z"]).unwrap();
        lines.push(format!(
            "{}{name}{remark}",
            if is_fastq { '@' } else { '>' }
        ));
        for line in wrap(sequence, width) {
            let (front, back) = line.split_at(rng.usize(..line.len()));
            let spaces = ["", "", " ", "\x0B", "\x0C", "\u{A0}"];
            let space = spaces[rng.usize(..spaces.len() - usize::from(is_fastq))];
            lines.push([front, space, back].concat());
            if !is_fastq && rng.u8(..8) == 0 {
                lines.push("; AAAA > x".into());
            }
        }
        if is_fastq {
            let quality = |_| rng.choice(['@', '+', '>', ';', 'A']).unwrap();
            let qualities: String = sequence.chars().map(quality).collect();
            lines.push("+".into());
            lines.extend(wrap(&qualities, rng.usize(1..50)));
        }
    }
    let (ending, has_blanks) = (rng.choice(["\n", "\r\n", "\r", " \n"]).unwrap(), rng.bool());
    let mut text = String::from(rng.choice(["", "\u{FEFF}"]).unwrap());
    for line in lines {
        let blank = if has_blanks && rng.u8(..4) == 0 {
            ending
        } else {
            ""
        };
        text += &[blank, &line, ending].concat();
    }
    text.truncate(text.len() - if rng.bool() { ending.len() } else { 0 });
    text
}

#[test]
fn however_a_file_is_saved_it_gives_the_places_in_its_sequences() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let entry = |number| {
            let letters = (0..rng.usize(..40)).map(|_| rng.choice(['A', 'A', 'C', 'a']).unwrap());
            (format!("s{number}"), letters.collect())
        };
        let entries: Vec<(String, String)> = (0..6).map(entry).collect();
        let mut expected = String::new();
        for (name, sequence) in &entries {
            let mut start = 0;
            for run in sequence.as_bytes().chunk_by(|a, b| a == b) {
                if run.len() >= 3 {
                    writeln!(
                        expected,
                        "{name}\t{start}\t{}\t{}",
                        start + run.len(),
                        run.as_bstr()
                    )
                    .unwrap();
                }
                start += run.len();
            }
        }
        fasta(&["-o", r"(.)\1{2,}"], save(&entries, &mut rng)).prints(expected);
    }
}

#[test]
fn a_comment_is_not_taken_for_letters() {
    fasta(&["-o", "AC"], ">a\n;note AC\nAC\n").prints("a\t0\t2\tAC\n");
    fasta(&["-o", "AC"], ">a\nAC ;note AC\n").is_refused("line 2: not FASTA: a ';' comment");
    fasta(&["-o", "AC"], ">a\nAC\n# AC\n").is_refused("line 3: not FASTA: a '#' comment");
}

#[test]
fn bed_has_no_line_for_an_entry_that_is_passed_through() {
    fasta(&["--passthru", "-o", "NN"], ">a\nACGT\n>b\nNN\n").prints("b\t0\t2\tNN\n");
}
