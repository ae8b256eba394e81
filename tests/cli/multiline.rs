//! `--multiline`, `--copies`, `--count-matches` and `--passthru`.

use bstr::ByteSlice;
use serde_json::{Value, json};

use crate::harness::{
    Folder, Outcome, hard_line, hard_pattern, next_output, run_piped, search, start,
};

const TEXT: &str = "x a\nb a\nb y\nz\nq a\nb\n";
const TWIN: &str = r"^(\w+)$(?=[\s\S]*?^\1$)";

#[track_caller]
fn multiline(arguments: &[&str], text: impl AsRef<[u8]>) -> Outcome {
    search(&[&["--multiline"], arguments].concat(), text)
}

#[test]
fn every_line_that_a_match_touches_is_selected() {
    multiline(&["-n", r"a\nb"], TEXT).prints("1:x a\n2:b a\n3:b y\n5:q a\n6:b\n");
    multiline(&["-c", r"a\nb"], TEXT).prints("5\n");
    multiline(&["-vn", r"a\nb"], TEXT).prints("4:z\n");
    multiline(&["-vc", r"a\nb"], TEXT).prints("1\n");
    multiline(&["-l", r"y\nz"], TEXT).prints("input\n");
    // A line's ending belongs to it.
    multiline(&["-n", r"y\n"], TEXT).prints("3:b y\n");
    multiline(&["-n", r"\nz"], TEXT).prints("3:b y\n4:z\n");
}

#[test]
fn max_count_and_context_go_by_lines() {
    multiline(&["-nm1", r"a\nb"], TEXT).prints("1:x a\n");
    multiline(&["-nm4", "-A1", r"a\nb"], TEXT).prints("1:x a\n2:b a\n3:b y\n4-z\n5:q a\n6-b\n");
    multiline(&["-cm4", r"a\nb"], TEXT).prints("4\n");
    multiline(&["-onm1", r"a\nb"], TEXT).prints("1:a\n");
    multiline(&["-nB1", r"x a\n|q a\nb"], TEXT).prints("1:x a\n--\n4-z\n5:q a\n6:b\n");
    multiline(&["-vnC1", r"a\nb"], TEXT).prints("3-b y\n4:z\n5-q a\n");
    multiline(&["-vnm1", r"x a\nb"], TEXT).prints("3:b y\n");
}

#[test]
fn anchors_and_the_dot_heed_lines_in_every_dialect() {
    for dialect in ["-s", "-E", "-G", "-P"] {
        multiline(&[dialect, "-n", r"^z\sq a$"], TEXT).prints("4:z\n5:q a\n");
        multiline(&[dialect, "y.z"], TEXT).finds_nothing();
        multiline(&[dialect, "--multiline-dotall", "y.z"], TEXT).prints("b y\nz\n");
        multiline(&[dialect, "-x", r"z\sq a"], TEXT).prints("z\nq a\n");
    }
    multiline(&["-n", r"\A.|.\n\z"], TEXT).prints("1:x a\n6:b\n");
    multiline(&[r"(?s)y.z"], TEXT).prints("b y\nz\n");
}

#[test]
fn nothing_lies_after_the_last_line() {
    multiline(&[r"\z"], "a\n").finds_nothing();
    multiline(&[r"\z"], "").finds_nothing();
    multiline(&["-n", r"\z"], "a\nb").prints("2:b\n");
    multiline(&["--replace=!", r"\z"], "a\nb").prints("b!\n");
}

#[test]
fn places_are_true() {
    multiline(&["-nb", "--column", r"a\nb"], TEXT)
        .prints("1:3:0:x a\n2:1:4:b a\n3:1:8:b y\n5:3:14:q a\n6:1:18:b\n");
    multiline(&["-onb", "--column", r"a\nb"], TEXT)
        .prints("1:3:2:a\n2:1:4:b\n2:3:6:a\n3:1:8:b\n5:3:16:a\n6:1:18:b\n");
    multiline(&["-nb", "--replace=X", r"\w a\n\w|z"], "q a\nb\nz\n").prints("1:0:X\n3:6:X\n");
    multiline(&["-on", "--column", "--replace=X", r"a\nb"], TEXT).prints("1:3:X\n2:3:X\n5:3:X\n");
}

#[test]
fn a_replacement_may_join_lines_and_take_text_from_any() {
    multiline(&["--replace=$1", r"\b(\w+)\s+\1\b"], "it is\nis so\nno\n").prints("it is so\n");
    multiline(&["-n", "--replace=[$0]", r"y\nz"], TEXT).prints("3:b [y\n4:z]\n");
    multiline(&["--replace=$1", r"x(?=[\s\S]*(y))"], TEXT).prints("y a\n");
    multiline(
        &["--passthru", "--replace=", r"^(\w+)\n(?=\1$)"],
        "a\nb\nb\nb\nc\n",
    )
    .prints("a\nb\nc\n");
}

#[test]
fn saved_files_give_the_same_lines() {
    let pattern = r"^(\w+)\n\1$";
    multiline(&["-nb", pattern], "go\r\nso\r\nso\r\n").prints("2:4:so\r\n3:8:so\r\n");
    multiline(&["-ob", pattern], "\u{FEFF}so\r\nso").prints("3:so\n7:so\n");
    multiline(&["-c", r"o\r\ns"], "so\r\nso\r\n").prints("2\n");
    let wide: Vec<_> = "\u{FEFF}é\r\né\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    multiline(&["-n", pattern], wide).prints("1:é\r\n2:é\r\n");
    multiline(&["-zn", r"a\x00b"], "x\0a\0b\0").prints("2:a\x003:b\0");
    multiline(&[pattern], "so\nso\n\0")
        .gives(0, "")
        .says("binary file matches");
}

#[test]
fn colour_stops_at_each_line_end() {
    let red = |text| format!("\x1B[01;31m\x1B[K{text}\x1B[m\x1B[K");
    multiline(&["--color=always", r"y\nz"], TEXT).prints(format!("b {}\n{}\n", red("y"), red("z")));
    let green = "\x1B[01;32m\x1B[Kso\x1B[m\x1B[K";
    multiline(
        &["--color=always", "--highlight-refs", "-A2", TWIN],
        "so\ngo\nso\n",
    )
    .prints(format!("{green}\ngo\n{green}\n"));
    multiline(&["-M3", r"d\ne"], "abcd\nefgh\n").prints("[...]bcd\nefg[...]\n");
}

#[test]
fn copies_follow_the_lines_of_their_match() {
    multiline(&["-Hn", "--copies", TWIN], "so\ngo\nso\ngo\n")
        .prints("input:1:so\ninput-3-1-copy of \\1\ninput:2:go\ninput-4-1-copy of \\1\n");
    multiline(&["--copies", r"(\w+)\s+\1"], "x\r\na so\r\n so\r\n")
        .prints("a so\r\n so\r\n3-2-copy of \\1\n");
    search(&["-o", "--copies", r"(a)(b)\2\1"], "x\n-abba\n")
        .prints("abba\n2-4-copy of \\2\n2-5-copy of \\1\n");
    search(&["--paragraph", "--copies", r"(b)\n.\1"], "a\n\nb\n b\n")
        .prints("b\n b\n\n4-2-copy of \\1\n");
    search(&["-v", "--copies", "-C1", r"(a)\1"], "aa\nb\n").prints("aa\nb\n");
}

#[test]
fn json_has_one_message_for_neighbouring_lines() {
    let folder = Folder::new();
    let command = folder.command(&["--multiline", "--json", "--copies", TWIN]);
    let output = run_piped(command, "x\nso\ngo\ny\nso\ngo\n").stdout;
    let message: Value = serde_json::from_slice(output.lines().nth(1).unwrap()).unwrap();
    let data = &message["data"];
    assert_eq!(
        (&data["lines"]["text"], &data["line_number"]),
        (&json!("so\ngo\n"), &json!(2))
    );
    let copy = json!({"group": 1, "match": {"text": "go"}, "line_number": 6, "column": 1, "start": 11, "end": 13});
    assert_eq!(data["submatches"][1]["copies"], json!([copy]));
    assert_eq!(data["submatches"][1]["groups"][0]["start"], 3);
}

#[test]
fn a_pattern_that_stays_within_lines_is_searched_as_they_arrive() {
    let folder = Folder::new();
    let mut child = start(&mut folder.command(&["--multiline", r"^(.)\1$"]));
    std::io::Write::write_all(child.stdin.as_mut().unwrap(), b"ab\naa\n").unwrap();
    assert_eq!(&next_output(&mut child), b"aa\n");
    crate::harness::finish(child).prints("");
}

#[test]
fn the_limits_apply_to_the_whole_input() {
    let folder = Folder::new();
    let command = folder.command(&["--multiline", "--max-memory=1K", "-vc", r"a\nb"]);
    run_piped(command, "x\n".repeat(600))
        .gives(2, "0\n")
        .says("as one text, is undecided");
    let pattern = hard_pattern() + r"\n";
    let command = folder.command(&["--multiline", "--max-memory=4M", "-v", &pattern]);
    run_piped(command, format!("x\n{}", hard_line())).is_refused("undecided");
}

#[test]
fn other_records_are_refused() {
    for option in ["--paragraph", "--fasta"] {
        multiline(&[option, "a"], "").is_refused(option);
    }
}

#[test]
fn matches_are_counted_as_they_would_be_listed() {
    search(&["--count-matches", r"(.)\1|x*"], "aabb\nc\ndd\n").prints("3\n");
    search(&["--count-matches", "-c", r"(.)\1"], "aabb\n").prints("1\n");
    search(&["--count-matches", "-m1", r"(.)\1"], "aabb\ndd\n").prints("2\n");
    search(&["--count-matches", "a"], "aa\0a\na\n").prints("4\n");
    search(&["--count-matches", "z"], "a\n").gives(1, "0\n");
    multiline(&["--count-matches", r"a\nb"], TEXT).prints("3\n");
}

#[test]
fn an_empty_match_is_listed_if_its_template_names_text() {
    search(&["-ob", "--replace=$1", "(?=(GTG))"], "GTGTGA\n").prints("0:GTG\n2:GTG\n");
    search(
        &["--count-matches", "--replace=$1", "(?=(GTG))"],
        "GTGTGA\n",
    )
    .prints("2\n");
    search(&["-o", "--replace=x$1", "(b*)"], "ab\n").prints("xb\n");
}

#[test]
fn passthru_loses_no_line() {
    let doubled = r"\b(\w+) \1\b";
    search(
        &["--passthru", "-n", "--replace=$1", doubled],
        "a\nso so\nb\n",
    )
    .prints("1-a\n2:so\n3-b\n");
    search(&["--passthru", doubled], "a\r\nb\r\n").gives(1, "a\r\nb\r\n");
    search(
        &["--passthru", "-m1", "--replace=$1", doubled],
        "a a\nb b\n",
    )
    .prints("a\nb b\n");
    search(&["--passthru", "-m0", doubled], "a a\n").gives(1, "a a\n");
    search(&["--passthru", "-f", "/dev/null"], "a\n").gives(1, "a\n");
    search(&["--passthru", "-o", doubled], "a\nx b b\n").prints("a\nb b\n");
    search(&["--passthru", "-A0", doubled], "a\nb b\n").prints("b b\n");
    search(&["--passthru", "--paragraph", "b"], "a\n\nb\n").prints("a\n\nb\n\n");
    search(&["--passthru", "z"], "a\0\n")
        .gives(1, "")
        .says("add -a");
}

#[test]
fn a_count_never_cuts_a_match_that_is_replaced() {
    let arguments = ["-m1", "--passthru", "--replace=X", r"a\nb"];
    multiline(&arguments, "a\nb\nc\na\nb\n").prints("X\nc\na\nb\n");
}
