//! The options that say what is printed.

use std::num::NonZero;

use crate::options::choices::{Counted, Edit, GroupSeparator, When};
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, bytes, words};

const WHEN: Words<When, 3> = words(
    ["auto", "always", "never"],
    [When::Auto, When::Always, When::Never],
);

pub static OUTPUT: Section = Section {
    heading: "Output",
    options: &[
        Spec::switch(
            "c",
            &["count"],
            "Print only how many lines of each file are selected",
            |c| c.count = Some(Counted::Records),
        ),
        Spec::switch(
            "",
            &["count-matches"],
            "Print only how many matches -o would print of each file",
            |c| c.count = Some(Counted::Matches),
        )
        .added_later(),
        Spec::switch(
            "l",
            &["files-with-matches"],
            "Print only the names of files with a selected line",
            |c| c.list = Some(true),
        ),
        Spec::switch(
            "L",
            &["files-without-match"],
            "Print only the names of files with no selected line",
            |c| c.list = Some(false),
        ),
        Spec::switch(
            "q",
            &["quiet", "silent"],
            "Print nothing, and stop at the first selected line",
            |c| c.quiet = true,
        ),
        Spec::switch(
            "",
            &["check"],
            "Exit with 1 if a line is selected and with 0 if none is, for a hook or a CI step",
            |c| c.check = true,
        )
        .added_later(),
        Spec::switch(
            "s",
            &["no-messages"],
            "Say nothing of files that cannot be read, and give no notes",
            |c| c.silent = true,
        ),
        Spec::parsed(
            "m",
            &["max-count"],
            Takes::Text("NUM"),
            "Leave each file after NUM selected lines",
            |c, count| values::integer(count).map(|count| c.max_count = count.try_into().ok()),
        ),
        Spec::switch(
            "o",
            &["only-matching"],
            "Print only the matches that are not empty, one a line",
            |c| c.only_matching = true,
        ),
        Spec::parsed(
            "",
            &["replace"],
            Takes::Text("TEMPLATE"),
            "Print each match as TEMPLATE, with $0, $1, ${name} and $$ filled in",
            |c, template| {
                (c.replace, c.is_format) = (Some(bytes(template)), false);
                Ok(())
            },
        )
        .added(),
        Spec::parsed(
            "",
            &["format"],
            Takes::Text("TEMPLATE"),
            "As --replace, with \\t, \\n and the fields of a group: ${1.upper}, .lower, .length, .name, \
             .line, .last_line, .column, .start, .end, .copies, and .copy or ${1.copy.line} and so on \
             for its first copy",
            |c, template| {
                (c.replace, c.is_format) = (Some(bytes(template)), true);
                Ok(())
            },
        )
        .added_later(),
        Spec::switch(
            "",
            &["write"],
            "Put the replacements into the files, each whole or not at all, and print NAME:COUNT",
            |c| _ = c.edit.get_or_insert(Edit::Write),
        )
        .added_later(),
        Spec::switch(
            "",
            &["diff"],
            "Print what --write would do as a unified diff, and change nothing, even with --write",
            |c| c.edit = Some(Edit::Diff),
        )
        .added_later(),
        Spec::parsed(
            "M",
            &["max-columns"],
            Takes::Text("NUM"),
            "Of a longer line, print only about NUM columns around the match",
            |c, count| values::count(count).map(|count| c.max_columns = NonZero::new(count)),
        )
        .added(),
        Spec::parsed(
            "",
            &["color", "colour"],
            Takes::OptionalWord("WHEN", &WHEN.names),
            "Colour matches, names and numbers as GREP_COLORS says",
            |c, when| {
                let when = when.to_string_lossy().to_ascii_lowercase();
                let when = match when.as_str() {
                    "yes" | "force" => "always",
                    "no" | "none" => "never",
                    "tty" | "if-tty" => "auto",
                    other => other,
                };
                WHEN.exactly(when.as_ref()).map(|when| c.color = Some(when))
            },
        ),
        Spec::switch(
            "",
            &["highlight-refs"],
            "Give each referenced group and its copies a colour of their own",
            |c| c.highlight_refs = true,
        )
        .added(),
        Spec::switch(
            "",
            &["copies"],
            "After a match, print the line and the column at which each reference matched",
            |c| c.copies = true,
        )
        .added_later(),
        Spec::switch(
            "",
            &["json"],
            "Print ripgrep's JSON Lines messages, with the groups of each match",
            |c| (c.json, c.count, c.list) = (true, None, None),
        )
        .added(),
        Spec::switch(
            "",
            &["line-buffered"],
            "Write each line out by itself, at once",
            |c| c.line_buffered = true,
        ),
    ],
};

pub static PREFIXES: Section = Section {
    heading: "Prefixes",
    options: &[
        Spec::switch(
            "H",
            &["with-filename"],
            "Print the file's name; the default with several files",
            |c| c.names = Some(true),
        ),
        Spec::switch("h", &["no-filename"], "Do not print the file's name", |c| {
            c.names = Some(false)
        }),
        Spec::parsed(
            "",
            &["label"],
            Takes::Text("LABEL"),
            "Call standard input LABEL",
            |c, label| {
                c.label = Some(bytes(label));
                Ok(())
            },
        ),
        Spec::switch("n", &["line-number"], "Print the line's number", |c| {
            c.line_numbers = true
        }),
        Spec::switch(
            "",
            &["column"],
            "Print the byte column of the first match, counting from 1",
            |c| c.columns = true,
        )
        .added(),
        Spec::switch(
            "b",
            &["byte-offset"],
            "Print the byte offset of the line, or with -o of the match",
            |c| c.offsets = true,
        ),
        Spec::switch("u", &["unix-byte-offsets"], "", |_| {}),
        Spec::switch("T", &["initial-tab"], "Start the text at a tab stop", |c| {
            c.initial_tab = true
        }),
        Spec::switch("Z", &["null"], "End a file's name with a NUL byte", |c| {
            c.null_after_name = true
        }),
    ],
};

pub static CONTEXT: Section = Section {
    heading: "Context",
    options: &[
        Spec::parsed(
            "A",
            &["after-context"],
            Takes::Text("NUM"),
            "Print NUM lines after each selected line",
            |c, count| {
                values::count(count).map(|count| (c.after, c.passthru) = (Some(count), false))
            },
        ),
        Spec::parsed(
            "B",
            &["before-context"],
            Takes::Text("NUM"),
            "Print NUM lines before each selected line",
            |c, count| {
                values::count(count).map(|count| (c.before, c.passthru) = (Some(count), false))
            },
        ),
        Spec::parsed(
            "C",
            &["context"],
            Takes::Text("NUM"),
            "Print NUM lines on both sides; -NUM does the same",
            |c, count| {
                values::count(count).map(|count| (c.context, c.passthru) = (Some(count), false))
            },
        ),
        Spec::switch(
            "",
            &["passthru", "passthrough"],
            "Print every line, selected or not; with --replace, a filter",
            |c| c.pass_through(),
        )
        .added_later(),
        Spec::parsed(
            "",
            &["group-separator"],
            Takes::Text("TEXT"),
            "Print TEXT between groups of lines, in place of --",
            |c, text| {
                c.group_separator = GroupSeparator::Text(bytes(text));
                Ok(())
            },
        ),
        Spec::switch(
            "",
            &["no-group-separator"],
            "Print nothing between groups of lines",
            |c| c.group_separator = GroupSeparator::Omitted,
        ),
    ],
};
