//! Notes: what to type instead.

use crate::compressed::gzip;
use crate::harness::{Folder, search};

#[test]
fn a_note_leaves_the_output_and_the_status_alone() {
    for (arguments, status, output, advice) in [
        (&[r"(\w+)\n\1"][..], 1, "", "add --multiline"),
        (&["--multiline-dotall", "o.s"], 1, "", "add --multiline"),
        (&["-P", "o{,2}"], 1, "", "{0,2}"),
        (&[r"\u00e9"], 1, "", r"\x{"),
        (&["--guarantee", "linear"], 1, "", "--guarantee=linear"),
        (&["-m1", r"--replace=\2", "(s)(o)"], 0, "\\2\n", "$2"),
    ] {
        search(arguments, "so\nso\n")
            .gives(status, output)
            .says(advice);
        search(&[&["-s"], arguments].concat(), "so\nso\n")
            .gives(status, output)
            .is_silent();
    }
}

#[test]
fn a_newline_earns_no_note_where_it_can_match_or_need_not() {
    search(&["-zc", r"o\ns"], "so\nso\n").prints("1\n");
    search(&["--paragraph", "-c", r"o\ns"], "so\nso\n").prints("1\n");
    search(&["-c", r"o\n?|[^\n]"], "so\nso\n").prints("2\n");
}

#[test]
fn a_compressed_file_earns_a_note_unless_binary_files_are_skipped() {
    let bytes = gzip("so\n".repeat(99));
    search(&["so.so"], &bytes)
        .gives(1, "")
        .says("input: note: it is gzip data");
    search(&["-I", "so.so"], &bytes).finds_nothing();
}

#[test]
fn a_directory_brings_advice_with_its_error() {
    Folder::with(&[("d/f", "a\n")])
        .run(&["a", "d"])
        .is_refused("add -r");
}

#[test]
fn three_files_get_a_note_of_one_kind_and_one_line_counts_the_rest() {
    let folder = Folder::new();
    for number in 0..5 {
        folder.write(format!("latin{number}"), b"\xE9\n");
        folder.write(format!("packed{number}"), gzip(""));
    }
    folder.write("mac", "a\rb\r");
    let outcome = folder.run(&["-r", "zzz"]);
    outcome
        .gives(1, "")
        .says("latin2: note")
        .says("packed2: note")
        .says("mac: note");
    assert_eq!(outcome.stderr.lines().count(), 8, "{outcome:?}");
    let last = outcome.stderr.lines().last().unwrap();
    assert!(
        last.contains("2 with bytes that are not UTF-8") && last.contains("2 compressed"),
        "{last}"
    );
}

#[test]
fn any_character_before_a_reference_is_taken_to_be_meant_for_other_lines() {
    for pattern in [
        r"(o)[\s\S]*\1",
        r"(o)[\d\D]*\1",
        r"(o)(.|\n)*\1",
        r"(?s)(o).*\1",
    ] {
        search(&[pattern], "so\nso\n")
            .gives(1, "")
            .says("add --multiline");
        search(&["--paragraph", "-c", pattern], "so\nso\n").prints("1\n");
    }
    for pattern in [r"(o).*\1", r"(o)\1[\s\S]", r"(o)[^x]*\1", r"o[\s\S]+"] {
        search(&[pattern], "so\nso\n").finds_nothing();
    }
}

#[test]
fn an_operand_that_is_named_and_starts_like_sequences_earns_a_note() {
    let folder = Folder::with(&[
        ("a.FA", ">a\nAC\n"),
        ("b.txt", ">a\nAC\n"),
        ("c.fa", "AC\n"),
    ]);
    folder.write("d.fq.gz", gzip("@a\nAC\n+\nII\n"));
    (folder.run(&["-c", "AC", "a.FA"]).gives(0, "1\n")).says("a.FA: note: it looks like FASTA");
    (folder.run(&["--decompress", "GG", "d.fq.gz"]).gives(1, "")).says("add --fasta");
    folder.run(&["GG", "b.txt", "c.fa"]).finds_nothing();
    folder.run(&["-rI", "GG"]).finds_nothing();
    folder.run(&["--fasta", "GG", "a.FA"]).finds_nothing();
}

#[test]
fn lower_case_in_a_sequence_earns_a_note_if_the_pattern_has_only_capitals() {
    let fasta = |pattern, text| search(&["--fasta", pattern], text);
    for pattern in ["GG", r"([GT])\1"] {
        fasta(pattern, ">a\nAC\n>b\ngg\n")
            .gives(1, "")
            .says("add -i");
        fasta(pattern, ">lower\nAC\n").finds_nothing();
    }
    for pattern in ["(?i)TT", "[Tt]", r"(\w)\1\1", r"\S{3}"] {
        fasta(pattern, ">b\ngg\n").finds_nothing();
    }
}
