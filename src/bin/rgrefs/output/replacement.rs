//! A template, filled in from a match.

use anyhow::{Context, Result};
use bstr::ByteSlice;
use rgrefs::{Regex, Template};

use super::tally::Placed;
use super::template::{self, Field, TemplatePart};
use crate::search::{GroupName, Listed, MatchGroups};
use crate::text::Place;

/// What `--replace` or `--format` makes of a match.
pub struct Replacement {
    parts: Vec<TemplatePart>,
    /// Characters are Unicode's, and not bytes.
    is_unicode: bool,
    /// It is the empty template of `--format`, which in BED stands for no column at all.
    pub(super) omits_column: bool,
    /// A group that it names and that no pattern has, as a message would call it.
    pub unknown_group: Option<String>,
}

/// A piece of what a match is replaced with.
pub enum Expansion<'a> {
    /// Text of the template's own, or a field that has been worked out.
    Text(&'a [u8]),
    /// The `\n` of `--format`.
    LineEnding,
    /// The whole match as it stands.
    Match,
    /// A capture or a copy as it stands.
    Captured(&'a Place<'a>),
}

impl Replacement {
    /// From a template of `--replace`.
    pub fn lenient(template: &Template, regex: &Regex) -> Replacement {
        let (parts, unknown_group) = template::read_replace(template, regex);
        Replacement {
            parts,
            is_unicode: regex.is_unicode(),
            omits_column: false,
            unknown_group,
        }
    }

    /// From a template of `--format`.
    pub fn strict(template: &[u8], regex: &Regex) -> Result<Replacement> {
        Ok(Replacement {
            parts: template::read_format(template, regex).context("--format")?,
            is_unicode: regex.is_unicode(),
            omits_column: template.is_empty(),
            unknown_group: None,
        })
    }

    /// The empty matches that `-o` lists with it: those in which a group that it names holds text.
    pub fn listed(&self) -> Listed {
        let groups = self.parts.iter().filter_map(|part| match part {
            TemplatePart::Copies(group) | TemplatePart::Field { group, .. } => Some(group.clone()),
            TemplatePart::Text(_) | TemplatePart::LineEnding => None,
        });
        Listed::Capturing(Vec::leak(groups.collect()))
    }

    /// Has a newline that is written out in the template stand for a line ending, as `\n` does,
    /// unless a carriage return is written before it.
    pub fn mark_line_endings(&mut self) {
        for part in std::mem::take(&mut self.parts) {
            let TemplatePart::Text(text) = part else {
                self.parts.push(part);
                continue;
            };
            for line in text.lines_with_terminator() {
                let bare = line
                    .strip_suffix(b"\n")
                    .filter(|bare| !bare.ends_with(b"\r"));
                self.parts
                    .push(TemplatePart::Text(bare.unwrap_or(line).to_vec()));
                self.parts.extend(bare.map(|_| TemplatePart::LineEnding));
            }
        }
    }

    pub(super) fn has_line_ending(&self) -> bool {
        self.parts.contains(&TemplatePart::LineEnding)
    }

    pub(super) fn needs_groups(&self) -> bool {
        let is_text = |part| matches!(part, &(TemplatePart::Text(_) | TemplatePart::LineEnding));
        !(self.parts.iter()).all(|part| is_text(part) || is_whole_match(part))
    }

    /// Appends what is printed for the record's match number `index`.
    #[inline]
    pub(super) fn expand(&self, placed: &Placed<'_>, index: usize, out: &mut Vec<u8>) {
        let record = &placed.record;
        self.each_piece(placed, index, |piece| {
            out.extend_from_slice(match piece {
                Expansion::Text(text) => text,
                Expansion::LineEnding => b"\n",
                Expansion::Match => &record.text[record.spans[index].clone()],
                Expansion::Captured(place) => place.shown(),
            })
        });
    }

    /// Hands on the replacement of the record's match number `index`, piece by piece. A group that
    /// is unset, or that the matching pattern does not have, gives nothing.
    #[inline]
    pub fn each_piece(
        &self,
        placed: &Placed<'_>,
        index: usize,
        mut take: impl FnMut(Expansion<'_>),
    ) {
        let groups = placed.record.groups(index);
        for part in &self.parts {
            match part {
                TemplatePart::Text(text) => take(Expansion::Text(text)),
                TemplatePart::LineEnding => take(Expansion::LineEnding),
                _ if is_whole_match(part) => take(Expansion::Match),
                TemplatePart::Copies(group) => {
                    if let Some(count) = groups.and_then(|groups| count_copies(groups, group)) {
                        take(Expansion::Text(
                            itoa::Buffer::new().format(count).as_bytes(),
                        ));
                    }
                }
                TemplatePart::Field {
                    group,
                    of_copy,
                    field,
                } => {
                    let span = groups.and_then(|groups| match groups.named(group)? {
                        (number, _) if *of_copy => groups.copies_of(number).next(),
                        (_, span) => Some(span),
                    });
                    if let Some(span) = span {
                        self.field(*field, &placed.record.place_of(span), placed, &mut take);
                    }
                }
            }
        }
    }

    #[inline]
    fn field(
        &self,
        field: Field,
        place: &Place<'_>,
        placed: &Placed<'_>,
        take: &mut impl FnMut(Expansion<'_>),
    ) {
        let offsets = || match place.in_sequence() {
            Some(letters) => letters.start as u64..letters.end as u64,
            None => placed.offsets_of(place),
        };
        let number = match field {
            Field::Text => return take(Expansion::Captured(place)),
            Field::Upper | Field::Lower => {
                return take(Expansion::Text(&self.in_case(field, place.shown())));
            }
            Field::Name => {
                let name = place.sequence_name().unwrap_or(&place.original.input.name);
                return take(Expansion::Text(name));
            }
            Field::Length if place.in_sequence().is_some() => self.length(place.as_searched()),
            Field::Length => self.length(place.shown()),
            Field::Line => placed.line_and_column_of(place).0,
            Field::Column => placed.line_and_column_of(place).1,
            Field::LastLine => placed.last_line_of(place),
            Field::Start => offsets().start,
            Field::End => offsets().end,
        };
        take(Expansion::Text(
            itoa::Buffer::new().format(number).as_bytes(),
        ));
    }

    /// Bytes that are not UTF-8 stay as they are.
    fn in_case(&self, case: Field, text: &[u8]) -> Vec<u8> {
        match (case, self.is_unicode) {
            (Field::Upper, false) => text.to_ascii_uppercase(),
            (_, false) => text.to_ascii_lowercase(),
            _ => {
                let mut changed = Vec::with_capacity(text.len());
                for chunk in <[u8]>::utf8_chunks(text) {
                    changed.extend_from_slice(
                        match case {
                            Field::Upper => chunk.valid().to_uppercase(),
                            _ => chunk.valid().to_lowercase(),
                        }
                        .as_bytes(),
                    );
                    changed.extend_from_slice(chunk.invalid());
                }
                changed
            }
        }
    }

    /// Each byte that is not UTF-8 is a character, as it is to the pattern.
    fn length(&self, text: &[u8]) -> u64 {
        if !self.is_unicode || text.is_ascii() {
            return text.len() as u64;
        }
        let chunks = ByteSlice::utf8_chunks(text);
        let lengths = chunks.map(|chunk| chunk.valid().chars().count() + chunk.invalid().len());
        lengths.sum::<usize>() as u64
    }
}

/// Whether the part is `$0`, which is known without the groups.
fn is_whole_match(part: &TemplatePart) -> bool {
    matches!(
        part,
        TemplatePart::Field {
            group: GroupName::Number(0),
            of_copy: false,
            field: Field::Text,
        }
    )
}

fn count_copies(groups: MatchGroups<'_>, name: &GroupName) -> Option<usize> {
    let (number, _) = groups.named(name)?;
    Some(groups.copies_of(number).count())
}
