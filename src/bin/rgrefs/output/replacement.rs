//! The library's templates, filled in from findings.

use std::ops::Range;

use rgrefs::{Piece, Template};

use crate::search::Record;

/// What `--replace` prints for a match.
pub struct Replacement(pub Template);

impl Replacement {
    pub(super) fn needs_groups(&self) -> bool {
        self.groups().next().is_some()
    }

    /// Whether a group that the template names holds text, in the record's match number `index`.
    pub(super) fn names_text(&self, record: &Record<'_>, index: usize) -> bool {
        (self.groups())
            .any(|piece| span_of(piece, record, index).is_some_and(|span| !span.is_empty()))
    }

    /// Appends the replacement for the record's match number `index`. A group that is unset, or
    /// that the matching pattern does not have, gives nothing.
    pub(super) fn expand(&self, record: &Record<'_>, index: usize, out: &mut Vec<u8>) {
        for piece in self.0.pieces() {
            out.extend_from_slice(match piece {
                Piece::Text(text) => text,
                Piece::Number(0) => &record.text[record.spans[index].clone()],
                group => span_of(group, record, index).map_or(&[], |span| &record.scope.text[span]),
            });
        }
    }

    fn groups(&self) -> impl Iterator<Item = Piece<'_>> {
        (self.0.pieces()).filter(|piece| !matches!(piece, Piece::Text(_) | Piece::Number(0)))
    }
}

fn span_of(group: Piece<'_>, record: &Record<'_>, index: usize) -> Option<Range<usize>> {
    let groups = &record.groups.get(index)?.groups;
    match group {
        Piece::Number(number) => groups.get(number.checked_sub(1)?)?.span.clone(),
        Piece::Name(name) => {
            let mut named = groups
                .iter()
                .filter(|group| group.name.as_deref() == Some(name));
            named.find_map(|group| group.span.clone())
        }
        _ => None,
    }
}
