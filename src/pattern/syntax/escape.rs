//! Perl's backslash escapes.

use super::classes::Named;
use super::fault::{Fault, Parse, visible};
use super::parser::{Atom, Parser};
use super::{Assertion, Class, Dialect, Node, grapheme, idiom};

/// What an escape stands for, of those that mean the same inside brackets and outside.
pub(super) enum Member {
    Char(char),
    Class(Class),
}

impl Parser<'_> {
    /// The character after the backslash at `start`.
    pub(super) fn escaped_character(&mut self, start: usize) -> Parse<char> {
        self.cursor.take().ok_or_else(|| {
            Fault::new(start, "the pattern ends in a trailing backslash")
                .hint(r"write \\ for a literal backslash")
        })
    }

    /// Reads what follows the backslash at `start`, outside brackets.
    pub(super) fn perl_escape(&mut self, start: usize) -> Parse<Atom> {
        if let Some(reference) = self.escaped_reference(start)? {
            return Ok(Atom::Operand(reference));
        }
        if let Some(member) = self.member_escape(start)? {
            return Ok(Atom::Operand(match member {
                Member::Char(value) => self.literal(self.cursor.symbol(value)),
                Member::Class(class) => Node::Class(class),
            }));
        }
        let anchor = |assertion| Ok(Atom::Marker(Node::Assert(assertion)));
        match self.escaped_character(start)? {
            'A' => anchor(Assertion::StartRecord),
            'Z' => Ok(Atom::Marker(self.end_but_for_line_break())),
            'z' => anchor(Assertion::EndRecord),
            'K' => self.reset_start(start).map(Atom::Marker),
            'N' => self.not_newline(start).map(Atom::Operand),
            'R' => self.line_break(start).map(Atom::Operand),
            'C' => Err(Fault::refused(start, r"\C (one code unit)")),
            'G' => Ok(Atom::Marker(Node::SearchStart)),
            'X' => self.grapheme_cluster(start).map(Atom::Operand),
            letter if self.dialect == Dialect::Default || "bB".contains(letter) => {
                self.cursor.at = start + 1;
                self.gnu_escape(start)
            }
            letter if letter.is_ascii_alphabetic() => Err(unknown_escape(start, letter)),
            value => Ok(Atom::Operand(self.literal(value))),
        }
    }

    fn line_break(&mut self, start: usize) -> Parse<Node> {
        let node = idiom::line_break(Node::Class(Named::VerticalSpace.class(false, self.unicode)));
        self.spend_on(start, &node).map(|()| node)
    }

    fn grapheme_cluster(&mut self, start: usize) -> Parse<Node> {
        let mut node = grapheme::cluster(self.unicode);
        self.spend_on(start, &node)?;
        let mut outcome = Ok(());
        node.each_mut(&mut |node| {
            if let Node::Class(class) = node {
                match self.of_characters(class) {
                    Ok(valid) => *class = valid,
                    Err(fault) => outcome = Err(fault),
                }
            }
        });
        outcome.map(|()| node)
    }

    pub(super) fn reset_start(&mut self, start: usize) -> Parse<Node> {
        if self.flags.in_lookaround {
            return Err(Fault::refused(start, r"\K inside lookaround"));
        }
        self.perl_order = true;
        Ok(Node::ResetStart)
    }

    fn not_newline(&mut self, start: usize) -> Parse<Node> {
        if self.cursor.sees("{") && !self.sees_quantifier()? {
            return Err(Fault::refused(start, r"\N{name} (a character by name)")
                .hint(r"give its number, as in \N{U+00E9}"));
        }
        Ok(Node::Class(
            self.not_in_dot(false).class(true, self.unicode),
        ))
    }

    /// Reads an escape for a character or a class. For any other, the cursor stays where it is.
    pub(super) fn member_escape(&mut self, start: usize) -> Parse<Option<Member>> {
        if let Some(code) = self.cursor.digits(8, 3) {
            return self.byte_or_character(start, code).map(Some);
        }
        // In the default dialect a letter without its argument is itself, as under `-E`.
        let strict = self.dialect == Dialect::Perl;
        let letter = self.escaped_character(start)?;
        let ascii = match letter.to_ascii_lowercase() {
            'd' => self.flags.ascii.digit,
            's' => self.flags.ascii.space,
            'w' => self.flags.ascii.word,
            _ => false,
        };
        let named = |named| Member::Class(self.named_class(named, letter.is_uppercase(), ascii));
        let member = match letter {
            'a' => Member::Char('\x07'),
            'e' => Member::Char('\x1B'),
            'f' => Member::Char('\x0C'),
            'n' => Member::Char('\n'),
            'r' => Member::Char('\r'),
            't' => Member::Char('\t'),
            'd' | 'D' => named(self.digit()),
            'h' | 'H' => named(Named::HorizontalSpace),
            's' | 'S' => named(Named::Space),
            'v' | 'V' => named(Named::VerticalSpace),
            'w' | 'W' => named(self.options.word()),
            'c' if strict || !self.cursor.is_at_end() => self.control(start)?,
            'N' if self.eat_code_point_opening() => self.code_point(start)?,
            'o' if self.cursor.eat("{") => self.braced_number(start, 8)?,
            'x' if self.cursor.eat("{") => self.braced_number(start, 16)?,
            'x' if strict || self.cursor.peek().is_some_and(|c| c.is_ascii_hexdigit()) => {
                let code = self.cursor.digits(16, 2).unwrap_or(0);
                self.byte_or_character(start, code)?
            }
            'p' | 'P' if strict || self.sees_property() => {
                Member::Class(self.property(start, letter == 'P')?)
            }
            _ => {
                self.cursor.at = start + 1;
                return Ok(None);
            }
        };
        Ok(Some(member))
    }

    pub(super) fn digit(&self) -> Named {
        if self.unicode_digits {
            Named::UnicodeDigit
        } else {
            Named::Digit
        }
    }

    fn control(&mut self, start: usize) -> Parse<Member> {
        match self.cursor.take() {
            Some(key @ ' '..='~') => Ok(Member::Char(char::from(
                key.to_ascii_uppercase() as u8 ^ 0x40,
            ))),
            _ => Err(Fault::new(start, r"\c needs a printable ASCII character")),
        }
    }

    fn eat_code_point_opening(&mut self) -> bool {
        let mut ahead = self.cursor;
        let is_braced = ahead.eat("{");
        ahead.skip_blanks();
        let eaten = is_braced && ahead.eat("U+");
        if eaten {
            self.cursor = ahead;
        }
        eaten
    }

    fn code_point(&mut self, start: usize) -> Parse<Member> {
        if !self.unicode {
            return Err(Fault::new(start, r"\N{U+...} needs Unicode to be on"));
        }
        self.braced_number(start, 16)
    }

    fn braced_number(&mut self, start: usize, radix: u32) -> Parse<Member> {
        self.cursor.skip_blanks();
        let code = self.cursor.digits(radix, usize::MAX);
        self.cursor.skip_blanks();
        match code {
            Some(code) if self.cursor.eat("}") => self.byte_or_character(start, code),
            _ => {
                let digits = if radix == 8 { "octal" } else { "hexadecimal" };
                let message = format!("expected {digits} digits and then `}}`");
                Err(Fault::new(self.cursor.at, message))
            }
        }
    }

    fn byte_or_character(&mut self, start: usize, code: u32) -> Parse<Member> {
        if !self.unicode && code > 0xFF {
            let message = "with Unicode off, a character's number is at most 0xFF";
            return Err(Fault::new(start, message));
        }
        self.escapes_high_byte |= (0x80..=0xFF).contains(&code);
        char::from_u32(code)
            .map(Member::Char)
            .ok_or_else(|| Fault::new(start, "no Unicode character has this number"))
    }
}

pub(super) fn unknown_escape(start: usize, letter: char) -> Fault {
    let fault = Fault::new(
        start,
        format!(r"\{} is not a valid escape here", visible(letter)),
    );
    match letter {
        'o' => fault.hint(r"an octal number is written \o{351}"),
        'u' | 'U' => fault.hint(r"a character's number is written \x{00E9}"),
        _ => fault,
    }
}
