//! Inputs large enough to be mapped and shared out at the real chunk sizes.

use crate::harness::{Folder, numbers, run, run_piped};

#[test]
fn one_large_file_gives_the_same_output_on_any_number_of_threads() {
    let text = numbers(300_000);
    let folder = Folder::with(&[("f", &text)]);
    let is_doubled = |line: &str| line.len() == 6 && line[..3] == line[3..];
    let mut expected = Vec::new();
    for number in (1..300_000).filter(|number: &u32| is_doubled(&number.to_string())) {
        let (before, after) = (number - 1, number + 1);
        expected.push(format!(
            "{before}-{before}\n{number}:{number}\n{after}-{after}\n"
        ));
    }
    for threads in ["-j1", "-j2", "-j7"] {
        let command = || folder.command(&[threads, "-nC1", r"^(...)\1$"]);
        run(command().arg("f")).prints(expected.join("--\n"));
        run_piped(command(), &text).prints(expected.join("--\n"));
        run(&mut folder.command(&[threads, "-v", "x", "f"])).prints(&text);
    }
}

#[test]
fn many_files_come_out_in_order_with_their_errors() {
    let folder = Folder::new();
    let names: Vec<_> = (0..300).map(|index| format!("{index:03}")).collect();
    let mut expected = String::new();
    for (index, name) in names
        .iter()
        .enumerate()
        .filter(|(index, _)| index % 50 != 7)
    {
        let lines = index * 37 % 900;
        folder.write(name, numbers(lines));
        expected += &format!("{name}:{lines}\n");
    }
    let outcome = run(folder.command(&["-j4", "-c", "."]).args(&names));
    outcome.gives(2, expected);
    let missing: Vec<_> = outcome.stderr.lines().map(|line| &line[8..11]).collect();
    assert_eq!(missing, ["007", "057", "107", "157", "207", "257"]);
}
