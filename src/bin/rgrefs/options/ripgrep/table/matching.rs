//! The flags that say what matches, and how files are read as text.

use anyhow::Context;

use std::num::NonZero;

use super::flag_values::{add_text, number};
use crate::input::{Binary, Decompression};
use crate::options::choices::{CaseRule, Division, PatternSource, Syntax};
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, words};

const ENGINES: Words<Syntax, 3> = words(
    ["default", "pcre2", "auto"],
    [Syntax::Rust, Syntax::Pcre2, Syntax::Either],
);

pub static PATTERNS: Section = Section {
    heading: "Patterns",
    options: &[
        Spec::parsed(
            "e",
            &["regexp"],
            Takes::Text("PATTERN"),
            "Search for PATTERN, besides any others",
            |c, value| {
                c.patterns.push(PatternSource::Text(values::bytes(value)));
                Ok(())
            },
        ),
        Spec::parsed(
            "f",
            &["file"],
            Takes::File,
            "Take patterns from FILE, one a line",
            |c, value| {
                c.patterns.push(PatternSource::File(value.into()));
                Ok(())
            },
        ),
        Spec::toggle(
            "F",
            &["fixed-strings", "no-fixed-strings"],
            "Take patterns as plain strings",
            |c, on| c.ripgrep.fixed = on,
        ),
        Spec::toggle(
            "P",
            &["pcre2", "no-pcre2"],
            "Use PCRE2's syntax",
            |c, on| c.ripgrep.syntax = if on { Syntax::Pcre2 } else { Syntax::Rust },
        ),
        Spec::parsed(
            "",
            &["engine"],
            Takes::Word("ENGINE", &ENGINES.names),
            "Use Rust's syntax, PCRE2's, or the first that fits",
            |c, name| {
                ENGINES
                    .exactly(name)
                    .map(|syntax| c.ripgrep.syntax = syntax)
            },
        ),
        Spec::toggle(
            "",
            &["auto-hybrid-regex", "no-auto-hybrid-regex"],
            "",
            |c, on| c.ripgrep.syntax = if on { Syntax::Either } else { Syntax::Rust },
        ),
        Spec::switch("s", &["case-sensitive"], "Heed case", |c| {
            c.case = CaseRule::Sensitive
        }),
        Spec::switch("i", &["ignore-case"], "Ignore case", |c| {
            c.case = CaseRule::Insensitive
        }),
        Spec::switch(
            "S",
            &["smart-case"],
            "Ignore case unless the pattern has a capital letter",
            |c| c.case = CaseRule::Smart,
        ),
        Spec::switch("w", &["word-regexp"], "Match only whole words", |c| {
            (c.whole_word, c.whole_record) = (true, false)
        }),
        Spec::switch("x", &["line-regexp"], "Match only whole lines", |c| {
            c.whole_record = true
        }),
        Spec::toggle(
            "v",
            &["invert-match", "no-invert-match"],
            "Select the lines that do not match",
            |c, on| c.invert = on,
        ),
        Spec::toggle(
            "U",
            &["multiline", "no-multiline"],
            "Let matches cross lines",
            |c, on| {
                c.multiline = on;
                c.ripgrep.stop_on_nonmatch &= !on;
            },
        ),
        Spec::toggle(
            "",
            &["multiline-dotall", "no-multiline-dotall"],
            "With -U, let . match a newline",
            |c, on| c.dot_all = on,
        ),
        Spec::toggle(
            "",
            &["no-unicode", "unicode"],
            "Take each byte as a character, with ASCII classes",
            |c, on| c.no_unicode = on,
        ),
        Spec::toggle("", &["no-pcre2-unicode", "pcre2-unicode"], "", |c, on| {
            c.no_unicode = on
        }),
        Spec::parsed(
            "m",
            &["max-count"],
            Takes::Text("NUM"),
            "Leave each file after NUM selected lines",
            |c, count| number(count).map(|count| c.max_count = Some(count as u64)),
        ),
        Spec::switch(
            "",
            &["stop-on-nonmatch"],
            "Leave each file at the first line that is not selected after one that is",
            |c| (c.ripgrep.stop_on_nonmatch, c.multiline) = (true, false),
        ),
        Spec::parsed(
            "j",
            &["threads"],
            Takes::Text("NUM"),
            "Use at most NUM threads",
            |c, count| number(count).map(|count| c.threads = NonZero::new(count)),
        ),
    ],
};

pub static TEXT: Section = Section {
    heading: "Text",
    options: &[
        Spec::toggle(
            "",
            &["crlf", "no-crlf"],
            "Lines end with CR LF as well as LF",
            |c, on| {
                c.ripgrep.crlf = on;
                if on {
                    c.division = Division::Lines;
                }
            },
        ),
        Spec::switch("", &["null-data"], "Lines end with a NUL byte", |c| {
            (c.division, c.ripgrep.crlf) = (Division::Nuls, false)
        }),
        Spec::parsed(
            "E",
            &["encoding"],
            Takes::Text("LABEL"),
            "Decode input from a WHATWG encoding; auto heeds only marks, and none not even those",
            |c, label| {
                c.ripgrep.raw_bytes = label == "none";
                let is_named = label != "none" && label != "auto";
                // Editors know a bad label by these words.
                let unknown = || format!("unknown encoding: {}", label.display());
                c.encoding = is_named
                    .then(|| values::encoding(label).with_context(unknown))
                    .transpose()?;
                Ok(())
            },
        ),
        Spec::switch("", &["no-encoding"], "", |c| {
            (c.encoding, c.ripgrep.raw_bytes) = (None, false)
        }),
        Spec::toggle(
            "a",
            &["text", "no-text"],
            "Search binary files as text",
            |c, on| c.binary = on.then_some(Binary::Text),
        ),
        Spec::toggle(
            "",
            &["binary", "no-binary"],
            "Say whether a binary file in a directory matches, and do not skip it",
            |c, on| c.binary = on.then_some(Binary::Withhold),
        ),
        Spec::toggle(
            "",
            &["mmap", "no-mmap"],
            "Past the start of a file, heed only the NULs in printed lines",
            |c, on| c.ripgrep.mmap = Some(on),
        ),
        Spec::toggle(
            "z",
            &["search-zip", "no-search-zip"],
            "Search the text in files whose names show them to be compressed",
            |c, on| {
                c.decompression = if on {
                    Decompression::ByName
                } else {
                    Decompression::Never
                };
                c.ripgrep.files.preprocessor.take_if(|_| on);
            },
        ),
        Spec::parsed(
            "",
            &["pre"],
            Takes::Text("COMMAND"),
            "Search what COMMAND prints when it is given the name of each file",
            |c, program| {
                c.ripgrep.files.preprocessor = (!program.is_empty()).then(|| program.to_owned());
                if !program.is_empty() {
                    c.decompression = Decompression::Never;
                }
                Ok(())
            },
        ),
        Spec::switch("", &["no-pre"], "", |c| c.ripgrep.files.preprocessor = None),
        Spec::parsed(
            "",
            &["pre-glob"],
            Takes::Text("GLOB"),
            "Use --pre only on files that match GLOB",
            |c, glob| add_text(&mut c.ripgrep.files.preprocessor_globs, glob),
        ),
    ],
};
