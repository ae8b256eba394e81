//! Every example in the README and the cookbook prints what the page says.
//!
//! An example is a `console` block. A line that starts with `$ ` is a command, the lines up to the
//! next are its output, and the commands of one page share a folder.
#![cfg(unix)]

use std::env;
use std::path::Path;

use assert_cmd::Command;

fn check(page: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let ours = Path::new(env!("CARGO_BIN_EXE_rgrefs"))
        .parent()
        .unwrap()
        .to_owned();
    let path = env::join_paths(
        [ours]
            .into_iter()
            .chain(env::split_paths(&env::var_os("PATH").unwrap())),
    )
    .unwrap();
    let blocks = page
        .split("```")
        .filter_map(|block| block.strip_prefix("console"));
    let examples = blocks.flat_map(|block| block.strip_suffix('\n').unwrap().split("\n$ ").skip(1));
    let run = |example: &str| {
        let (command, expected) = example
            .split_once('\n')
            .map_or((example, String::new()), |(command, output)| {
                (command, format!("{output}\n"))
            });
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &format!("exec 2>&1; {command}")])
            .env("PATH", &path)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            expected,
            "{command}"
        );
    };
    examples.map(run).count()
}

#[test]
fn the_readme_is_true() {
    assert!(check(include_str!("../README.md")) >= 3);
}

#[test]
fn the_cookbook_is_true() {
    assert!(check(include_str!("../docs/cookbook.md")) >= 15);
}

#[test]
fn the_page_on_rewriting_is_true() {
    assert!(check(include_str!("../docs/rewriting.md")) >= 3);
}
