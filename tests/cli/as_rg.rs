//! `--as=rg`. `ripgrep` compares it with the real one.

use std::fs::File;
use std::time::{Duration, SystemTime};

use bstr::ByteSlice;

use crate::compressed::gzip;
use crate::harness::{CHUNK_SIZE, Folder, Outcome, run, run_piped};

fn tree() -> Folder {
    Folder::with(&[
        (".git/HEAD", ""),
        (".gitignore", "*.log\n"),
        (".hidden", "so so\n"),
        ("a.txt", "x\n  so so go go\ny\n"),
        ("skip.log", "so so\n"),
        ("sub/b.md", "So\n"),
    ])
}

/// Runs on one thread, and in tiny chunks on several.
#[track_caller]
fn rg(folder: &Folder, arguments: &[&str]) -> Outcome {
    let command = |threads| folder.command(&["--as=rg", "--sort=path", threads]);
    let alone = run(command("-j1").args(arguments));
    run(command("-j3").args(arguments).env(CHUNK_SIZE, "2"))
        .gives(alone.status.unwrap(), &alone.stdout);
    alone
}

#[test]
fn the_directory_is_walked_unless_input_is_piped() {
    let folder = tree();
    rg(&folder, &["-Sl", "so"]).prints("a.txt\nsub/b.md\n");
    rg(&folder, &["-uul", "so"]).prints(".hidden\na.txt\nskip.log\n");
    rg(&folder, &["--files", "-Ttxt", "."]).prints("./sub/b.md\n");
    rg(&folder, &["--files", "--sortr=path", "-0"]).prints("sub/b.md\0a.txt\0");
    rg(&folder, &["-g", "*.c", "so"]).is_refused("No files were searched");
    run_piped(folder.command(&["--as=rg", "-H", "so"]), "also\n").prints("<stdin>:also\n");
    run_piped(folder.command(&["--as=rg", "-f-"]), "So\r\n").prints("sub/b.md:So\n");
}

#[test]
fn files_can_be_sorted_by_time() {
    let folder = tree();
    let file = File::options()
        .write(true)
        .open(folder.path("sub/b.md"))
        .unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1))
        .unwrap();
    rg(&folder, &["--files", "--sort=modified"]).prints("sub/b.md\na.txt\n");
}

#[test]
fn references_need_no_flag() {
    let folder = tree();
    rg(&folder, &["--vimgrep", r"(\w+) \1"])
        .prints("a.txt:2:3:  so so go go\na.txt:2:9:  so so go go\n");
    rg(
        &folder,
        &["-Io", "-r", "$1a${2}b", "-e", "(s)o", "-e", "(y)"],
    )
    .prints("b\nb\nyb\n");
    rg(&folder, &["-Pc", "go{,2} "]).prints("a.txt:1\n");
    rg(&folder, &["--engine=auto", "-Io", r"s\Ko\h"]).prints("o \no \n");
}

#[test]
fn lines_have_ripgreps_shapes() {
    let folder = tree();
    rg(&folder, &["--heading", "-niB1", "so"])
        .prints("a.txt\n1-x\n2:  so so go go\n\nsub/b.md\n1:So\n");
    rg(&folder, &["--color=ansi", "-n", "So"]).prints(
        "\x1B[0m\x1B[35msub/b.md\x1B[0m:\x1B[0m\x1B[32m1\x1B[0m:\x1B[0m\x1B[1m\x1B[31mSo\x1B[0m\n",
    );
    rg(&folder, &["-IM5", "go"]).prints("[Omitted long matching line]\n");
    rg(
        &folder,
        &["-IM5", "--column", "--trim", "--max-columns-preview", "go"],
    )
    .prints("2:9:so so [... 2 more matches]\n");
    rg(
        &folder,
        &["-c", "--include-zero", "--path-separator=\\x5C", "go"],
    )
    .prints("a.txt:1\nsub\\b.md:0\n");
    rg(&folder, &["-Uc", r"x\n.*\ny", "a.txt"]).prints("1\n");
    rg(&folder, &["--stop-on-nonmatch", "x|y", "a.txt"]).prints("x\n");
}

#[test]
fn a_binary_file_is_left_at_the_read_that_holds_its_nul() {
    let text = format!("first\n{}near\n\0", "filler\n".repeat(10_000));
    let folder = Folder::with(&[("f", &text)]);
    let rg = |arguments: &[&str]| run(folder.command(&["--as=rg"]).args(arguments));
    let place = "(found \"\\0\" byte around offset 70011)";
    rg(&["first"]).prints(format!(
        "f:first\nf: WARNING: stopped searching binary file after match {place}\n"
    ));
    rg(&["near"]).finds_nothing();
    rg(&["-c", "first"]).finds_nothing();
    rg(&["--no-mmap", "near", "f"]).prints(format!("binary file matches {place}\n"));
    rg(&["near", "f"]).prints("near\n");
}

#[test]
fn compression_goes_by_the_name() {
    let folder = Folder::with(&[("plain.gz", "so, and no gzip\n")]);
    folder.write("f.gz", gzip("so\n"));
    rg(&folder, &["-z", "so"])
        .gives(2, "f.gz:so\n")
        .says("plain.gz: the gzip data is damaged");
}

#[test]
fn a_preprocessor_stands_between_the_file_and_the_search() {
    let folder = tree();
    rg(&folder, &["--pre=ls", "--pre-glob=*.md", "b|y"]).prints("a.txt:y\nsub/b.md:sub/b.md\n");
    rg(&folder, &["--pre=false", "so", "a.txt"]).is_refused("a.txt: false failed");
    rg(&folder, &["--pre=./a.txt", "so", "a.txt"]).is_refused("cannot start ./a.txt");
}

#[test]
fn the_file_of_arguments_comes_first() {
    let folder = tree();
    folder.write(
        ".rc",
        "\u{FEFF}# mine\r\n  --ignore-case\r\n\r\n-g\r\n*.md\r\n",
    );
    let configured = |arguments: &[&str]| {
        run(folder
            .command(&["--as=rg", "-l", "so"])
            .args(arguments)
            .env("RIPGREP_CONFIG_PATH", ".rc"))
    };
    configured(&[]).prints("sub/b.md\n");
    configured(&["-s"]).finds_nothing();
    configured(&["--no-config"]).prints("a.txt\n");
}

#[test]
fn mistakes_are_named() {
    let folder = tree();
    for (arguments, reason) in [
        (&["("][..], "rg: regex parse error"),
        (&[r"a\nb"], "--multiline"),
        (&["--hid", "a"], "unrecognized flag --hid"),
        (&["-A"], "missing value"),
        (&["--max-filesize=1k", "a"], "--max-filesize"),
        (&["--colors=match:fg:mauve", "a"], "mauve"),
        (
            &["-p", "--hyperlink-format=vscode", "a"],
            "--hyperlink-format",
        ),
        (&["-tnone-such", "a"], "none-such"),
    ] {
        rg(&folder, arguments).is_refused(reason);
    }
}

#[test]
fn it_describes_itself() {
    let folder = Folder::new();
    for (flag, words) in [
        ("-V", "ripgrep 15."),
        ("-h", "--no-ignore-vcs"),
        ("--type-list", "rust: *.rs\n"),
        ("--generate=man", "vimgrep"),
        ("--generate=complete-zsh", "#compdef rg"),
    ] {
        assert!(rg(&folder, &[flag]).stdout.contains_str(words), "{flag}");
    }
}

#[test]
fn an_unsorted_walk_finds_each_file_once() {
    let folder = Folder::with(&[("top", "a\n"), ("-/f", "a\n"), ("d0/.ignore", "f0\n")]);
    let mut expected = vec!["-/f".to_owned(), "top".to_owned()];
    for number in 0..300 {
        let name = format!("d{}/e{}/f{number}", number % 2, number % 7);
        folder.write(&name, "a\n");
        expected.extend((number > 0).then_some(name));
    }
    expected.sort();
    for arguments in [
        &["-l", "a"][..],
        &["--files"],
        &["-l", "a", "--", "d0", "-/", "top", "d1"],
    ] {
        let outcome = run(folder.command(&["--as=rg", "-j3"]).args(arguments));
        let mut names: Vec<_> = outcome.stdout.to_str().unwrap().lines().collect();
        names.sort_unstable();
        assert_eq!(names, expected);
    }
}

#[test]
fn passthru_selects_nothing_past_the_count() {
    let folder = Folder::with(&[("t", "a\nb\nc\n")]);
    rg(&folder, &["--passthru", "-nm1", "-rX", "[ab]", "t"]).prints("1:X\n2-b\n3-c\n");
}

#[test]
fn perl_patterns_have_the_classes_of_recent_pcre2() {
    let folder = Folder::with(&[("t", "\u{301}\n５\n٣\n€\n")]);
    for (class, members) in [
        (r"\p{Xwd}", "\u{301}\n５\n٣\n"),
        ("[[:xdigit:]]", "５\n"),
        ("[^[:alpha:][:punct:]\u{301}]", "５\n٣\n€\n"),
    ] {
        rg(&folder, &["-P", class, "t"]).prints(members);
    }
}

#[test]
fn the_corners_of_counts_context_and_endings_are_ripgreps() {
    let folder = Folder::with(&[
        ("t", "a\na\nb\n"),
        ("nul", "the first\0\nend\0so\0so\0so\n"),
    ]);
    rg(&folder, &["-Pnm1", "-A1", "a", "t"]).prints("1:a\n2-a\n");
    rg(&folder, &["-U", "--crlf", "-rX", r"a\nb", "t"]).prints("X\r\n");
    // The second match of `-U` hides a third, which `-v` finds.
    for text in ["{}{\n{}\nx\n", "{é}{\r\n{}\r\nx\n"] {
        folder.write("braces", text);
        rg(&folder, &["-Uvn", "--crlf", r"\{[^}]*\}", "braces"]).prints("3:x\n");
    }
    rg(&folder, &["-c", "^so", "nul"]).finds_nothing();
    let totals = run(&mut folder.command(&["--as=rg", "-vq", "--stats", "b", "t"])).stdout;
    assert!(totals.contains_str("2 matches\n"), "{totals}");
}

#[test]
fn pcre2_has_its_own_words_and_ripgrep_its_own_smart_case_for_it() {
    let folder = Folder::with(&[("f", "a\nA\nm²\n")]);
    for (flags, pattern, output) in [
        ("-Pi", "[[:upper:]]", "A\n"),
        ("-PS", "(?<Name>a)", "a\n"),
        ("-PS", r"\x41", "a\nA\n"),
        ("-Po", r"m\w", "m²\n"),
        ("-Po", r"m\B.\b", "m²\n"),
        ("-Pw", "m|a", "a\n"),
        ("-w", "m", "m²\n"),
    ] {
        rg(&folder, &[flags, pattern, "f"]).prints(output);
    }
}

#[test]
fn a_bracket_that_comes_first_in_a_class_hides_no_anchor() {
    let folder = Folder::with(&[("f", "oo\n")]);
    rg(&folder, &["-Uc", "[]^]|o", "f"]).prints("1\n");
    rg(&folder, &["-Uc", "[]]^|o", "f"]).prints("2\n");
}

#[test]
fn an_empty_file_is_no_compressed_one() {
    rg(&Folder::with(&[("f.gz", "")]), &["-z", "a", "f.gz"]).is_refused("cut short");
}

#[test]
fn copies_are_shown() {
    rg(&tree(), &["-o", "--copies", r"(so) \1", "a.txt"]).prints("so so\n2-6-copy of \\1\n");
}
