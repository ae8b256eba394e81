//! The classes that have a name: `\w`, `[:alpha:]` and their like.
//!
//! Each is built on first use and then shared, so equal names give the same `Arc`.

use std::sync::{Arc, LazyLock, OnceLock};

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

use super::Class;
use crate::text::unicode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Named {
    Alnum,
    Alpha,
    Ascii,
    Blank,
    Cntrl,
    Digit,
    Graph,
    HorizontalSpace,
    Lower,
    Newline,
    Nothing,
    PcreAlnum,
    PcreAlpha,
    PcreLower,
    PcrePunct,
    PcreUpper,
    PcreWord,
    PcreXdigit,
    Print,
    Punct,
    ReturnOrNewline,
    Space,
    UnicodeDigit,
    Upper,
    VerticalSpace,
    Word,
    Xdigit,
}

const NAMED_COUNT: usize = Named::Xdigit as usize + 1;

impl Named {
    /// The class written `[:name:]`.
    pub(super) fn posix(name: &[u8]) -> Option<Named> {
        Some(match name {
            b"alnum" => Named::Alnum,
            b"alpha" => Named::Alpha,
            b"ascii" => Named::Ascii,
            b"blank" => Named::Blank,
            b"cntrl" => Named::Cntrl,
            b"digit" => Named::Digit,
            b"graph" => Named::Graph,
            b"lower" => Named::Lower,
            b"print" => Named::Print,
            b"punct" => Named::Punct,
            b"space" => Named::Space,
            b"upper" => Named::Upper,
            b"word" => Named::Word,
            b"xdigit" => Named::Xdigit,
            _ => return None,
        })
    }

    /// The POSIX class as PCRE2 has it under `(*UCP)`, by general categories.
    pub(super) fn by_categories(self, is_recent: bool) -> Named {
        match self {
            Named::Alnum => Named::PcreAlnum,
            Named::Alpha => Named::PcreAlpha,
            Named::Lower => Named::PcreLower,
            Named::Punct => Named::PcrePunct,
            Named::Upper => Named::PcreUpper,
            Named::Word if is_recent => Named::PcreWord,
            Named::Xdigit if is_recent => Named::PcreXdigit,
            _ => self,
        }
    }

    pub(super) fn class(self, negated: bool, unicode: bool) -> Class {
        static BUILT: [[[OnceLock<Class>; 2]; 2]; NAMED_COUNT] =
            [const { [const { [const { OnceLock::new() }; 2] }; 2] }; NAMED_COUNT];
        let slot = &BUILT[self as usize][usize::from(negated)][usize::from(unicode)];
        Arc::clone(slot.get_or_init(|| {
            let mut class = self.members(unicode);
            if negated {
                negate(&mut class, unicode);
            }
            Arc::new(class)
        }))
    }

    /// Its members in ASCII, or all the other characters of Unicode.
    pub(super) fn ascii_class(self, negated: bool) -> Class {
        static OTHERS: [OnceLock<Class>; NAMED_COUNT] = [const { OnceLock::new() }; _];
        if !negated {
            return self.class(false, false);
        }
        Arc::clone(OTHERS[self as usize].get_or_init(|| {
            let mut class = self.members(false);
            negate(&mut class, true);
            Arc::new(class)
        }))
    }

    /// Its members in ASCII, and with Unicode those of another class.
    fn and(self, unicode: bool, more: &str) -> ClassUnicode {
        let mut class = self.members(false);
        if unicode && let Some(more) = from_tables(more) {
            class.union(&more);
        }
        class
    }

    fn members(self, unicode: bool) -> ClassUnicode {
        let (ascii, full): (&[(char, char)], _) = match self {
            Named::Alnum => (
                &[('0', '9'), ('A', 'Z'), ('a', 'z')],
                Some(r"[\p{Alphabetic}\p{Nd}]"),
            ),
            Named::Alpha => (
                &[('A', 'Z'), ('a', 'z')],
                Some(r"[\p{Alphabetic}\p{Nd}--0-9]"),
            ),
            Named::Ascii => (&[('\0', '\x7F')], None),
            Named::Blank => (&[('\t', '\t'), (' ', ' ')], Some(r"[\t\p{Zs}]")),
            Named::Cntrl => (
                &[('\0', '\x1F'), ('\x7F', '\x7F')],
                Some(r"[\p{Cc}\p{Zl}\p{Zp}]"),
            ),
            Named::Digit => (&[('0', '9')], None),
            Named::Graph => (&[('!', '~')], Some(r"[^\p{Cn}\p{Cc}\s]")),
            Named::HorizontalSpace => (&[('\t', '\t'), (' ', ' ')], Some(r"[\t\p{Zs}\u180E]")),
            Named::Lower => (&[('a', 'z')], Some(r"\p{Lowercase}")),
            Named::Newline => (&[('\n', '\n')], None),
            Named::Nothing => (&[], None),
            Named::PcreAlnum => return Named::Alnum.and(unicode, r"[\p{L}\p{N}]"),
            Named::PcreAlpha => return Named::Alpha.and(unicode, r"\p{L}"),
            Named::PcreLower => return Named::Lower.and(unicode, r"\p{Ll}"),
            Named::PcrePunct => return Named::Punct.and(unicode, r"\p{P}"),
            Named::PcreUpper => return Named::Upper.and(unicode, r"\p{Lu}"),
            Named::PcreWord => return Named::Word.and(unicode, r"[\p{L}\p{N}\p{Mn}\p{Pc}]"),
            Named::PcreXdigit => return Named::Xdigit.and(unicode, "[０-９Ａ-Ｆａ-ｆ]"),
            Named::Print => (&[(' ', '~')], Some(r"[^\p{Cn}\p{Cc}\p{Zl}\p{Zp}]")),
            Named::Punct => (
                &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
                Some(r"[\p{P}\p{S}--\p{Alphabetic}]"),
            ),
            Named::ReturnOrNewline => (&[('\n', '\n'), ('\r', '\r')], None),
            Named::Space => (&[('\t', '\r'), (' ', ' ')], Some(r"\s")),
            Named::UnicodeDigit => (&[('0', '9')], Some(r"\p{Nd}")),
            Named::Upper => (&[('A', 'Z')], Some(r"[\p{Uppercase}\p{Lt}]")),
            Named::VerticalSpace => (&[('\n', '\r')], Some(r"[\n-\r\x85\u2028\u2029]")),
            Named::Word => (
                &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')],
                Some(r"\w"),
            ),
            Named::Xdigit => (&[('0', '9'), ('A', 'F'), ('a', 'f')], None),
        };
        full.filter(|_| unicode)
            .and_then(from_tables)
            .unwrap_or_else(|| ClassUnicode::new(ascii.iter().map(|&(low, high)| range(low, high))))
    }
}

pub(super) fn range(low: char, high: char) -> ClassUnicodeRange {
    ClassUnicodeRange::new(low, high)
}

/// A class in the syntax of `regex-syntax`, whose parser is the only way to its Unicode tables.
pub(super) fn from_tables(expression: &str) -> Option<ClassUnicode> {
    match regex_syntax::parse(expression).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(class)) => Some(class),
        HirKind::Class(hir::Class::Bytes(class)) => class.to_unicode_class(),
        HirKind::Literal(hir::Literal(bytes)) => {
            Some(unicode::class_of(unicode::decode(&bytes).0, false, true))
        }
        _ => None,
    }
}

pub(super) fn negate(class: &mut ClassUnicode, unicode: bool) {
    // `ClassUnicode::negate` turns the surrogates between two neighbours into a range of both.
    let last = if unicode { char::MAX } else { '\u{FF}' };
    let mut others = ClassUnicode::new([range('\0', last)]);
    others.difference(class);
    *class = others;
}

/// Which other cases of its members a class gains.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Folding {
    #[default]
    None,
    All,
    /// None across the end of ASCII.
    Restricted,
}

impl Folding {
    /// Tells how many members that had to visit.
    pub(super) fn apply(self, class: &mut ClassUnicode, unicode: bool) -> usize {
        match self {
            Folding::None => 0,
            Folding::All => add_other_cases(class, unicode),
            Folding::Restricted => {
                let ascii = Named::Ascii.class(false, false);
                let mut wide = class.clone();
                wide.difference(&ascii);
                let visited = add_other_cases(&mut wide, unicode);
                wide.difference(&ascii);
                unicode::add_other_cases(class, false);
                class.union(&wide);
                visited
            }
        }
    }
}

/// Adds the other cases of every member, and tells how many members that had to visit.
fn add_other_cases(class: &mut ClassUnicode, unicode: bool) -> usize {
    // Folding visits every member, and a range can have a million of which few have a case.
    const WIDE: usize = 4096;
    static CASED: LazyLock<Option<ClassUnicode>> =
        LazyLock::new(|| from_tables(r"\p{Changes_When_Casemapped}"));

    let size = |class: &ClassUnicode| class.iter().map(ClassUnicodeRange::len).sum();
    let mut cased = class.clone();
    if size(class) > WIDE
        && let Some(all) = &*CASED
    {
        cased.intersect(all);
    }
    let visited = size(&cased);
    unicode::add_other_cases(&mut cased, unicode);
    class.union(&cased);
    visited
}
