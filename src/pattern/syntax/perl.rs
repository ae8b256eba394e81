//! The atoms of PCRE2's syntax, and the text between them that means nothing.

use super::fault::{Fault, Parse};
use super::parser::{Atom, Parser};
use super::{Assertion, Dialect, Node};

impl Parser<'_> {
    /// Reads an atom; the pattern must not be at its end.
    pub(super) fn perl_atom(&mut self) -> Parse<Atom> {
        let start = self.cursor.at;
        if self.quoting {
            return Ok(self.next_literal());
        }
        if self.cursor.eat("(") {
            return self.perl_group(start);
        }
        if self.cursor.eat(r"\") {
            return self.perl_escape(start);
        }
        if let Some(assertion) = self.bracketed_word_anchor() {
            return self.edge_of_word(assertion);
        }
        if self.dialect == Dialect::Perl && self.sees_quantifier()? {
            return Err(Fault::new(start, "the quantifier has nothing to repeat")
                .hint("put a backslash before it to match the character itself"));
        }
        self.gnu_atom()
    }

    fn next_literal(&mut self) -> Atom {
        let value = self.cursor.take();
        Atom::Operand(value.map_or(Node::Empty, |value| self.literal(value)))
    }

    fn bracketed_word_anchor(&mut self) -> Option<Assertion> {
        if self.cursor.eat("[[:<:]]") {
            Some(Assertion::WordStart)
        } else {
            self.cursor.eat("[[:>:]]").then_some(Assertion::WordEnd)
        }
    }

    /// PCRE2 reads `[[:<:]]` as `\b(?=\w)`, so a quantifier leaves the `\b` in force.
    fn edge_of_word(&mut self, assertion: Assertion) -> Parse<Atom> {
        let edge = self.word_edge(assertion);
        let repeated = self.repeated(Atom::Operand(edge.clone()))?;
        Ok(Atom::Marker(match repeated == edge {
            true => edge,
            false => Node::Concat(vec![self.word_edge(Assertion::WordBoundary), repeated]),
        }))
    }

    /// Skips comments, quotation marks and, under `(?x)`, white space.
    pub(super) fn skip_ignored(&mut self) -> Parse<()> {
        if self.dialect == Dialect::Rust {
            return self.skip_rust_ignored();
        } else if !self.dialect.has_perl_syntax() {
            return Ok(());
        }
        loop {
            self.skip_quotation_marks();
            if self.quoting {
                return Ok(());
            }
            if self.cursor.sees("(?#") {
                self.skip_comment()?;
            } else if self.flags.free_spacing && self.cursor.eat("#") {
                self.cursor.take_while(|next| next != '\n');
            } else if !self.flags.free_spacing || self.take_pattern_space().is_none() {
                return Ok(());
            }
        }
    }

    pub(super) fn skip_comment(&mut self) -> Parse<()> {
        let start = self.cursor.at;
        self.cursor.take_while(|next| next != ')');
        match self.cursor.eat(")") {
            true => Ok(()),
            false => Err(Fault::new(start, "the comment is never closed")),
        }
    }

    fn take_pattern_space(&mut self) -> Option<char> {
        let unicode = self.unicode;
        self.cursor.take_if(|next| match next {
            '\t'..='\r' | ' ' => true,
            '\u{85}' | '\u{200E}' | '\u{200F}' | '\u{2028}' | '\u{2029}' => unicode,
            _ => false,
        })
    }

    pub(super) fn skip_quotation_marks(&mut self) {
        loop {
            if self.cursor.eat(r"\E") {
                self.quoting = false;
            } else if !self.quoting && self.cursor.eat(r"\Q") {
                self.quoting = true;
            } else {
                return;
            }
        }
    }
}
