//! Bounds, limits, undecided records and statistics.

use crate::harness::{Folder, hard_line, hard_pattern, numbers, run, search};

const CROSSING: &str = r"(.+)(.+)\2\1\2";

/// Searches for `ok` in a text whose second line cannot be decided.
fn search_past_hard_line(options: &[&str]) -> crate::harness::Outcome {
    let pattern = hard_pattern();
    search(
        &[options, &["-e", &pattern, "-e", "ok"]].concat(),
        format!("no\n{}ok\n", hard_line()),
    )
}

#[test]
fn explain_gives_the_bound_and_reads_nothing() {
    for (pattern, bound) in [
        ("a+", "linear"),
        (r"(a+)b\1", "quadratic"),
        (CROSSING, "polynomial"),
    ] {
        let outcome = Folder::new().run(&["--explain", pattern, "absent"]);
        assert!(
            outcome
                .stdout
                .starts_with(format!("bound: {bound}\n").as_bytes()),
            "{outcome:?}"
        );
        assert_eq!(outcome.status, Some(0));
    }
}

#[test]
fn explain_names_the_pattern_that_a_group_is_in() {
    let outcome = Folder::new().run(&["--explain", "-e", r"(a+)\1", "-e", "x", "-e", r"(b+)x\1"]);
    let text = outcome.stdout.to_string();
    let place = |words| text.find(words).expect(&text);
    assert!(place("group 1 of pattern 1 ") < place("group 1 of pattern 3 "));
}

#[test]
fn a_guarantee_refuses_a_worse_bound() {
    search(&["--guarantee", r"(a+)b\1"], "aba\n").prints("aba\n");
    search(&["--guarantee", CROSSING], "abbab\n").is_refused("quadratic");
    search(&["--guarantee=linear", r"(a+)b\1"], "aba\n").is_refused("linear");
}

#[test]
fn every_engine_gives_the_same_answer() {
    for engine in ["auto", "interval", "general"] {
        search(&["--engine", engine, "-o", r"(a+)b\1"], "aaba\nab\n").prints("aba\n");
    }
    assert_eq!(
        search(&["--engine=interval", CROSSING], "abbab\n").status,
        Some(2)
    );
}

#[test]
fn an_undecided_line_is_named_and_the_search_goes_on() {
    search_past_hard_line(&["--timeout=0.2", "-n"])
        .gives(2, "3:ok\n")
        .says("input: line 2 is undecided")
        .says("--timeout=0.2");
    search_past_hard_line(&["--max-memory=1M", "-s"])
        .gives(2, "ok\n")
        .says("--max-memory=1M");
}

#[test]
fn an_undecided_line_is_neither_printed_nor_counted() {
    let limited = |option| search_past_hard_line(&["--max-memory=1M", option]);
    limited("-v").gives(2, "no\n");
    limited("-vc").gives(2, "1\n");
    limited("-c").gives(2, "1\n");
    limited("-B2").gives(2, "no\n--\nok\n");
    limited("-l").gives(2, "input\n");
    limited("-q").gives(0, "");
}

#[test]
fn a_file_with_an_undecided_line_is_not_listed_as_without_match() {
    let folder = Folder::with(&[("easy", "no\n"), ("hard", &hard_line())]);
    folder
        .run(&["--max-memory=1M", "-L", &hard_pattern(), "hard", "easy"])
        .gives(2, "easy\n");
}

#[test]
fn a_slow_line_beyond_the_last_one_needed_is_abandoned() {
    let text = format!("ok\n{}", hard_line().repeat(3));
    for (option, expected) in [
        ("-q", ""),
        ("-l", "input\n"),
        ("-m1", "ok\n"),
        ("-om1", "ok\n"),
    ] {
        search(&[option, "-e", &hard_pattern(), "-e", "ok"], &text).prints(expected);
    }
}

#[test]
fn stats_credit_a_text_that_is_searched_whole_to_its_engine() {
    for option in ["--multiline", "--across"] {
        let outcome = search(
            &[option, "--stats", "--engine=general", "-c", r"(.)\n\1"],
            "a\na\nb\n",
        );
        outcome
            .says("chunk filter: 0\n")
            .says("general engine: 3\n");
    }
}

#[test]
fn stats_end_where_the_search_stops() {
    let outcome = search(&["--stats", "--engine=general", "-l", "^3"], numbers(9));
    outcome.says("bytes searched: 6\nrecords searched: 3\n");
}

#[test]
fn stats_account_for_every_record() {
    let folder = Folder::with(&[("f", &numbers(99)), ("g", "aa")]);
    for engine in ["--engine=auto", "--engine=general"] {
        let outcome = run(&mut folder.command(&["--stats", engine, "-ch", r"(.+)\1", "f", "g"]));
        outcome
            .gives(0, "9\n1\n")
            .says("files searched: 2\nbytes searched: 290\n");
        outcome.says("records searched: 100\nrecords selected: 10\n");
        let stages = outcome
            .stderr
            .lines()
            .filter(|line| line.starts_with("settled by"));
        let settled = stages.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap());
        assert_eq!(settled.sum::<u64>(), 100);
    }
}
