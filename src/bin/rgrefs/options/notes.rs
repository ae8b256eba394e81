//! Advice on arguments that probably do not do what was meant.

use std::io::{self, IsTerminal};
use std::path::Path;

use bstr::ByteSlice;
use rgrefs::Regex;

use super::choices::{Choices, Division};
use crate::input::{Directories, FileFilter};
use crate::output::Replacement;

pub fn on_arguments(
    choices: &Choices,
    filter: &FileFilter,
    regex: &Regex,
    replacement: Option<&Replacement>,
) -> Vec<String> {
    let mut notes: Vec<String> = regex.notes().map(String::from).collect();
    notes.extend(on_newlines(choices, regex).map(String::from));
    if let Some((template, replacement)) = choices.replace.as_deref().zip(replacement)
        && !choices.is_format
    {
        notes.extend(on_template(template, false));
        let group = replacement.unknown_group.as_ref();
        notes.extend(group.map(|group| {
            format!("no pattern has a group {group}, so --replace prints nothing for it")
        }));
    }
    notes.extend(on_guarantee(choices, regex));
    notes.extend(on_operands(choices, filter).map(String::from));
    notes
}

fn on_newlines(choices: &Choices, regex: &Regex) -> Option<&'static str> {
    if choices.multiline || choices.across {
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

/// The first thing in a template of `--replace` that sed, Perl or `--format` would fill in. With
/// `only_slips`, what may well be meant as it stands is passed over, such as `\n` in source code.
pub fn on_template(mut template: &[u8], only_slips: bool) -> Option<String> {
    loop {
        let advice = match template {
            [] => return None,
            [b'\\', digit @ b'1'..=b'9', ..] => {
                format!("for the text of the group, write ${}", char::from(*digit))
            }
            [b'\\', b'L', ..] => "for lower case, use --format with ${1.lower}".into(),
            [b'\\', b'U', ..] => "for upper case, use --format with ${1.upper}".into(),
            [b'\\', b't', ..] if !only_slips => "for a tab, use --format".into(),
            [b'\\', b'n', ..] if !only_slips => "for a line ending, use --format".into(),
            [b'$', b'&', ..] => "for the whole match, write $0, as in --format".into(),
            [b'$', b'{', rest @ ..]
                if names_field(rest) && (!only_slips || rest[0].is_ascii_digit()) =>
            {
                return Some("--replace prints a field such as ${1.line} as it is; to fill it in, use --format".into());
            }
            [b'$', b'$', rest @ ..] | [_, rest @ ..] => {
                template = rest;
                continue;
            }
        };
        return Some(format!(
            "--replace prints {} as it is; {advice}",
            template[..2].as_bstr()
        ));
    }
}

/// Whether what follows a `${` starts like `1.line}`.
fn names_field(text: &[u8]) -> bool {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.".contains(byte);
    let name = &text[..text.iter().take_while(is_name).count()];
    name.contains(&b'.') && text.get(name.len()) == Some(&b'}')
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
