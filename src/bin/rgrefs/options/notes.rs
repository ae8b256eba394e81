//! Advice on arguments that probably do not do what was meant.

use std::io::{self, IsTerminal};
use std::path::Path;

use rgrefs::Regex;

use super::choices::{Choices, Division};
use crate::input::{Directories, FileFilter};

pub fn on_arguments(choices: &Choices, filter: &FileFilter, regex: &Regex) -> Vec<String> {
    let mut notes: Vec<String> = regex.notes().map(String::from).collect();
    notes.extend(on_newlines(choices, regex).map(String::from));
    notes.extend(choices.replace.as_deref().and_then(on_template));
    notes.extend(on_guarantee(choices, regex));
    notes.extend(on_operands(choices, filter).map(String::from));
    notes
}

fn on_newlines(choices: &Choices, regex: &Regex) -> Option<&'static str> {
    if choices.multiline {
        return None;
    }
    let is_by_lines = match &choices.division {
        Division::Lines => true,
        Division::Separator(text) => text == b"\n",
        Division::Sequences if regex.needs_newline() => {
            return Some(
                "the pattern needs a newline, and --fasta joins the lines of a sequence; leave it out of the pattern",
            );
        }
        _ => false,
    };
    if is_by_lines && regex.needs_newline() {
        Some(
            "the pattern needs a newline, and no line holds one; to search across lines, add --multiline",
        )
    } else if is_by_lines && regex.seeks_copy_across_lines() {
        Some(
            r"[\s\S] and its like stop at the end of the line here; to look for the copy on other lines, add --multiline",
        )
    } else {
        (choices.dot_all).then_some("--multiline-dotall does nothing alone; add --multiline")
    }
}

fn on_template(template: &[u8]) -> Option<String> {
    let is_reference = |pair: &&[u8]| matches!(pair, [b'\\', b'1'..=b'9']);
    let digit = char::from(template.windows(2).find(is_reference)?[1]);
    Some(format!(
        r"--replace prints \{digit} as it is; for the text of the group, write ${digit}"
    ))
}

fn on_guarantee(choices: &Choices, regex: &Regex) -> Option<String> {
    let word = regex.as_str();
    (choices.guarantee.is_some() && ["linear", "quadratic"].contains(&word))
        .then(|| format!("the pattern is '{word}'; for that bound, write --guarantee={word}"))
}

fn on_operands(choices: &Choices, filter: &FileFilter) -> Option<&'static str> {
    let operands = &filter.operands;
    // The options read as if directories were searched unasked, as ripgrep does.
    if (filter.globs.is_some() || filter.types.is_some() || choices.gitignore)
        && filter.directories == Directories::Read
        && (operands.is_empty() || operands.iter().any(|name| Path::new(name).is_dir()))
    {
        return Some("-t, -g and --gitignore choose among the files that -r finds; add -r");
    }
    (operands.is_empty() && filter.directories != Directories::Recurse && io::stdin().is_terminal())
        .then_some("reading what you type; name a file, or add -r to search this directory")
}
