//! Bracket expressions, POSIX's and Perl's.

use super::classes::{Folding, Named};
use super::cursor::Cursor;
use super::escape::{Member, unknown_escape};
use super::fault::{Fault, Parse};
use super::parser::Parser;
use super::store::Members;
use super::{Class, Dialect, Node, Note};

/// The longest name that GNU reads between `[:` and `:]`.
const MAX_NAME_BYTES: usize = 32;

impl Parser<'_> {
    /// Reads what follows the bracket at `open`.
    pub(super) fn bracket(&mut self, open: usize) -> Parse<Node> {
        let mut members = self.members(open)?;
        if members.is_none() && self.dialect == Dialect::Default && !self.brackets_end_at_backslash
        {
            self.brackets_end_at_backslash = true;
            self.quoting = false;
            self.cursor.at = open + 1;
            members = self.members(open)?;
        }
        let members = members.ok_or_else(|| Fault::unclosed_bracket(open))?;
        if self.is_bare_class(open) {
            return Err(
                Fault::new(open, "a named class needs two pairs of brackets")
                    .hint("write [[:space:]], not [:space:]"),
            );
        }
        self.store
            .bracket(open, members, self.unicode)
            .map(Node::Class)
    }

    /// Whether the bracket expression just read is a slip like `[:space:]`.
    fn is_bare_class(&self, open: usize) -> bool {
        let written = &self.cursor.since(open)[1..];
        if self.dialect == Dialect::Perl {
            return perl_name_length(written).is_some();
        }
        let [b':', name @ .., b':', b']'] = written.strip_prefix(b"^").unwrap_or(written) else {
            return false;
        };
        let escapes = self.dialect == Dialect::Default && name.contains(&b'\\');
        let nests = |pair: &[u8]| matches!(pair, [b'[', b':' | b'.' | b'=']);
        name.iter().any(|&byte| byte != b':')
            && !(name.contains(&b'-') || name.windows(2).any(nests) || escapes)
    }

    pub(super) fn no_members(&self) -> Members {
        Members {
            folding: match (self.flags.ignore_case, self.flags.restricts_case) {
                (false, _) => Folding::None,
                (true, false) => Folding::All,
                (true, true) => Folding::Restricted,
            },
            ..Members::default()
        }
    }

    /// Gives `None` if the pattern ends before the closing bracket.
    fn members(&mut self, open: usize) -> Parse<Option<Members>> {
        let mut members = self.no_members();
        self.skip_ignored_in_brackets();
        members.negated = !self.quoting && self.cursor.eat("^");
        let mut first = true;
        loop {
            self.skip_ignored_in_brackets();
            if !first && !self.quoting && self.cursor.eat("]") {
                return Ok(Some(members));
            }
            let start = self.cursor.at;
            if !first && !self.dialect.has_perl_syntax() && self.sees_range_hyphen() {
                return Err(Fault::range_of_class(start));
            }
            if !first && !self.quoting && self.sees_intersection() {
                self.notes.insert(Note::Intersection);
            }
            first = false;
            match self.member(open)? {
                None => return Ok(None),
                Some(Member::Class(_))
                    if self.dialect == Dialect::Perl && self.sees_range_hyphen() =>
                {
                    return Err(Fault::range_of_class(self.cursor.at));
                }
                Some(Member::Class(class)) => members.classes.push(class),
                Some(Member::Char(low)) => {
                    self.spell(low);
                    match self.range_end(open)? {
                        Some(high) => self.add_range(start, low, high, &mut members.ranges)?,
                        None => members.ranges.push((low, low)),
                    }
                }
            }
        }
    }

    fn sees_intersection(&self) -> bool {
        matches!(self.cursor.rest(), [b'&', b'&', next, ..] if *next != b']')
    }

    fn sees_range_hyphen(&self) -> bool {
        matches!(self.cursor.rest(), [b'-', next, ..] if *next != b']')
    }

    /// Reads a hyphen and the character after it, if they make a range.
    fn range_end(&mut self, open: usize) -> Parse<Option<char>> {
        self.skip_ignored_in_brackets();
        let hyphen = self.cursor.at;
        if self.quoting || !self.cursor.eat("-") {
            return Ok(None);
        }
        self.skip_ignored_in_brackets();
        if !self.quoting && self.cursor.sees("]") {
            self.cursor.at = hyphen;
            return Ok(None);
        }
        match self.member(open)? {
            None => Ok(None),
            Some(Member::Class(_)) => Err(Fault::range_of_class(hyphen)),
            Some(Member::Char(high)) => {
                self.spell(high);
                Ok(Some(high))
            }
        }
    }

    fn add_range(
        &self,
        start: usize,
        mut low: char,
        mut high: char,
        ranges: &mut Vec<(char, char)>,
    ) -> Parse<()> {
        // GNU ignores case by comparing capitals, so that `[A-z]` then holds only letters.
        let by_capitals = self.flags.ignore_case
            && !self.dialect.has_perl_syntax()
            && low.is_ascii()
            && high.is_ascii();
        if by_capitals {
            (low, high) = (low.to_ascii_uppercase(), high.to_ascii_uppercase());
        }
        if low > high {
            return Err(Fault::reversed_range(start));
        }
        if by_capitals && low < 'a' && high > 'z' {
            ranges.extend([(low, '`'), ('{', high)]);
        } else {
            ranges.push((low, high));
        }
        Ok(())
    }

    fn skip_ignored_in_brackets(&mut self) {
        while self.dialect.has_perl_syntax() {
            self.skip_quotation_marks();
            let spaced = self.flags.free_spacing_in_brackets && !self.quoting;
            if !(spaced && (self.cursor.eat(" ") || self.cursor.eat("\t"))) {
                return;
            }
        }
    }

    /// Gives `None` at the end of the pattern.
    fn member(&mut self, open: usize) -> Parse<Option<Member>> {
        let start = self.cursor.at;
        let member = match self.cursor.take() {
            None => return Ok(None),
            Some(value) if self.quoting => Member::Char(value),
            Some('[') => self.bracketed_member(open, start)?,
            Some('\\') if self.dialect.has_perl_syntax() && !self.cursor.is_at_end() => {
                self.escaped_member(start)?
            }
            Some(value) => Member::Char(value),
        };
        Ok(Some(member))
    }

    fn escaped_member(&mut self, start: usize) -> Parse<Member> {
        if let Some(member) = self.member_escape(start)? {
            return Ok(member);
        }
        let value = self.escaped_character(start)?;
        let backslash_is_literal = self.dialect == Dialect::Default
            && (value.is_alphanumeric() || value == ']' && self.brackets_end_at_backslash);
        match value {
            'b' => Ok(Member::Char('\x08')),
            _ if backslash_is_literal => {
                self.note_unicode_escape(value);
                self.cursor.at = start + 1;
                Ok(Member::Char('\\'))
            }
            _ if value.is_ascii_alphabetic() && !"gk".contains(value) => {
                Err(unknown_escape(start, value))
            }
            _ => Ok(Member::Char(value)),
        }
    }

    /// Reads `[:name:]`, `[.x.]` or `[=x=]`, from after the inner bracket at `start`.
    fn bracketed_member(&mut self, open: usize, start: usize) -> Parse<Member> {
        let &[mark @ (b':' | b'.' | b'='), ref inside @ ..] = self.cursor.rest() else {
            return Ok(Member::Char('['));
        };
        let length = if self.dialect == Dialect::Perl {
            match perl_name_length(self.cursor.rest()) {
                None => return Ok(Member::Char('[')),
                Some(_) if mark != b':' => {
                    return Err(Fault::refused(start, "with -P, a collating element"));
                }
                Some(length) => length,
            }
        } else {
            let mut pairs = inside.windows(2).take(MAX_NAME_BYTES);
            pairs.position(|pair| pair == [mark, b']']).ok_or_else(|| {
                let message = format!("`[{0}` is never closed by `{0}]`", char::from(mark));
                Fault::new(start, message)
            })?
        };
        let name = &inside[..length];
        self.cursor.at += length + 3;
        if mark == b':' {
            return self.posix_class(start, name).map(Member::Class);
        }
        let mut element = Cursor::new(name, self.options);
        match (element.take(), element.is_at_end()) {
            (Some(value), true) if mark == b'.' => Ok(Member::Char(value)),
            // Held as a class, since it cannot be the end of a range.
            (Some(value), true) => {
                self.spell(value);
                let members = Members {
                    ranges: vec![(value, value)],
                    ..self.no_members()
                };
                self.store
                    .bracket(open, members, self.unicode)
                    .map(Member::Class)
            }
            _ => Err(Fault::new(start, "a collating element is one character")),
        }
    }

    fn posix_class(&self, start: usize, name: &[u8]) -> Parse<Class> {
        let perl = self.dialect.has_perl_syntax();
        let negated = perl && name.starts_with(b"^");
        // Under `(*UCP)` PCRE2 reads these as properties, on which its flag for case has no effect.
        let is_property = self.options.is_recent_pcre2() && self.unicode && !self.flags.ascii.posix;
        let mut named = match Named::posix(&name[usize::from(negated)..]) {
            Some(Named::Lower | Named::Upper) if self.flags.ignore_case && !is_property => {
                Named::Alpha
            }
            Some(Named::Digit) => self.digit(),
            Some(named) if perl || !matches!(named, Named::Ascii | Named::Word) => named,
            _ => {
                return Err(Fault::new(start, "unknown class name").hint(
                    "the names are alnum, alpha, blank, cntrl, digit, graph, lower, print, \
                     punct, space, upper and xdigit",
                ));
            }
        };
        if self.dialect == Dialect::Perl && self.unicode_digits {
            named = named.by_categories(self.options.is_recent_pcre2());
        }
        let ascii = match named {
            Named::UnicodeDigit | Named::PcreXdigit => self.flags.ascii.posix_digit,
            _ => self.flags.ascii.posix,
        };
        Ok(self.named_class(named, negated, ascii))
    }
}

/// The length of the name, if PCRE2 takes the text after a bracket for `:name:]` or its like.
fn perl_name_length(text: &[u8]) -> Option<usize> {
    let &[mark @ (b':' | b'.' | b'='), ref inside @ ..] = text else {
        return None;
    };
    let mut length = 0;
    loop {
        match inside[length..] {
            [b'\\', b']' | b'\\', ..] => length += 2,
            [next, b']', ..] if next == mark => return Some(length),
            [b'[', next, ..] if next == mark => return None,
            [] | [b']', ..] => return None,
            _ => length += 1,
        }
    }
}
