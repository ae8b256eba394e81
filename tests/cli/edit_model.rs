//! `--write` and `--diff` on random files in many encodings, beside the library and a plain `patch`.

use std::fs;

use bstr::ByteSlice;
use fastrand::Rng;
use rgrefs::RegexBuilder;

use crate::harness::{CHUNK_SIZE, Folder, run};

type Encode = fn(&str) -> Vec<u8>;

/// The option that names each, its mark, and how text is written in it.
const ENCODINGS: [(&str, &[u8], Encode); 7] = [
    ("-s", b"", |text| text.into()),
    ("-s", b"\xEF\xBB\xBF", |text| text.into()),
    ("-s", b"\xFF\xFE", |text| {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("-s", b"\xFE\xFF", |text| {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
    ("-s", b"\0\0\xFE\xFF", |text| {
        text.chars()
            .flat_map(|next| u32::from(next).to_be_bytes())
            .collect()
    }),
    ("--encoding=gb18030", b"", |text| {
        encoding_rs::GB18030.encode(text).0.into()
    }),
    ("--encoding=utf-8", b"", |text| text.into()),
];

const WORDS: [&str; 10] = [
    "a",
    "a",
    "ж",
    "語",
    "𝒳",
    " ",
    " ",
    "\n",
    "\n",
    "\n-\n-\n-\n",
];
const PATTERNS: [&str; 7] = [
    r"(\w) \1",
    r"(\w)\s*\1",
    r"^(.+\n)\1+",
    r"(a)\n",
    r"(\n)\n",
    r"(?=(ж))",
    r"^(.+)\n(?=[\s\S]*^\1$)",
];
const TEMPLATES: [&str; 5] = ["$1", "", "$0$1", "語$1\n", "<$0>"];

/// Applies a unified diff, and checks each number and each old line in it.
fn patch(old: &[u8], diff: &[u8]) -> Vec<u8> {
    let diff = diff.replace("\n\\ No newline at end of file\n", "\0\n");
    let old: Vec<_> = old.lines_with_terminator().collect();
    let (mut new, mut passed, mut ends) = (Vec::<&[u8]>::new(), 0, [0, 0]);
    for line in diff.lines_with_terminator().skip(2) {
        let (kind, text) = (
            line[0],
            line[1..].strip_suffix(b"\0\n").unwrap_or(&line[1..]),
        );
        if kind == b'@' {
            assert_eq!([passed, new.len()], ends);
            let ranges = [1, 2].map(|field| {
                let range = &line.to_str().unwrap().split(' ').nth(field).unwrap()[1..];
                let (first, count) = range.split_once(',').unwrap_or((range, "1"));
                let [first, count] = [first, count].map(|number| number.parse::<usize>().unwrap());
                let start = first - usize::from(count > 0);
                start..start + count
            });
            new.extend(&old[passed..ranges[0].start]);
            assert_eq!(new.len(), ranges[1].start);
            (passed, ends) = (ranges[0].start, ranges.map(|range| range.end));
            continue;
        }
        if kind != b'+' {
            assert_eq!(old[passed].as_bstr(), text.as_bstr());
            passed += 1;
        }
        new.extend((kind != b'-').then_some(text));
    }
    assert_eq!([passed, new.len()], ends);
    [new.concat(), old[passed..].concat()].concat()
}

#[test]
fn a_write_gives_what_the_library_and_the_diff_give_and_the_match_itself_changes_nothing() {
    let (folder, mut changed) = (Folder::new(), 0);
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut text: String = (0..rng.usize(..40))
            .map(|_| rng.choice(WORDS).unwrap())
            .collect();
        text += rng.choice(["-", "-\n"]).unwrap();
        let (pattern, template) = (
            rng.choice(PATTERNS).unwrap(),
            rng.choice(TEMPLATES).unwrap(),
        );
        let regex = RegexBuilder::new(pattern)
            .multi_line(true)
            .dot_matches_new_line(false)
            .build();
        let replaced = regex
            .unwrap()
            .replace_all(&text, template)
            .unwrap()
            .into_owned();

        let (option, mark, encode) = rng.choice(ENCODINGS).unwrap();
        let ending = if rng.bool() && text.contains('\n') {
            "\r\n"
        } else {
            "\n"
        };
        let [old, new] = [&text, &replaced].map(|text| str::replace(text, '\n', ending));
        let [old_bytes, new_bytes] = [&old, &new].map(|text| [mark, &encode(text)].concat());
        let size = rng.choice(["", "1", "7"]).unwrap();
        let edit = |mode: &str, template: &str| {
            let mut command = folder.command(&[
                mode,
                option,
                "--multiline",
                "--replace",
                template,
                pattern,
                "f",
            ]);
            run(command.env(CHUNK_SIZE, size).env("RGREFS_HELD_SIZE", size))
        };
        let on_disk = || fs::read(folder.path("f")).unwrap();

        folder.write("f", &old_bytes);
        edit("--write", "$0").finds_nothing();
        let diff = edit("--diff", template);
        assert_eq!(on_disk(), old_bytes, "seed {seed}");
        let shown_mark = if mark.len() == 3 { mark } else { b"" };
        let [shown_old, shown_new] =
            [&old, &new].map(|text| [shown_mark, text.as_bytes()].concat());
        assert_eq!(
            patch(&shown_old, &diff.stdout).as_bstr(),
            shown_new.as_bstr(),
            "seed {seed}"
        );

        let status = Some(i32::from(old == new));
        assert_eq!(
            [diff.status, edit("--write", template).status],
            [status; 2],
            "seed {seed}"
        );
        assert_eq!(on_disk().as_bstr(), new_bytes.as_bstr(), "seed {seed}");
        changed += usize::from(old != new);
    }
    assert!(changed > 50);
}
