//! `--json`.

use bstr::ByteSlice;
use serde_json::{Value, json};

use crate::harness::{Folder, Outcome, Search, run, run_piped};

/// The messages, without the times in them.
fn messages(outcome: &Outcome) -> Vec<Value> {
    let parse = |line| {
        let mut message: Value = serde_json::from_slice(line).unwrap();
        for time in ["/data/stats/elapsed", "/data/elapsed_total"] {
            if let Some(time) = message.pointer_mut(time).map(Value::take) {
                assert!(
                    time["secs"].is_u64() && time["nanos"].is_u64() && time["human"].is_string()
                );
            }
        }
        message
    };
    outcome.stdout.lines().map(parse).collect()
}

/// The `match` and `context` messages, which must be the same through every way.
fn records(arguments: &[&str], text: impl AsRef<[u8]>) -> Vec<Value> {
    let search = Search {
        arguments: &[&["--json"], arguments].concat(),
        environment: &[],
    };
    let mut ways: Vec<Vec<Value>> = search
        .through_every_way(text)
        .iter()
        .map(messages)
        .collect();
    for messages in &mut ways {
        messages.retain(|message| message["data"].get("lines").is_some());
    }
    ways.dedup();
    assert_eq!(ways.len(), 1, "{ways:?}");
    ways.remove(0)
}

#[test]
fn messages_have_ripgreps_fields_and_the_groups() {
    let folder = Folder::with(&[("f", "x\n-aa\n"), ("g", "y\n")]);
    let outcome = run(&mut folder.command(&["--json", "-B1", r"(?<c>a)(b)?\1", "f", "g"]));
    let printed: usize = outcome
        .stdout
        .lines_with_terminator()
        .take(3)
        .map(<[u8]>::len)
        .sum();
    let stats = |searches: u64, bytes: u64| {
        json!({"elapsed": null, "searches": searches, "searches_with_match": 1,
            "bytes_searched": bytes, "bytes_printed": printed, "matched_lines": 1, "matches": 1})
    };
    let path = json!({"text": "f"});
    let groups = json!([{"name": "c", "match": {"text": "a"}, "start": 1, "end": 2}, null]);
    let expected = [
        json!({"type": "begin", "data": {"path": path}}),
        json!({"type": "context", "data": {"path": path, "lines": {"text": "x\n"},
            "line_number": 1, "absolute_offset": 0, "submatches": []}}),
        json!({"type": "match", "data": {"path": path, "lines": {"text": "-aa\n"},
            "line_number": 2, "absolute_offset": 2,
            "submatches": [{"match": {"text": "aa"}, "start": 1, "end": 3, "groups": groups}]}}),
        json!({"type": "end", "data": {"path": path, "binary_offset": null, "stats": stats(1, 6)}}),
        json!({"type": "summary", "data": {"elapsed_total": null, "stats": stats(2, 8)}}),
    ];
    assert_eq!(messages(&outcome), expected);
}

#[test]
fn any_bytes_give_valid_json() {
    let found = records(&["-a", r"(é)\1"], b"\xE9\xE9\n\"\\\0\x1B \xC3\xA9\xC3\xA9");
    assert_eq!(found[0]["data"]["lines"], json!({"bytes": "6ekK"}));
    assert_eq!(
        found[0]["data"]["submatches"][0]["groups"][0]["match"],
        json!({"bytes": "6Q=="})
    );
    assert_eq!(found[1]["data"]["lines"], json!({"text": "\"\\\0\x1B éé"}));
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_is_given_as_bytes() {
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::new();
    folder.write(std::ffi::OsStr::from_bytes(b"\xFF"), "a\n");
    let outcome = run(&mut folder.command(&["--json", "-r", "a"]));
    assert_eq!(
        messages(&outcome)[0]["data"]["path"],
        json!({"bytes": "/w=="})
    );
}

#[test]
fn a_replacement_accompanies_its_match() {
    let found = records(&["--replace=<$1>", r"(.)\1"], "aa\n");
    assert_eq!(
        found[0]["data"]["submatches"][0]["replacement"],
        json!({"text": "<a>"})
    );
    assert_eq!(found[0]["data"]["lines"], json!({"text": "aa\n"}));
}

#[test]
fn under_inversion_the_submatches_are_in_the_context() {
    let found = records(&["-vA1", "b"], "a\nb\n");
    assert_eq!(
        (&found[0]["type"], &found[0]["data"]["submatches"]),
        (&json!("match"), &json!([]))
    );
    assert_eq!(found[1]["data"]["submatches"][0]["end"], 1);
}

#[test]
fn a_binary_file_is_shown_only_if_it_is_named() {
    let folder = Folder::with(&[("f", "a\n\0\x01\n")]);
    let named = messages(&run(&mut folder.command(&["--json", "a", "f"])));
    assert_eq!(named[2]["data"]["binary_offset"], 2);
    let found = messages(&run(&mut folder.command(&["--json", "-r", "a"])));
    assert_eq!(found[0]["type"], "summary");
}

#[test]
fn standard_input_has_ripgreps_name() {
    let outcome = run_piped(Folder::new().command(&["--json", "a"]), "a\n");
    assert_eq!(messages(&outcome)[0]["data"]["path"]["text"], "<stdin>");
}
