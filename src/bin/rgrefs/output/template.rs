//! Reading the templates of `--replace` and `--format`.
//!
//! The first is the library's: what it does not understand is text, and a group that does not exist
//! gives nothing. The second has escapes and fields, and refuses what it does not understand.

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;
use rgrefs::{Piece, Regex, Template};

use crate::search::GroupName;

/// A part of a template.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum TemplatePart {
    Text(Vec<u8>),
    /// `\n`
    LineEnding,
    /// `${1.copies}`
    Copies(GroupName),
    /// Something about a group's capture, or about the first copy of it.
    Field {
        group: GroupName,
        of_copy: bool,
        field: Field,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Text,
    Upper,
    Lower,
    Length,
    Name,
    Line,
    LastLine,
    Column,
    Start,
    End,
}

const FIELDS: [(&str, Field); 9] = [
    ("upper", Field::Upper),
    ("lower", Field::Lower),
    ("length", Field::Length),
    ("name", Field::Name),
    ("line", Field::Line),
    ("last_line", Field::LastLine),
    ("column", Field::Column),
    ("start", Field::Start),
    ("end", Field::End),
];

/// The parts of a template of `--replace`, and the first group in it that no pattern has.
pub(super) fn read_replace(
    template: &Template,
    regex: &Regex,
) -> (Vec<TemplatePart>, Option<String>) {
    let (mut parts, mut unknown) = (Vec::new(), None);
    for piece in template.pieces() {
        match piece {
            Piece::Text(text) => parts.push(TemplatePart::Text(text.to_vec())),
            group => match resolve(group, regex) {
                Ok(group) => parts.push(text_of(group)),
                Err(name) => unknown = unknown.or(Some(name)),
            },
        }
    }
    (parts, unknown)
}

/// The parts of a template of `--format`.
pub(super) fn read_format(mut rest: &[u8], regex: &Regex) -> Result<Vec<TemplatePart>> {
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let text = |bytes: &[u8]| TemplatePart::Text(bytes.to_vec());
        let (part, length) = match rest {
            [b'\\', b't', ..] => (text(b"\t"), 2),
            [b'\\', b'n', ..] => (TemplatePart::LineEnding, 2),
            [b'\\', b'\\', ..] | [b'$', b'$', ..] => (text(&rest[..1]), 2),
            [b'\\', after @ ..] => return Err(unknown_escape(after)),
            [b'$', b'&', ..] => bail!("there is no $&; for the whole match, write $0"),
            [b'$', b'{', inside @ ..] => {
                let Some(length) = inside.find_byte(b'}') else {
                    bail!("a ${{ is never closed; for a dollar sign, write $$");
                };
                (
                    read_braced(&inside[..length].to_str_lossy(), regex)?,
                    length + 3,
                )
            }
            [b'$', after @ ..] => match &after[..name_length(after)] {
                [] => (text(b"$"), 1),
                name => (
                    text_of(read_group(&name.to_str_lossy(), regex)?),
                    1 + name.len(),
                ),
            },
            _ => {
                let length = rest.find_byteset(br"\$").unwrap_or(rest.len());
                (text(&rest[..length]), length)
            }
        };
        match (parts.last_mut(), part) {
            (Some(TemplatePart::Text(earlier)), TemplatePart::Text(more)) => earlier.extend(more),
            (_, part) => parts.push(part),
        }
        rest = &rest[length..];
    }
    Ok(parts)
}

/// The length of the name that follows a `$` without braces. A number ends with its digits.
fn name_length(text: &[u8]) -> usize {
    let is_number = text.first().is_some_and(u8::is_ascii_digit);
    let fits = |byte: &&u8| match is_number {
        true => byte.is_ascii_digit(),
        false => byte.is_ascii_alphanumeric() || **byte == b'_',
    };
    text.iter().take_while(fits).count()
}

/// Reads `1`, `1.line`, `1.copy.line` and their like.
fn read_braced(inside: &str, regex: &Regex) -> Result<TemplatePart> {
    let words: Vec<_> = inside.split('.').collect();
    let group = read_group(words[0], regex)?;
    let (of_copy, words) = match &words[1..] {
        ["copies"] => return Ok(TemplatePart::Copies(group)),
        ["copy", rest @ ..] => (true, rest),
        words => (false, words),
    };
    let field = match words {
        [] => Some(Field::Text),
        [word] => (FIELDS.iter()).find_map(|(name, field)| (name == word).then_some(*field)),
        _ => None,
    };
    let field = field.ok_or_else(|| {
        let (word, names) = (words.join("."), FIELDS.map(|(name, _)| name).join(", "));
        let (owner, more) = if of_copy {
            ("a copy", "")
        } else {
            ("a group", ", copies, copy")
        };
        anyhow!("{owner} has no field {word:?}; its fields are {names}{more}")
    })?;
    Ok(TemplatePart::Field {
        group,
        of_copy,
        field,
    })
}

fn read_group(name: &str, regex: &Regex) -> Result<GroupName> {
    if name.is_empty() {
        bail!("a ${{ must be followed by the number or the name of a group");
    }
    let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
    let piece = match name.parse() {
        Ok(number) if is_number => Piece::Number(number),
        _ => Piece::Name(name),
    };
    resolve(piece, regex).map_err(|name| anyhow!("no pattern has a group {name}"))
}

/// Finds a group among those of the patterns, or else gives its name as a message would have it.
fn resolve(group: Piece<'_>, regex: &Regex) -> Result<GroupName, String> {
    let mut tables = regex.group_tables();
    match group {
        Piece::Number(number) if number == 0 || tables.any(|(_, groups, _)| number <= groups) => {
            Ok(GroupName::Number(number))
        }
        Piece::Number(number) => Err(number.to_string()),
        Piece::Name(wanted) => {
            let mut groups = Vec::new();
            for (pattern, _, names) in tables {
                let named = names.iter().filter(|(name, _)| name == wanted);
                groups.extend(named.map(|&(_, group)| (pattern, group)));
            }
            match groups.is_empty() {
                true => Err(format!("named {wanted:?}")),
                false => Ok(GroupName::Named(groups)),
            }
        }
        Piece::Text(_) => unreachable!("text names no group"),
    }
}

fn text_of(group: GroupName) -> TemplatePart {
    TemplatePart::Field {
        group,
        of_copy: false,
        field: Field::Text,
    }
}

/// The error for a backslash that stands before this text.
fn unknown_escape(after: &[u8]) -> anyhow::Error {
    let Some(letter) = after.chars().next() else {
        return anyhow!(r"it ends with a lone backslash; for a backslash, write \\");
    };
    let advice = match letter {
        '0'..='9' => format!("for the text of the group, write ${letter}"),
        'U' => "for upper case, write ${1.upper}".into(),
        'L' => "for lower case, write ${1.lower}".into(),
        '$' => "for a dollar sign, write $$".into(),
        _ => r"the escapes are \t, \n and \\".into(),
    };
    anyhow!(r"there is no escape \{}; {advice}", letter.escape_debug())
}
