//! The recipes of `docs/scaling.md`, run as they are written there.

use std::env;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Folder, PROGRAM, numbers, run};

const PATTERN: &str = r"^(\d\d) ?'?\1$";

fn recipes(language: &str) -> Vec<&'static str> {
    let blocks = include_str!("../../docs/scaling.md").split("```");
    blocks
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Only the first part of the text has matches, so the other parts give status 1.
fn folder() -> Folder {
    Folder::with(&[("big.txt", &numbers(200_000)), ("patterns.txt", PATTERN)])
}

fn with_rgrefs_on_path(folder: &Folder, program: &str) -> Command {
    let inherited = env::var_os("PATH").unwrap();
    let ours = Path::new(PROGRAM).parent().unwrap().to_owned();
    let path = env::join_paths([ours].into_iter().chain(env::split_paths(&inherited)));
    let mut command = folder.program(program);
    command.env("PATH", path.unwrap());
    command
}

#[test]
#[ignore = "needs GNU parallel"]
fn gnu_parallel_agrees_with_a_direct_run() {
    let folder = folder();
    let shell = |recipe| run(with_rgrefs_on_path(&folder, "sh").args(["-c", recipe]));
    let [lines, count] = recipes("sh")[..] else {
        panic!("the page should have two shell recipes");
    };
    shell(lines).gives(0, folder.run(&[PATTERN, "big.txt"]).stdout);
    shell(count).gives(0, "90\n");
    folder.write("patterns.txt", "(");
    assert_ne!(shell(lines).status, Some(0));
}

#[test]
#[ignore = "needs PySpark and Java"]
fn spark_agrees_with_a_direct_run() {
    let folder = folder();
    folder.write("search.py", recipes("python")[0]);
    let mut submit = with_rgrefs_on_path(&folder, "spark-submit");
    submit.envs(env::var_os("HOME").map(|home| ("HOME", home)));
    submit
        .env("SPARK_LOCAL_IP", "127.0.0.1")
        .env("SPARK_LOCAL_HOSTNAME", "localhost");
    submit.args(["--master", "local[2]", "--conf", "spark.ui.enabled=false"]);
    run(submit.args(["search.py", PATTERN, "big.txt", "found"])).gives(0, "");

    let entries = fs::read_dir(folder.path("found")).unwrap();
    let mut parts: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    parts.retain(|path| {
        path.file_name()
            .unwrap()
            .as_encoded_bytes()
            .starts_with(b"part-")
    });
    parts.sort();
    assert!(parts.len() > 1);
    let found: Vec<u8> = parts
        .iter()
        .flat_map(|part| fs::read(part).unwrap())
        .collect();
    folder.run(&[PATTERN, "big.txt"]).prints(found);
}
