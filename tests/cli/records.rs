//! Records other than lines.

use crate::harness::search;

const ACROSS: &str = r"\b(\w+)\s+\1\b";
const PROSE: &str = "\nthe\n\nthe end\nend it\n\n\n\nnone\n\nso\nso";

#[test]
fn nul_ends_a_record_under_z() {
    let text = "a\na\0b\0c c";
    search(&["-zn", ACROSS], text).prints("1:a\na\x003:c c\0");
    search(&["-zo", ACROSS], "x a\na y\0").prints("a\na\0");
    search(&["-zvc", ACROSS], text).prints("1\n");
    search(&["-z0", ACROSS], text).prints("a\na\0--\nc c\0");
}

#[test]
fn paragraphs_are_numbered_by_their_first_line() {
    search(&["--paragraph", "-nb", ACROSS], PROSE)
        .prints("4:6:the end\nend it\n\n11:30:so\nso\n\n");
    search(&["--paragraph", "-vc", ACROSS], PROSE).prints("2\n");
    search(&["--paragraph", "-x", "none"], PROSE).prints("none\n\n");
    search(&["--paragraph", "-c", ""], "\n\n\n").gives(1, "0\n");
}

#[test]
fn context_counts_records() {
    search(&["--paragraph", "-B1", "^so"], PROSE).prints("none\n\nso\nso\n\n");
    search(&["--record-separator=;", "-A1", "[ad]"], "a;b;c;d").prints("a;b;--\nd;");
}

#[test]
fn paragraphs_saved_on_windows_match_alike() {
    let saved = PROSE.replace('\n', "\r\n") + "\r\n";
    search(&["--paragraph", "-n", r"(\w+)\n\1"], &saved)
        .prints("4:the end\r\nend it\r\n\r\n11:so\r\nso\r\n\r\n");
    search(&["--paragraph", "--replace=$1", r"(end)\n\1"], &saved).prints("the end it\r\n\r\n");
}

#[test]
fn a_separator_may_be_long_and_may_overlap_itself() {
    search(
        &[r"--record-separator=\n%\n", "-n", ACROSS],
        "a\nb\n%\nc\nc\n%\n",
    )
    .prints("4:c\nc\n%\n");
    search(
        &[r"--record-separator=.\n%\n", "-x", "b"],
        "a.\r\n%\nb.\n%\r\n",
    )
    .prints("b.\n%\r\n");
    search(&["--record-separator=--", "-b", ""], "a-----b").prints("0:a--3:--5:-b--");
    search(&[r"--record-separator=\0\t\\", "-c", "^.$"], "a\0\t\\b").prints("2\n");
}
