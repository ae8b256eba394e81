//! `--format`, the notes on templates, `--overlapping` and `--check`.

use crate::harness::{Folder, hard_line, hard_pattern, search};

const DOUBLED: &str = r"\b(\w+) \1\b";

#[test]
fn a_format_has_groups_and_escapes() {
    let format =
        |template: &str| search(&["--format", template, r"(?<w>\w+) \k<w>"], "a so so b\n");
    format(r"$0|$1st|${1}|$w|${w}|$$|$ |\t\\\n").prints("a so so|sost|so|so|so|$|$ |\t\\\n b\n");
    format("").prints("a  b\n");
    search(
        &["-o", "--format=$1", r"(\S+) \1"],
        "${1.name}\\t ${1.name}\\t\n",
    )
    .prints("${1.name}\\t\n");
}

#[test]
fn case_and_length_go_by_characters() {
    let arguments = [
        "-so",
        "--format=${1.upper} ${1.copy.lower} ${1.length}",
        r"(?i)(\S+) \1",
    ];
    search(&arguments, "maß MAß\nοδος ΟΔΟΣ\n").prints("MASS maß 3\nΟΔΟΣ οδος 4\n");
    search(&arguments, b"a\xE9\xE9 A\xE9\xE9\n").prints(b"A\xE9\xE9 a\xE9\xE9 3\n");
    search(&[&["--no-unicode"], &arguments[..]].concat(), "aé Aé\n").prints("Aé aé 3\n");
}

#[test]
fn fields_give_the_place_of_a_group_and_of_its_first_copy() {
    let template = "--format=${0.name} ${1.line}-${1.last_line}:${1.column} ${1.start}-${1.end} \
                    ${1.copies} ${1.copy.line}-${1.copy.last_line}:${1.copy.column} ${1.copy.start}";
    search(
        &["-o", template, r"(so)(?: \1)+"],
        "\u{FEFF}no\né so so so\n",
    )
    .prints("input 2-2:4 9-11 2 2-2:7 12\n");
    search(
        &["-o", "--multiline", template, r"(a\nb\n)\1"],
        "-\r\n-a\r\nb\r\na\r\nb\r\n",
    )
    .prints("input 2-3:2 4-10 1 4-5:1 10\n");
    search(
        &["-o", "--paragraph", template, r"(b)\n\1"],
        "a\n\nab\r\nb\n",
    )
    .prints("input 3-3:2 4-5 1 4-4:1 7\n\n");
}

#[test]
fn what_is_unset_gives_nothing() {
    let template =
        "--format=<${2.line}${2.copies}${2.copy}|${3.copies}${3.copy.start}|${n.length}>";
    let arguments = ["-o", template, "-e", r"(a)\1(b)?()", "-e", "(?<n>cc)"];
    search(&arguments, "aa cc\n").prints("<|0|>\n<||2>\n");
}

#[test]
fn a_format_is_checked_before_anything_is_searched() {
    for (template, words) in [
        ("$2", "group 2"),
        ("$word", "\"word\""),
        ("${1.colour}", "\"colour\""),
        ("${1.copy.copies}", "a copy has no field"),
        ("${1.}", "no field"),
        ("${}", "number or the name"),
        ("${1", "never closed"),
        (r"\q", r"\q"),
        (r"\1", "write $1"),
        ("$&", "write $0"),
        ("a\\", "lone backslash"),
    ] {
        let outcome = Folder::new().run(&["--format", template, DOUBLED, "absent"]);
        assert!(!outcome.is_refused(words).stderr.contains("absent"));
    }
}

#[test]
fn of_the_two_templates_the_last_counts() {
    search(&["--format=$9", "-s", r"--replace=\t", DOUBLED], "so so\n").prints("\\t\n");
    search(&["--replace=$9", r"--format=\t", DOUBLED], "so so\n").prints("\t\n");
}

#[test]
fn what_replace_leaves_as_it_is_gets_a_note() {
    for template in [r"\L", r"\U", r"\t", r"\n", "$&", "${1.upper}"] {
        let outcome = search(&["--replace", template, DOUBLED], "so so\n");
        outcome.gives(0, format!("{template}\n")).says("--format");
    }
    search(&["--replace=$2", DOUBLED], "so so\n")
        .gives(0, "\n")
        .says("group 2");
    search(&["--replace=${x}", DOUBLED], "so so\n")
        .gives(0, "\n")
        .says("\"x\"");
    search(&["--replace=$$&${x-y}", DOUBLED], "so so\n").prints("$&${x-y}\n");
}

#[test]
fn in_a_sequence_offsets_count_letters() {
    let text = ">one first\nTTGAT\nTACAG\nATTAC\n";
    let fasta =
        |options: &[&str]| search(&[&["--fasta"], options, &[r"(GATTA).*\1"]].concat(), text);
    let template =
        "--format=${1.name} ${1.start}-${1.end} ${1.length} ${1.copy.line}:${1.copy.column}";
    fasta(&["-o", template]).prints("one\t2\t14\tone 2-7 5 3:5\n");
    fasta(&[template]).prints(">one first\nTTone 2-7 5 3:5C\n");
    fasta(&["-o", "--format="]).prints("one\t2\t14\n");
    fasta(&["-o", "--replace="]).prints("one\t2\t14\t\n");
}

#[test]
fn overlapping_matches_each_end_later_than_all_before() {
    let overlapping =
        |options: &[&str], text: &str| search(&[&["--overlapping"], options].concat(), text);
    overlapping(&["-ob", r"(.{4,})(?=.*\1)"], "AAGGTTCCAGGTTCCTAAGGC\n")
        .prints("0:AAGG\n1:AGGTTCC\n");
    overlapping(&["-ob", "a*"], "baaba\n").prints("1:aa\n4:a\n");
    overlapping(&["--count-matches", "éaé"], "éaéaé\néaé\n").prints("3\n");
    overlapping(
        &["-o", "--format=${0.start}", "-e", "ab", "-e", "bc"],
        "abc\n",
    )
    .prints("0\n1\n");
    overlapping(&["--multiline", "-on", r".\n."], "a\nb\nc\n").prints("1:a\n2:b\n2:b\n3:c\n");
    overlapping(&["--copies", r"(.).\1"], "abab\n")
        .prints("abab\n1-3-copy of \\1\n1-4-copy of \\1\n");
    overlapping(&["--fasta", "-o", "CAGCAG"], ">s\nCAGCA\nGCAG\n")
        .prints("s\t0\t6\tCAGCAG\ns\t3\t9\tCAGCAG\n");
    let red = |text| format!("\x1B[01;31m\x1B[K{text}\x1B[m\x1B[K");
    overlapping(&["--color=always", "aba"], "-ababa-\n").prints(format!(
        "-{}{}-\n",
        red("aba"),
        red("ba")
    ));
    overlapping(&["--replace=x", "aba"], "ababa\n").is_refused("-o");
}

#[test]
fn a_check_fails_if_something_is_found() {
    search(&["--check", DOUBLED], "so so\n")
        .gives(1, "so so\n")
        .is_silent();
    search(&["--check", DOUBLED], "so\n").prints("");
    search(&["--check", "-q", DOUBLED], "so so\n").finds_nothing();
    search(&["--check", "-m0", DOUBLED], "so so\n").prints("");
    let folder = Folder::with(&[("twice", "so so\n"), ("hard", &hard_line())]);
    folder
        .run(&["--check", "-q", DOUBLED, "absent", "twice"])
        .is_refused("absent");
    (folder.run(&["--check", "--timeout=0.01", &hard_pattern(), "hard"])).is_refused("undecided");
}
