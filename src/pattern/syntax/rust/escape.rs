//! Rust's backslash escapes.

use std::sync::Arc;

use crate::pattern::syntax::classes::{Folding, Named, from_tables, negate};
use crate::pattern::syntax::escape::unknown_escape;
use crate::pattern::syntax::fault::{Fault, Parse};
use crate::pattern::syntax::parser::Parser;
use crate::pattern::syntax::store::Members;
use crate::pattern::syntax::{Assertion, Class, Node, idiom};

/// What an escape stands for, of those that mean the same inside brackets and outside.
pub(super) enum Item {
    Char(char),
    /// `\xFF` under `(?-u)`.
    Byte(u8),
    Class(Class),
}

const WORD_EDGES: [(&str, Assertion); 4] = [
    ("start", Assertion::WordStart),
    ("end", Assertion::WordEnd),
    ("start-half", Assertion::NotAfterWord),
    ("end-half", Assertion::NotBeforeWord),
];

/// The POSIX classes that `fancy-regex` has as properties, with their members in Unicode.
const POSIX_PROPERTIES: [(&str, &str); 6] = [
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("blank", r"[\t\p{Zs}]"),
    ("cntrl", r"\p{Cc}"),
    ("graph", r"[^\s\p{C}]"),
    ("print", r"\P{C}"),
    ("word", r"\w"),
];

impl Parser<'_> {
    /// Reads what follows the backslash at `start`, outside brackets.
    pub(super) fn rust_escape(&mut self, start: usize) -> Parse<Node> {
        if let Some(node) = self.fancy_escape(start)? {
            self.rust.is_fancy = true;
            return Ok(node);
        }
        let assertion = match self.escaped_character(start)? {
            'A' => return Ok(Node::Assert(Assertion::StartRecord)),
            'z' => return Ok(Node::Assert(Assertion::EndRecord)),
            'b' => self.named_word_edge(start)?,
            'B' => Assertion::NotWordBoundary,
            '<' => Assertion::WordStart,
            '>' => Assertion::WordEnd,
            letter @ ('N' | 'O') if self.reads_as_fancy() => {
                return self.class_node(start, self.rust_dot(letter == 'O'));
            }
            'R' if self.reads_as_fancy() => {
                let single = Named::VerticalSpace.class(false, !self.flags.bytes);
                let node = idiom::line_break(self.class_node(start, single)?);
                return self.spend_on(start, &node).map(|()| node);
            }
            'Z' if self.reads_as_fancy() => {
                let line_end = match self.flags.crlf {
                    true => Named::ReturnOrNewline,
                    false => Named::Newline,
                };
                let line_ends = idiom::repeat(Node::Class(line_end.class(false, false)), 0, None);
                let end = Node::Assert(Assertion::EndRecord);
                return Ok(idiom::before(Node::Concat(vec![line_ends, end])));
            }
            _ => {
                self.cursor.at = start + 1;
                return match self.escaped_item(start)? {
                    Item::Char(value) => self.rust_literal(start, self.cursor.symbol(value)),
                    Item::Byte(byte) => Ok(self.byte_literal(byte)),
                    Item::Class(class) => self.class_node(start, class),
                };
            }
        };
        self.rust_word_edge(start, assertion)
    }

    fn fancy_escape(&mut self, start: usize) -> Parse<Option<Node>> {
        if self.cursor.eat("G") {
            return Ok(Some(Node::SearchStart));
        } else if self.cursor.eat("K") {
            return self.reset_start(start).map(Some);
        }
        match self.cursor.rest() {
            [b'g', b'0'..=b'9', ..] => {
                self.cursor.eat("g");
                self.escaped_call(start, "").map(Some)
            }
            [b'1'..=b'9', ..] | [b'g' | b'k', b'<' | b'\'', ..] => self.escaped_reference(start),
            _ => Ok(None),
        }
    }

    /// Reads what follows `\b`. Braces that start with a letter or a hyphen are no count.
    fn named_word_edge(&mut self, start: usize) -> Parse<Assertion> {
        let (before, mut name) = (self.cursor, String::new());
        if self.cursor.eat("{") {
            self.skip_rust_space();
            while let Some(next) = self
                .cursor
                .take_if(|next| next.is_ascii_alphabetic() || next == '-')
            {
                name.push(next);
                self.skip_rust_space();
            }
        }
        if name.is_empty() {
            self.cursor = before;
            return Ok(Assertion::WordBoundary);
        }
        match WORD_EDGES.iter().find(|edge| edge.0 == name) {
            Some(&(_, assertion)) if self.cursor.eat("}") => Ok(assertion),
            _ => Err(Fault::new(start, "unknown kind of word boundary")
                .hint(r"the kinds are \b{start}, \b{end}, \b{start-half} and \b{end-half}")),
        }
    }

    /// Reads an escape for a character or a class.
    pub(super) fn escaped_item(&mut self, start: usize) -> Parse<Item> {
        let letter = self.escaped_character(start)?;
        let unicode = !self.flags.bytes;
        let named = |named: Named| Item::Class(named.class(letter.is_uppercase(), unicode));
        Ok(match letter {
            'a' => Item::Char('\x07'),
            'f' => Item::Char('\x0C'),
            'n' => Item::Char('\n'),
            'r' => Item::Char('\r'),
            't' => Item::Char('\t'),
            'v' => Item::Char('\x0B'),
            'd' | 'D' => named(Named::UnicodeDigit),
            's' | 'S' => named(Named::Space),
            'w' | 'W' => named(Named::Word),
            'x' => self.hexadecimal(start, 2)?,
            'u' => self.hexadecimal(start, 4)?,
            'U' => self.hexadecimal(start, 8)?,
            'p' | 'P' => Item::Class(self.rust_property(start, letter == 'P')?),
            'b' if self.reads_as_fancy() => Item::Char('\x08'),
            'e' if self.reads_as_fancy() => Item::Char('\x1B'),
            'h' | 'H' if self.reads_as_fancy() => named(Named::Xdigit),
            '<' | '>' if self.reads_as_fancy() => Item::Char(letter),
            _ if regex_syntax::is_escapeable_character(letter) => Item::Char(letter),
            _ => return Err(unknown_escape(start, letter)),
        })
    }

    /// Reads that many digits, or any number of them in braces.
    fn hexadecimal(&mut self, start: usize, count: usize) -> Parse<Item> {
        self.skip_rust_space();
        let braced = self.cursor.eat("{");
        let (mut code, mut digits) = (0u32, 0);
        while braced || digits < count {
            self.skip_rust_space();
            let Some(digit) = self.cursor.digits(16, 1) else {
                break;
            };
            (code, digits) = (code.saturating_mul(16).saturating_add(digit), digits + 1);
        }
        if digits == 0
            || !(if braced {
                self.cursor.eat("}")
            } else {
                digits == count
            })
        {
            let message = format!("expected {count} hexadecimal digits, or some in braces");
            return Err(Fault::new(start, message));
        }
        if self.flags.bytes && !braced && count == 2 && code > 0x7F {
            return Ok(Item::Byte(code as u8));
        }
        char::from_u32(code)
            .map(Item::Char)
            .ok_or_else(|| Fault::new(start, "no Unicode character has this number"))
    }

    /// Reads what follows the `\p` or `\P` at `start`. Case is ignored before it is negated.
    fn rust_property(&mut self, start: usize, mut negated: bool) -> Parse<Class> {
        self.skip_rust_space();
        let (braced, mut name) = (self.cursor.eat("{"), String::new());
        while if braced {
            !self.cursor.eat("}")
        } else {
            name.is_empty()
        } {
            let next = self.cursor.take();
            name.push(next.ok_or_else(|| Fault::malformed_property(start))?);
        }
        if name.contains("!=") {
            (name, negated) = (name.replacen("!=", "=", 1), !negated);
        }
        if name.starts_with('^') && self.reads_as_fancy() {
            (name, negated) = (name.split_off(1), !negated);
        }
        let posix = (POSIX_PROPERTIES.iter()).find(|(known, _)| name.eq_ignore_ascii_case(known));
        // The `regex` crate has `cntrl` too, but only with Unicode on.
        let is_shared = !self.flags.bytes && name.eq_ignore_ascii_case("cntrl");
        let posix = posix.filter(|_| is_shared || self.reads_as_fancy());
        if self.flags.bytes {
            let named = posix.and_then(|(name, _)| Named::posix(name.as_bytes()));
            let named =
                named.ok_or_else(|| Fault::new(start, "a property needs Unicode to be on"))?;
            return Ok(named.class(negated, false));
        }
        let key = (name, negated && !self.flags.ignore_case);
        let class = match self.store.properties.get(&key) {
            Some(class) if !self.rust.is_plain => Arc::clone(class),
            _ => {
                let found = match posix {
                    Some((_, members)) => from_tables(members),
                    None => from_tables(&format!(r"\p{{{}}}", key.0)),
                };
                let mut class =
                    found.ok_or_else(|| Fault::new(start, "unknown Unicode property"))?;
                if key.1 {
                    negate(&mut class, true);
                }
                self.store.keep_property(start, key, class)?
            }
        };
        if !self.flags.ignore_case {
            return Ok(class);
        }
        let members = Members {
            negated,
            folding: Folding::All,
            ranges: class
                .iter()
                .map(|range| (range.start(), range.end()))
                .collect(),
            classes: Vec::new(),
        };
        self.store.spend(start, size_of_val(class.ranges()))?;
        self.store.bracket(start, members, true)
    }
}
