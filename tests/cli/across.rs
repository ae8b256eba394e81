//! `--across` and `--ignore-indent`.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::harness::{Folder, hard_line, hard_pattern, run, run_piped, search};

const COMES_AGAIN: &str = r"^(.+)$(?=[\s\S]*?^\1$)";
const IN_A_LATER_FILE: &str = r"^(.+)$(?=[\s\S]*\A[\s\S]*^\1$)";
const GENOMES: [(&str, &str); 2] = [
    ("a.fa", ">one first\nTTGATTACA\nGGC\n>two\nCCGATT\nACAT\n"),
    ("b.fa", ">empty\n>three\r\nAGATTA\r\nCAGG\r\n"),
];

fn lists() -> Folder {
    Folder::with(&[
        ("a", "one\ntwo\none\nsix"),
        ("b", ""),
        ("c", "ten\nsix\r\ntwo\n"),
    ])
}

#[test]
fn lookaround_passes_into_later_and_earlier_inputs() {
    let across = |pattern| lists().run(&["--across", "-nb", pattern, "a", "b", "c"]);
    across(COMES_AGAIN).prints("a:1:0:one\na:2:4:two\na:4:12:six\n");
    across(IN_A_LATER_FILE).prints("a:2:4:two\na:4:12:six\n");
    across(r"^(.+)$(?<=^\1$[\s\S]+)").prints("a:3:8:one\nc:2:4:six\r\nc:3:9:two\n");
    across(r"six\n(?=ten)").prints("a:4:12:six\n");
    across(r"\A.|.\n\z").prints("a:1:0:one\na:4:12:six\nc:1:0:ten\nc:3:9:two\n");
}

#[test]
fn no_match_capture_or_copy_holds_text_of_two_inputs() {
    let folder = Folder::with(&[("a", "x\ny\n-\nx\n"), ("b", "y\n")]);
    for pattern in [
        r"-\nx\ny",
        r"-(?=(\nx\ny))",
        r"(x\ny)(?=[\s\S]*\1)",
        r"-\nx\n(?:\x00|\n)",
    ] {
        folder
            .run(&["--across", "-Pe", pattern, "a", "b"])
            .finds_nothing();
    }
}

#[test]
fn without_lookaround_each_input_has_the_matches_that_it_has_alone() {
    let folder = Folder::with(&[("a", "(a\n(b))\n\n"), ("b", "\n(a)\nb\n"), ("c", "a\n")]);
    for pattern in [
        r"\((?:[^()]|(?R))*\)",
        r"\s++|(?>a|a\n)b",
        r"\G[\s\S]",
        r"(\n)?(?(1)\n|.)",
        r"\s\K\S",
        r"\A\s*|\s*\z",
        r"\S\Z",
        r"\n(*SKIP)x|[\s\S]{2}",
    ] {
        let search =
            |option| folder.run(&[option, "-Pnb", "--replace=<$0>", pattern, "a", "b", "c"]);
        search("--across").prints(search("--multiline").stdout);
    }
}

#[test]
fn output_is_by_input() {
    let across = |options: &[&str]| {
        lists().run(&[&["--across"], options, &[COMES_AGAIN, "a", "b", "c"]].concat())
    };
    across(&["-c"]).prints("a:3\nb:0\nc:0\n");
    across(&["-vc"]).prints("a:1\nb:0\nc:3\n");
    across(&["-l"]).prints("a\n");
    across(&["-L"]).prints("b\nc\n");
    across(&["-q"]).prints("");
    across(&["-vm1"]).prints("a:one\nc:ten\n");
    across(&["-m1", "-A1", "-n"]).prints("a:1:one\na-2-two\n");
    across(&["-v", "-B1", "-m1"]).prints("a-two\na:one\n--\nc:ten\n");
    across(&["-m2", "--copies"]).prints("a:one\na-3-1-copy of \\1\na:two\nc-3-1-copy of \\1\n");
    across(&["-o", "--format=${1.copy.name}@${1.copy.start}"]).prints("a:a@8\na:c@9\na:c@4\n");
}

#[test]
fn json_names_the_file_of_a_copy() {
    let outcome = run(&mut lists().command(&[
        "--across",
        "--json",
        "--copies",
        "-m1",
        IN_A_LATER_FILE,
        "a",
        "c",
    ]));
    let messages = serde_json::Deserializer::from_slice(&outcome.stdout).into_iter::<Value>();
    let messages: Vec<_> = messages.map(Result::unwrap).collect();
    let kinds: Vec<_> = messages.iter().map(|message| &message["type"]).collect();
    assert_eq!(kinds, ["begin", "match", "end", "summary"]);
    let copy = json!({"group": 1, "match": {"text": "two"}, "line_number": 3, "column": 1,
        "start": 20, "end": 23, "path": {"text": "c"}, "absolute_offset": 9});
    assert_eq!(
        messages[1]["data"]["submatches"][0]["copies"],
        json!([copy])
    );
}

#[test]
fn a_copy_in_a_later_input_is_coloured() {
    let folder = Folder::with(&[("a", "x\n"), ("b", "x y\n")]);
    let arguments = [
        "--across",
        "-h",
        "--color=always",
        "--highlight-refs",
        r"(x)(?=\n\1)|y",
        "a",
        "b",
    ];
    let (green, red) = (
        "\x1B[01;32m\x1B[Kx\x1B[m\x1B[K",
        "\x1B[01;31m\x1B[Ky\x1B[m\x1B[K",
    );
    folder
        .run(&arguments)
        .prints(format!("{green}\n{green} {red}\n"));
}

#[test]
fn each_input_is_unpacked_and_decoded_on_its_own() {
    let (folder, mut gzip) = (
        Folder::new(),
        GzEncoder::new(Vec::new(), Compression::fast()),
    );
    gzip.write_all("no\nété".as_bytes()).unwrap();
    folder.write("gzip", gzip.finish().unwrap());
    folder.write("utf16", b"\xFF\xFE\xE9\0t\0\xE9\0\n\0");
    folder.write("marked", "\u{FEFF}été\n");
    let template = "--format=${1.copy.name} ${1.copy.start}";
    let command = folder.command(&[
        "--across",
        "--decompress",
        template,
        COMES_AGAIN,
        "gzip",
        "-",
        "utf16",
        "marked",
    ]);
    run_piped(command, "\nété\n")
        .prints("gzip:(standard input) 1\n(standard input):utf16 0\nutf16:marked 3\n");
}

#[test]
fn one_input_is_searched_as_under_multiline_with_its_last_line_ended() {
    search(&["--across", "-n", COMES_AGAIN], "a\nb\r\nb\na").prints("1:a\n2:b\r\n");
    search(&["--across", "-c", r"a\n\z"], "b\na").prints("1\n");
    search(&["--across", "-c", "^"], "").gives(1, "0\n");
}

#[test]
fn binary_and_unreadable_inputs_take_no_part() {
    let late_nul = format!("one\n{}\0", "-\n".repeat(40_000));
    let folder = Folder::with(&[
        ("a", "one\n"),
        ("early", "\0\none\n"),
        ("late", &late_nul),
        ("sub/b", "one\n"),
    ]);
    let pattern = r"^(one)$(?=[\s\S]*^\1$)";
    folder
        .run(&["--across", "-c", pattern, "a", "early", "late"])
        .gives(1, "a:0\nearly:0\nlate:0\n");
    folder
        .run(&["--across", "-al", pattern, "a", "early", "late"])
        .prints("a\nearly\n");
    let outcome = folder.run(&["--across", "-c", pattern, "a", "absent", "sub", "sub/b"]);
    outcome
        .gives(2, "a:1\nsub/b:0\n")
        .says("absent")
        .says("add -r");

    let mut gzip = GzEncoder::new(Vec::new(), Compression::none());
    gzip.write_all(b"one\nand more\n").unwrap();
    folder.write("cut", &gzip.finish().unwrap()[..22]);
    folder
        .run(&["--across", "--decompress", pattern, "a", "cut"])
        .is_refused("cut");
}

#[test]
fn inputs_that_hold_every_byte_can_be_joined_only_as_unicode() {
    let folder = Folder::with(&[("a", "one\n")]);
    folder.write(
        "all",
        [&Vec::from_iter(0..=u8::MAX)[..], b"\none\n"].concat(),
    );
    folder
        .run(&["--across", "-asl", COMES_AGAIN, "a", "all"])
        .prints("a\n");
    (folder.run(&["--across", "-al", "--no-unicode", COMES_AGAIN, "a", "all"]))
        .is_refused("never hold");
}

#[test]
fn lines_may_end_with_nul() {
    let folder = Folder::with(&[("a", "x\0y"), ("b", "z\0y\0")]);
    (folder.run(&["--across", "-zP", r"(\w)\x00(?=.*\1)", "a", "b"])).prints("a:y\0");
}

#[test]
fn each_entry_of_fasta_is_an_input() {
    let across = |options: &[&str]| {
        Folder::with(&GENOMES).run(&[&["--fasta", "--across"], options, &["a.fa", "b.fa"]].concat())
    };
    let bedpe = r"--format=${1.copy.name}\t${1.copy.start}\t${1.copy.end}";
    across(&["-ho", bedpe, r"(.{7,})(?=.*?\A.*?\1)"])
        .prints("one\t2\t11\tthree\t1\t10\ntwo\t2\t9\tthree\t1\t8\n");
    across(&["-oP", "--copies", r"^TT(GATT)(?=.*\1)"])
        .prints("a.fa:one\t0\t6\tTTGATT\nb.fa-3-2-copy of \\1\n");
    across(&["-c", "GGC.?CC"]).gives(1, "a.fa:0\nb.fa:0\n");
    across(&["-h", "^$|T$"]).prints(">two\nCCGATT\nACAT\n>empty\n");
    across(&["-vc", r"(GATTACA)(?=.*\1)"]).prints("a.fa:0\nb.fa:2\n");
    across(&["-hm1", "-A1", "^TT"]).prints(GENOMES[0].1);
}

#[test]
fn a_malformed_file_of_sequences_is_left_out_whole() {
    let folder = Folder::with(&[("a", ">a\nACGT\n"), ("b", ">b\nACGT\n>c\nA>C\n")]);
    (folder.run(&["--fasta", "--across", r"(ACGT)(?=.*\1)", "a", "b"])).is_refused("b: line 4");
}

#[test]
fn the_limits_apply_to_the_whole_text() {
    let text = "some text\n".repeat(70);
    let folder = Folder::with(&[("a", &text), ("b", &text), ("hard", &hard_line())]);
    (folder.run(&["--across", "--max-memory=1K", "-c", "text", "a"])).prints("70\n");
    (folder.run(&["--across", "--max-memory=1K", "-c", "text", "a", "b"]))
        .is_refused("--max-memory=1K");
    let outcome = folder.run(&[
        "--across",
        "--timeout=0.05",
        "-L",
        &hard_pattern(),
        "a",
        "hard",
        "b",
    ]);
    outcome.is_refused("undecided").says("--timeout=0.05");
}

#[test]
fn other_kinds_of_record_are_refused() {
    search(&["--across", "--paragraph", "a"], "a\n").is_refused("--paragraph");
}

#[cfg(unix)]
#[test]
fn more_inputs_are_joined_than_can_be_open() {
    let folder = Folder::new();
    (0..100).for_each(|number| {
        folder.write(
            format!("{number:02}"),
            format!("{}\n", number % 99).repeat(9),
        )
    });
    let mut shell = folder.program("sh");
    shell.args([
        "-c",
        r#"ulimit -n 32 && exec "$@""#,
        "sh",
        crate::harness::PROGRAM,
    ]);
    // With tiny chunks every file is mapped.
    shell.env(crate::harness::CHUNK_SIZE, "1");
    run(shell.args(["--across", "-j2", "-rl", IN_A_LATER_FILE])).prints("00\n");
}

#[test]
fn indentation_is_not_searched_and_is_printed() {
    let ignoring =
        |options: &[&str], text: &str| search(&[&["--ignore-indent"], options].concat(), text);
    let text = "\t x = x; \r\ny = x;\n \n  z = z;";
    ignoring(&["-n", r"^(\w) = \1;$"], text).prints("1:\t x = x; \r\n4:  z = z;\n");
    ignoring(&["-ob", "--column", r"^(\w) = \1;$"], text).prints("3:2:x = x;\n3:22:z = z;\n");
    ignoring(&["--replace=<$0>", "-m1", "^x.*"], text).prints("\t <x = x;> \r\n");
    ignoring(&["-n", "-B1", "^$"], "a\n\t\nb\n  ").prints("1-a\n2:\t\n3-b\n4:  \n");
    ignoring(&["-vc", r"\s$|^\s"], text).prints("4\n");
    ignoring(&["-z", r"^a\nb$"], " a \n b \0c\0").prints(" a \n b \0");
    ignoring(&["--paragraph", "-o", r"b\nc$"], "a\n\n b \n c \n").prints("b \n c\n\n");
}

#[test]
fn a_match_touches_the_blank_lines_inside_it() {
    let text = "  open();\n\n \t\n  read(); \n\nopen();\nread();\n";
    let ignoring = |options: &[&str]| {
        search(
            &[&["--ignore-indent", "--multiline"], options].concat(),
            text,
        )
    };
    let block = r"^((?:.*\n){2,})(?=[\s\S]*^\1)";
    ignoring(&["-n", "--copies", block])
        .prints("1:  open();\n2:\n3: \t\n4:  read(); \n6-1-copy of \\1\n");
    ignoring(&[
        "-o",
        "--format=${1.line}:${1.column}-${1.last_line} ${1.start}-${1.end}",
        block,
    ])
    .prints("1:3-4 2-25\n");
    ignoring(&["^$"]).finds_nothing();
}
