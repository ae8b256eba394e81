//! The flags that say what is printed.

use std::ffi::OsStr;
use std::num::NonZero;

use anyhow::{Result, ensure};
use bstr::ByteVec;

use super::flag_values::number;
use crate::options::choices::{Choices, Counted, GroupSeparator, Listing, When};
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, words};

const WHEN: Words<When, 4> = words(
    ["never", "auto", "always", "ansi"],
    [When::Never, When::Auto, When::Always, When::Always],
);

pub static MODES: Section = Section {
    heading: "Output modes",
    options: &[
        Spec::switch(
            "c",
            &["count"],
            "Print only how many lines of each file are selected",
            |c| choose_mode(c).count = Some(Counted::Records),
        ),
        Spec::switch(
            "",
            &["count-matches"],
            "Print only how many matches each file has",
            |c| choose_mode(c).count = Some(Counted::Matches),
        ),
        Spec::toggle(
            "",
            &["include-zero", "no-include-zero"],
            "Print counts of zero too",
            |c, on| c.ripgrep.include_zero = on,
        ),
        Spec::switch(
            "l",
            &["files-with-matches"],
            "Print only the names of files with a selected line",
            |c| choose_mode(c).list = Some(true),
        ),
        Spec::switch(
            "",
            &["files-without-match"],
            "Print only the names of files with no selected line",
            |c| choose_mode(c).list = Some(false),
        ),
        Spec::toggle(
            "",
            &["json", "no-json"],
            "Print JSON Lines messages",
            |c, on| {
                if on {
                    choose_mode(c);
                }
                c.json = on;
            },
        ),
        Spec::switch(
            "q",
            &["quiet"],
            "Print nothing, and stop at the first selected line",
            |c| c.quiet = true,
        ),
        Spec::toggle(
            "",
            &["stats", "no-stats"],
            "Print totals when the search ends",
            |c, on| c.ripgrep.stats = on,
        ),
        Spec::switch(
            "",
            &["files"],
            "Search nothing; print the names of the files that would be searched",
            |c| choose_mode(c).ripgrep.listing = Some(Listing::Files),
        ),
        Spec::switch(
            "",
            &["type-list"],
            "Search nothing; print the file types and their globs",
            |c| choose_mode(c).ripgrep.listing = Some(Listing::Types),
        ),
    ],
};

pub static LINES: Section = Section {
    heading: "Lines of output",
    options: &[
        Spec::switch("H", &["with-filename"], "Print the file's name", |c| {
            c.names = Some(true)
        }),
        Spec::switch("I", &["no-filename"], "Do not print the file's name", |c| {
            c.names = Some(false)
        }),
        Spec::toggle(
            "",
            &["heading", "no-heading"],
            "Print a file's name once, above its lines; the default on a terminal",
            |c, on| c.ripgrep.heading = Some(on),
        ),
        Spec::switch(
            "n",
            &["line-number"],
            "Print the line's number; the default on a terminal",
            |c| c.ripgrep.line_numbers = Some(true),
        ),
        Spec::switch(
            "N",
            &["no-line-number"],
            "Do not print the line's number",
            |c| c.ripgrep.line_numbers = Some(false),
        ),
        Spec::toggle(
            "",
            &["column", "no-column"],
            "Print the byte column of the first match",
            |c, on| c.ripgrep.columns = Some(on),
        ),
        Spec::toggle(
            "b",
            &["byte-offset", "no-byte-offset"],
            "Print the byte offset of the line, or with -o of the match",
            |c, on| c.offsets = on,
        ),
        Spec::switch(
            "",
            &["vimgrep"],
            "Print a line for each match, with its name, number and column",
            |c| c.ripgrep.vimgrep = true,
        ),
        Spec::switch(
            "p",
            &["pretty"],
            "Use colours, headings and line numbers",
            |c| {
                let flags = &mut c.ripgrep;
                (flags.color, flags.heading, flags.line_numbers) =
                    (Some(When::Always), Some(true), Some(true));
            },
        ),
        Spec::switch(
            "o",
            &["only-matching"],
            "Print only the matches, one a line",
            |c| c.only_matching = true,
        ),
        Spec::parsed(
            "r",
            &["replace"],
            Takes::Text("TEMPLATE"),
            "Print each match as TEMPLATE, with $0, $1, ${name} and $$ filled in",
            |c, value| {
                c.replace = Some(values::bytes(value));
                Ok(())
            },
        ),
        Spec::switch(
            "",
            &["copies"],
            "After a match, print the line and the column at which each reference matched",
            |c| c.copies = true,
        ),
        Spec::toggle(
            "",
            &["trim", "no-trim"],
            "Leave out the blanks that start a line",
            |c, on| c.ripgrep.trim = on,
        ),
        Spec::parsed(
            "M",
            &["max-columns"],
            Takes::Text("NUM"),
            "Print a remark in place of a line of over NUM bytes",
            |c, count| number(count).map(|count| c.max_columns = NonZero::new(count)),
        ),
        Spec::toggle(
            "",
            &["max-columns-preview", "no-max-columns-preview"],
            "With -M, print the start of such a line too",
            |c, on| c.ripgrep.preview = on,
        ),
        Spec::parsed(
            "A",
            &["after-context"],
            Takes::Text("NUM"),
            "Print NUM lines after each selected line",
            |c, count| number(count).map(|count| (c.after, c.passthru) = (Some(count), false)),
        ),
        Spec::parsed(
            "B",
            &["before-context"],
            Takes::Text("NUM"),
            "Print NUM lines before each selected line",
            |c, count| number(count).map(|count| (c.before, c.passthru) = (Some(count), false)),
        ),
        Spec::parsed(
            "C",
            &["context"],
            Takes::Text("NUM"),
            "Print NUM lines on both sides",
            |c, count| number(count).map(|count| (c.context, c.passthru) = (Some(count), false)),
        ),
        Spec::switch(
            "",
            &["passthru", "passthrough"],
            "Print every line, selected or not",
            |c| c.pass_through(),
        ),
        Spec::parsed(
            "",
            &["context-separator"],
            Takes::Text("TEXT"),
            "Print TEXT between groups of lines, in place of --",
            |c, text| unescaped(text).map(|text| c.group_separator = GroupSeparator::Text(text)),
        ),
        Spec::switch(
            "",
            &["no-context-separator"],
            "Print nothing between groups of lines",
            |c| c.group_separator = GroupSeparator::Omitted,
        ),
        Spec::parsed(
            "",
            &["field-match-separator"],
            Takes::Text("TEXT"),
            "End each prefix of a selected line with TEXT",
            |c, text| unescaped(text).map(|text| c.ripgrep.selected_separator = Some(text)),
        ),
        Spec::parsed(
            "",
            &["field-context-separator"],
            Takes::Text("TEXT"),
            "End each prefix of a context line with TEXT",
            |c, text| unescaped(text).map(|text| c.ripgrep.context_separator = Some(text)),
        ),
        Spec::parsed(
            "",
            &["path-separator"],
            Takes::Text("BYTE"),
            "Print BYTE between the parts of a path",
            choose_path_separator,
        ),
        Spec::switch("0", &["null"], "End a file's name with a NUL byte", |c| {
            c.null_after_name = true
        }),
        Spec::parsed(
            "",
            &["color"],
            Takes::Word("WHEN", &WHEN.names),
            "When to use colours",
            |c, when| WHEN.exactly(when).map(|when| c.ripgrep.color = Some(when)),
        ),
        Spec::parsed(
            "",
            &["colors"],
            Takes::Text("SPEC"),
            "Change a colour, as in match:fg:blue, line:style:bold or path:none",
            |c, text| c.ripgrep.styles.change(values::text(text)?),
        ),
        Spec::parsed(
            "",
            &["hyperlink-format"],
            Takes::Text("FORMAT"),
            "Only none is supported where there are colours",
            |c, value| {
                c.ripgrep.hyperlinks = !value.is_empty() && value != "none";
                Ok(())
            },
        ),
        Spec::toggle(
            "",
            &["line-buffered", "no-line-buffered"],
            "Write each line out by itself, at once",
            |c, on| c.line_buffered = on,
        ),
        Spec::toggle(
            "",
            &["block-buffered", "no-block-buffered"],
            "Write output in blocks",
            |c, _| c.line_buffered = false,
        ),
    ],
};

/// Of the flags that choose what is printed, the last one counts.
fn choose_mode(choices: &mut Choices) -> &mut Choices {
    (choices.count, choices.list, choices.json) = (None, None, false);
    (choices.ripgrep.listing, choices.generate) = (None, None);
    choices
}

fn unescaped(text: &OsStr) -> Result<Vec<u8>> {
    values::text(text).map(Vec::unescape_bytes)
}

fn choose_path_separator(choices: &mut Choices, text: &OsStr) -> Result<()> {
    let bytes = unescaped(text)?;
    ensure!(
        bytes.len() <= 1,
        "'{}' is more than one byte",
        text.display()
    );
    choices.ripgrep.path_separator = bytes.first().copied();
    Ok(())
}
