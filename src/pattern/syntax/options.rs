//! How the patterns of a search are to be read.

use super::classes::Named;

/// The syntax in which a pattern is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// POSIX extended syntax with Perl's additions.
    #[default]
    Default,
    /// GNU's basic syntax, as `grep -G`.
    Basic,
    /// GNU's extended syntax, as `grep -E`.
    Extended,
    /// A plain string, as `grep -F`.
    Fixed,
    /// PCRE2's syntax, as `grep -P`.
    Perl,
    /// The syntax and meaning of `fancy-regex`: those of the `regex` crate, with references,
    /// lookaround and possessive repeats.
    Rust,
}

impl Dialect {
    pub(super) fn has_perl_syntax(self) -> bool {
        matches!(self, Dialect::Default | Dialect::Perl)
    }
}

/// Each is described at the method of `RegexBuilder` that sets it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) dialect: Dialect,
    pub(crate) ignore_case: bool,
    pub(crate) unicode: bool,
    pub(crate) multi_line: bool,
    /// `None` leaves it to the dialect.
    pub(crate) dot_all: Option<bool>,
    pub(crate) free_spacing: bool,
    pub(crate) crlf: bool,
    /// `None` leaves it to the dialect.
    pub(crate) strict_utf8: Option<bool>,
    pub(crate) pcre2_defaults: bool,
    pub(crate) prefers_regex_crate: bool,
    /// In Rust's syntax with `unicode` off: the flag `u` is on all the same, and a character
    /// matches the bytes of its UTF-8.
    pub(crate) characters_as_bytes: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            dialect: Dialect::Default,
            ignore_case: false,
            unicode: true,
            multi_line: false,
            dot_all: None,
            free_spacing: false,
            crlf: false,
            strict_utf8: None,
            pcre2_defaults: false,
            prefers_regex_crate: false,
            characters_as_bytes: false,
        }
    }
}

impl Options {
    pub(super) fn is_recent_pcre2(self) -> bool {
        self.pcre2_defaults && self.dialect == Dialect::Perl
    }

    /// The class `\w`.
    pub(super) fn word(self) -> Named {
        match self.is_recent_pcre2() && self.unicode {
            true => Named::PcreWord,
            false => Named::Word,
        }
    }

    pub(super) fn is_strict(self) -> bool {
        self.unicode && self.strict_utf8.unwrap_or(self.dialect == Dialect::Rust)
    }

    pub(super) fn dot_matches_newline(self) -> bool {
        let usually = !matches!(self.dialect, Dialect::Perl | Dialect::Rust);
        self.dot_all.unwrap_or(usually)
    }
}
