//! What `(?i)` and its like change, up to the end of the enclosing group.

use super::classes::Named;
use super::fault::{Fault, Parse};
use super::parser::{Atom, Parser, alternate};
use super::{Assertion, Class, Node, Options, idiom};

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub(super) ignore_case: bool,
    /// `(?r)`: no ASCII letter has a case past ASCII.
    pub(super) restricts_case: bool,
    pub(super) multi_line: bool,
    pub(super) dot_all: bool,
    pub(super) crlf: bool,
    pub(super) free_spacing: bool,
    pub(super) free_spacing_in_brackets: bool,
    pub(super) no_auto_capture: bool,
    pub(super) duplicate_names: bool,
    pub(super) ungreedy: bool,
    pub(super) ascii: Ascii,
    /// Rust's `(?-u)`: classes are ASCII, and are of bytes.
    pub(super) bytes: bool,
    pub(super) in_lookaround: bool,
}

/// The classes that `(?a…)` keeps to ASCII.
#[derive(Clone, Copy, Default)]
pub(super) struct Ascii {
    pub(super) digit: bool,
    pub(super) space: bool,
    pub(super) word: bool,
    pub(super) posix: bool,
    pub(super) posix_digit: bool,
}

impl Flags {
    pub(super) fn of(options: Options) -> Flags {
        Flags {
            ignore_case: options.ignore_case,
            multi_line: options.multi_line,
            dot_all: options.dot_matches_newline(),
            crlf: options.crlf,
            free_spacing: options.free_spacing,
            bytes: !options.unicode && !options.characters_as_bytes,
            ..Flags::default()
        }
    }
}

impl Parser<'_> {
    /// Reads the rest of `(?i)` or `(?i:…)`, from after its flags.
    pub(super) fn flag_group(&mut self, open: usize, flags: Flags) -> Parse<Atom> {
        if self.cursor.eat(")") {
            self.flags = flags;
            return Ok(Atom::Marker(Node::Empty));
        }
        self.cursor.eat(":");
        let branches = self.nested(open, |parser| {
            parser.flags = flags;
            parser.branches(open)
        })?;
        Ok(Atom::Operand(alternate(branches)))
    }

    pub(super) fn perl_flags(&mut self, open: usize) -> Parse<Flags> {
        let mut flags = self.flags;
        let reset = self.cursor.eat("^");
        if reset {
            flags = Flags {
                crlf: flags.crlf,
                duplicate_names: flags.duplicate_names,
                ungreedy: flags.ungreedy,
                ascii: flags.ascii,
                in_lookaround: flags.in_lookaround,
                ..Flags::default()
            };
        }
        let mut on = true;
        let mut doubled_x = false;
        while !self.cursor.sees(")") && !self.cursor.sees(":") {
            let at = self.cursor.at;
            match self.cursor.take() {
                Some('-') if on && !reset => on = false,
                Some('a') => self.ascii_flag(&mut flags.ascii, on),
                Some('i') => flags.ignore_case = on,
                Some('m') => flags.multi_line = on,
                Some('n') => flags.no_auto_capture = on,
                Some('r') => flags.restricts_case = on,
                Some('s') => {
                    flags.dot_all = on;
                    self.asks_for_dot_all |= on;
                }
                Some('J') => flags.duplicate_names = on,
                Some('U') => flags.ungreedy = on,
                Some('x') => {
                    doubled_x |= self.cursor.eat("x");
                    flags.free_spacing = on;
                    flags.free_spacing_in_brackets = on && doubled_x;
                }
                Some(_) => {
                    return Err(Fault::new(at, "unknown flag or kind of group after `(?`")
                        .hint("the flags are a, i, m, n, r, s, x, xx, J and U"));
                }
                None => return Err(Fault::new(open, "`(` is never closed")),
            }
        }
        Ok(flags)
    }

    /// Reads what follows the flag `a`.
    fn ascii_flag(&mut self, ascii: &mut Ascii, on: bool) {
        let letter = self.cursor.take_if(|next| "DSWPT".contains(next));
        for (flag, letters) in [
            (&mut ascii.digit, "D"),
            (&mut ascii.space, "S"),
            (&mut ascii.word, "W"),
            (&mut ascii.posix, "P"),
            (&mut ascii.posix_digit, "PT"),
        ] {
            if letter.is_none_or(|letter| letters.contains(letter)) {
                *flag = on;
            }
        }
    }

    /// A named class, or with `ascii` its members in ASCII.
    pub(super) fn named_class(&self, named: Named, negated: bool, ascii: bool) -> Class {
        match ascii && self.unicode {
            true => named.ascii_class(negated),
            false => named.class(negated, self.unicode),
        }
    }

    /// An assertion about words, by the word characters that are in force.
    pub(super) fn word_edge(&self, assertion: Assertion) -> Node {
        match self.flags.ascii.word && self.unicode {
            true => idiom::word_edge(assertion, &Node::Class(Named::Word.ascii_class(false))),
            false => idiom::edge_of(self.options.word(), assertion),
        }
    }
}
