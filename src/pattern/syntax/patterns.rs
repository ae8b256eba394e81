//! The patterns of one search, read together.

use std::collections::BTreeSet;

use super::case::{self, Recoder};
use super::fault::Fault;
use super::parser::Parser;
use super::store::Store;
use super::{Assertion, Dialect, LineFacts, Node, Note, Options, Pattern, anchor, idiom, rust};
use crate::error::Error;
use crate::text::decoding::Decoding;

pub(crate) struct Patterns {
    pub(crate) list: Vec<Pattern>,
    /// Whether the trees are of characters rather than of bytes.
    pub(crate) unicode: bool,
    pub(crate) decoding: Decoding,
    pub(crate) lines: LineFacts,
    pub(crate) notes: BTreeSet<Note>,
    /// Whether a match must tell which pattern it is of, even if that has no groups.
    pub(crate) need_witnesses: bool,
    options: Options,
}

impl Patterns {
    /// What stands on the two sides of a match that is a whole word.
    pub(crate) fn word_edges(&self) -> [Node; 2] {
        let edge = |assertion| match self.options.characters_as_bytes {
            true => rust::word_edge_in_bytes(assertion),
            false => idiom::edge_of(self.options.word(), assertion),
        };
        [Assertion::NotAfterWord, Assertion::NotBeforeWord].map(edge)
    }

    /// Whether smart case ignores case. To ripgrep, patterns that spell no character do not ask for it.
    pub(crate) fn are_lowercase(&self) -> bool {
        let spelled = || self.list.iter().map(|pattern| pattern.spelled);
        !spelled().any(|spelled| spelled.uppercase)
            && (self.options.dialect != Dialect::Rust || spelled().any(|spelled| spelled.anything))
    }

    /// What stands on the two sides of a match that is a whole record, or whole lines.
    pub(crate) fn record_edges(&self) -> [Node; 2] {
        let options = self.options;
        [anchor::caret, anchor::dollar].map(|edge| edge(options, options.multi_line, options.crlf))
    }
}

/// Parses the patterns of one search. They share equal classes, and one limit on memory.
pub(crate) fn parse_all(texts: &[impl AsRef<[u8]>], options: Options) -> Result<Patterns, Error> {
    let mut store = Store::default();
    let mut patterns = Patterns {
        list: Vec::with_capacity(texts.len()),
        unicode: options.unicode,
        decoding: Decoding {
            strict: options.is_strict(),
            restricts_case: false,
        },
        lines: LineFacts::default(),
        notes: BTreeSet::new(),
        need_witnesses: false,
        options,
    };
    let mut has_caseless_references = [false; 2];
    for (index, text) in texts.iter().map(AsRef::as_ref).enumerate() {
        let refuse = |fault| {
            let mut error = with_dialect_hint(fault, text, options).into_error(text);
            error.pattern = Some(index);
            error
        };
        let parsed = Parser::read(text, options, &mut store).map_err(refuse)?;
        if parsed.needs_bytes && options.unicode {
            return parse_all(
                texts,
                Options {
                    unicode: false,
                    characters_as_bytes: true,
                    ..options
                },
            );
        }
        for (seen, place) in has_caseless_references
            .iter_mut()
            .zip(parsed.caseless_references)
        {
            *seen |= place.is_some() && patterns.unicode;
        }
        if let ([true, true], Some(at)) = (
            has_caseless_references,
            parsed.caseless_references.into_iter().flatten().max(),
        ) {
            let construct = "ignoring case in references both with and without (?r)";
            return Err(refuse(Fault::refused(at, construct)));
        }
        let dot_is_deliberate = parsed.asks_for_dot_all || !options.dot_matches_newline();
        patterns.lines.add(&parsed.pattern.node, dot_is_deliberate);
        patterns.notes.extend(parsed.notes);
        patterns.list.push(parsed.pattern);
    }
    patterns.lines.only_capitals = case::are_only_capitals(&patterns.list);
    if has_caseless_references[1] {
        patterns.decoding.restricts_case = true;
        let mut recoder = Recoder::default();
        patterns
            .list
            .iter_mut()
            .for_each(|pattern| recoder.recode(&mut pattern.node));
    }
    Ok(patterns)
}

/// Names another dialect only if the pattern is valid there and its parentheses become groups.
fn with_dialect_hint(fault: Fault, pattern: &[u8], options: Options) -> Fault {
    let (dialect, hint) = match options.dialect {
        _ if !fault.lacks_group => return fault,
        Dialect::Rust => return fault,
        Dialect::Basic => (
            Dialect::Default,
            r"with -G a group is written \(...\); for (...), use -E or no dialect option",
        ),
        _ => (
            Dialect::Basic,
            r"\(...\) is a group only with -G; add -G, or write (...)",
        ),
    };
    let other = Options { dialect, ..options };
    match Parser::read(pattern, other, &mut Store::default()) {
        Ok(parsed) if parsed.pattern.groups > 0 => fault.hint(hint),
        _ => fault,
    }
}

/// Whether the pattern spells out a byte above 0x7F, as an escape or as bytes that are not UTF-8.
pub(crate) fn spells_high_byte(pattern: &[u8], dialect: Dialect) -> bool {
    if str::from_utf8(pattern).is_err() {
        return true;
    }
    let options = Options {
        dialect,
        unicode: false,
        ..Options::default()
    };
    // A pattern that also names a character above 0xFF is not about bytes, and fails to parse.
    dialect.has_perl_syntax()
        && pattern.contains(&b'\\')
        && Parser::read(pattern, options, &mut Store::default())
            .is_ok_and(|parsed| parsed.escapes_high_byte)
}
