//! Which files are searched.

use crate::harness::Folder;

fn tree() -> Folder {
    let names = [
        "t/b.rs",
        "t/a.py",
        "t/.hidden",
        "t/out/c.rs",
        "t/z/{x}1",
        "t/.git/HEAD",
    ];
    let folder = Folder::with(&names.map(|name| (name, "aa\n")));
    folder.write("t/.gitignore", "out/\n");
    folder
}

#[track_caller]
fn lists(options: &[&str], expected: &str) {
    let expected: String = expected
        .split_whitespace()
        .map(|name| format!("t/{name}\n"))
        .collect();
    tree()
        .run(&[&["-rl", r"(a)\1", "t"], options].concat())
        .prints(expected);
}

#[test]
fn a_directory_is_walked_whole_in_name_order() {
    lists(&[], ".git/HEAD .hidden a.py b.rs out/c.rs z/{x}1");
}

#[test]
fn names_are_shown_as_they_were_typed() {
    let folder = Folder::with(&[("d/f", "a\n")]);
    folder.run(&["-r", "a"]).prints("d/f:a\n");
    folder.run(&["-r", "a", "."]).prints("./d/f:a\n");
    folder.run(&["-r", "a", "d//"]).prints("d/f:a\n");
    folder.run(&["-r", "a", "d/f"]).prints("a\n");
}

#[test]
fn a_directory_is_an_error_unless_it_is_walked_or_skipped() {
    let folder = Folder::with(&[("d/f", "a\n")]);
    folder
        .run(&["a", "d", "d/f"])
        .gives(2, "d/f:a\n")
        .says("rgrefs: d: ");
    folder.run(&["-d", "skip", "a", "d"]).finds_nothing();
    folder.run(&["-r", "-d", "skip", "a", "d"]).finds_nothing();
}

#[test]
fn the_last_rule_that_matches_a_name_decides() {
    lists(&["--include=*.rs"], "b.rs out/c.rs");
    lists(&["--include=*.rs", "--exclude=b*"], "out/c.rs");
    lists(
        &["--exclude=*.??", "--include=b*", "--exclude=[.H]*"],
        "b.rs z/{x}1",
    );
    lists(
        &["--exclude-dir=out/", "--exclude-dir=.*", "--exclude-dir=z"],
        ".hidden a.py b.rs",
    );
}

#[test]
fn wildcards_are_those_of_the_shell() {
    lists(&["--include={x}[[:digit:]]"], "z/{x}1");
    lists(&["--include=[!b-z].*"], "a.py");
    lists(
        &[r"--include=\a.py", "--include=[z-a]", "--include=["],
        "a.py",
    );
}

#[test]
fn rules_apply_to_operands_and_may_come_from_a_file() {
    let folder = tree();
    folder.write("rules", "*.py\r\n\nout/*\n");
    folder
        .run(&[
            "-l",
            "--exclude-from=rules",
            "a",
            "t/a.py",
            "t/b.rs",
            "t/out/c.rs",
        ])
        .prints("t/b.rs\n");
    folder
        .run(&["-r", "--exclude-dir=t", "a", "t"])
        .finds_nothing();
}

#[test]
fn ripgreps_filters_work_when_they_are_asked_for() {
    lists(&["--gitignore"], "a.py b.rs z/{x}1");
    lists(&["-t", "rust", "-tpy"], "a.py b.rs out/c.rs");
    lists(&["-g", "*.{rs,py}", "-g", "!t/out/**"], "a.py b.rs");
    lists(&["--gitignore", "--type=rust"], "b.rs");
    tree()
        .run(&["-c", "--gitignore", "-tpy", "a", "t/out/c.rs"])
        .prints("1\n");
}

#[cfg(unix)]
#[test]
fn links_inside_directories_are_followed_only_by_capital_r() {
    let folder = Folder::with(&[("d/f", "a\n"), ("elsewhere/g", "a\n")]);
    std::os::unix::fs::symlink("../elsewhere", folder.path("d/link")).unwrap();
    folder.run(&["-rl", "a", "d"]).prints("d/f\n");
    folder.run(&["-Rl", "a", "d"]).prints("d/f\nd/link/g\n");
    folder.run(&["-rl", "a", "d/link"]).prints("d/link/g\n");
    std::os::unix::fs::symlink("nowhere", folder.path("elsewhere/broken")).unwrap();
    folder
        .run(&["-rl", "a", "elsewhere"])
        .prints("elsewhere/g\n");
    folder
        .run(&["-Rl", "a", "elsewhere"])
        .gives(2, "elsewhere/g\n")
        .says("broken");
}

#[test]
fn a_type_without_recursion_brings_a_note() {
    let folder = Folder::with(&[("src/a.rs", "so\n")]);
    folder
        .run(&["-t", "rust", "so", "src"])
        .gives(2, "")
        .says("add -r");
    folder.run(&["-t", "rust", "so", "src/a.rs"]).prints("so\n");
    folder
        .run(&["-rt", "rust", "so", "src"])
        .prints("src/a.rs:so\n");
}

#[test]
fn a_bad_pattern_in_a_file_is_named_by_its_line() {
    let folder = Folder::with(&[("good", "a\nb"), ("bad", "a\n\n(b\n")]);
    folder
        .run(&["-e", "x\ny", "-f", "good", "-f", "bad", "good"])
        .is_refused("bad:3: ");
}

#[test]
fn a_directory_called_dash_is_searched() {
    let folder = Folder::with(&[("-/f", "a\n")]);
    for (operand, name) in [
        ("-/", "-/f"),
        ("-//", "-/f"),
        ("-/.", "-/./f"),
        ("./-", "./-/f"),
    ] {
        folder
            .run(&["-rl", "a", "--", operand])
            .prints(format!("{name}\n"));
    }
}
