//! Files that hold a NUL.

use crate::harness::{Folder, search};

const BINARY: &str = "hit\nmiss\0hit\0\x01\n";

#[test]
fn a_binary_file_is_only_said_to_match() {
    search(&["hit"], BINARY)
        .gives(0, "")
        .says("input: binary file matches");
    search(&["-s", "-C1", "miss"], BINARY)
        .gives(0, "")
        .says("binary file matches");
    search(&["absent"], BINARY).finds_nothing();
    search(&["-l", "hit"], BINARY).prints("input\n");
}

#[test]
fn nuls_end_the_lines_of_a_binary_file() {
    search(&["-cx", "hit"], BINARY).prints("2\n");
    search(&["-acx", "hit"], BINARY).prints("1\n");
}

#[test]
fn a_run_of_nuls_is_a_run_of_empty_lines() {
    let text = format!("hit{}hit", "\0".repeat(50));
    search(&["-c", "hit"], &text).prints("2\n");
    search(&["-c", "^$"], &text).prints("49\n");
    search(&["-vc", "hit"], &text).prints("49\n");
}

#[test]
fn a_binary_file_can_be_text_or_be_skipped() {
    search(&["-a", "miss"], BINARY).prints("miss\0hit\0\x01\n");
    search(&["-I", "hit"], BINARY).finds_nothing();
    search(&["-IL", "hit"], BINARY).gives(1, "input\n");
    search(&["-I", "--binary-files=text", "-c", "hit"], BINARY).prints("2\n");
}

#[test]
fn a_late_nul_makes_a_file_binary_from_its_line_on() {
    let filler = format!("{}\n", "-".repeat(999)).repeat(70);
    let folder = Folder::with(&[("f", &format!("hit\n{filler}hit\nhit\0\nhit\n"))]);
    folder
        .run(&["-n", "hit", "f"])
        .gives(0, "1:hit\n72:hit\n")
        .says("binary");
    folder.run(&["-m2", "hit", "f"]).prints("hit\nhit\n");
    folder.run(&["-c", "hit", "f"]).prints("4\n");
    folder.run(&["-Il", "hit", "f"]).prints("f\n");
    folder.run(&["-Ic", "hit", "f"]).gives(1, "0\n");
}
