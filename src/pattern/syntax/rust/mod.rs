//! The syntax of the `regex` crate, with what `fancy-regex` adds to it.
//!
//! A pattern that needs the backtracker of `fancy-regex`, for a reference or lookaround say, is
//! *fancy*. That crate hands any other to `regex`, whose loops differ a little.
//!
//! The two also read some text differently: `a*+` is possessive to one, and `(?:a*)+` to the other.
//! The library follows `fancy-regex`. As ripgrep, the program does so only for a fancy pattern. Which
//! it is shows only at its end, so it is first read as fancy, and again if that mattered and it is not.

mod bytes;
mod calls;
mod class;
mod escape;
mod loops;

pub(super) use bytes::word_edge_in_bytes;
pub(super) use loops::drop_empty_rounds;

use super::fault::{Fault, Parse};
use super::flags::Flags;
use super::parser::{Atom, Parser, alternate, concat};
use super::repeat::MAX_PERL_COUNT;
use super::{Node, idiom};

#[derive(Clone, Copy, Default)]
pub(super) struct RustState {
    /// Set for the reading of a pattern that is known not to be fancy.
    pub(super) is_plain: bool,
    pub(super) is_fancy: bool,
    /// Whether something was read as only `fancy-regex` reads it.
    pub(super) read_as_fancy: bool,
    /// Whether some part can match a byte that is not a whole character.
    pub(super) needs_bytes: bool,
}

impl Parser<'_> {
    /// Reads an atom; the pattern must not be at its end.
    pub(super) fn rust_atom(&mut self) -> Parse<Atom> {
        let start = self.cursor.at;
        let node = match self.cursor.take() {
            None => Node::Empty,
            Some('(') => return self.rust_group(start),
            Some('\\') => self.rust_escape(start)?,
            Some('[') => {
                let class = self.rust_class(start)?;
                self.class_node(start, class)?
            }
            Some('.') => self.class_node(start, self.rust_dot(self.flags.dot_all))?,
            Some('^') => self.caret(),
            Some('$') => self.dollar(),
            Some('{') if self.reads_as_fancy() => self.rust_literal(start, '{')?,
            Some('*' | '+' | '?' | '{') => {
                return Err(Fault::new(start, "the quantifier has nothing to repeat")
                    .hint("put a backslash before it to match the character itself"));
            }
            Some(value) => self.rust_literal(start, value)?,
        };
        Ok(Atom::Operand(node))
    }

    /// Asked only where the two crates differ.
    pub(super) fn reads_as_fancy(&mut self) -> bool {
        self.rust.read_as_fancy = true;
        !self.rust.is_plain
    }

    fn rust_group(&mut self, open: usize) -> Parse<Atom> {
        self.skip_rust_space();
        let fancy = [
            "?=", "?!", "?<=", "?<!", "?>", "?(", "?P=", "?P>", "?'", "*",
        ];
        if fancy.iter().any(|opening| self.cursor.sees(opening)) {
            self.rust.is_fancy = true;
            return self.perl_group(open);
        }
        if self.cursor.eat("?~") {
            return self.absent(open).map(Atom::Operand);
        }
        if self.cursor.eat("?<") || self.cursor.eat("?P<") {
            self.named_capture(open, ">").map(Atom::Operand)
        } else if self.cursor.eat("?") {
            let flags = self.rust_flags(open)?;
            self.flag_group(open, flags)
        } else {
            self.capture(open).map(Atom::Operand)
        }
    }

    /// Reads what follows `(?~`: any characters, at none of which the pattern inside matches.
    fn absent(&mut self, open: usize) -> Parse<Node> {
        if self.cursor.sees("|") {
            return Err(Fault::refused(open, "this form of the absent operator"));
        }
        self.rust.is_fancy = true;
        let stop = self.nested(open, |parser| {
            parser.flags.in_lookaround = true;
            parser.group_body(open)
        })?;
        let any = self.of_characters(&self.rust_dot(true))?;
        let round = vec![idiom::not_before(stop), self.class_node(open, any)?];
        Ok(idiom::repeat(Node::Concat(round), 0, None))
    }

    /// Whether what follows `(?(` is a pattern, rather than a group or a lookaround.
    pub(super) fn sees_pattern_as_condition(&self) -> bool {
        let is_other = |next| "?<'+-".contains(next) || char::is_ascii_digit(&next);
        !(self.cursor.peek().is_none_or(is_other) || self.cursor.sees("DEFINE)"))
    }

    /// Reads a conditional, from after `(?(`. Unlike a lookahead, its pattern takes the text it matches.
    pub(super) fn pattern_conditional(&mut self, open: usize) -> Parse<Node> {
        let condition = match self.cursor.eat("*FAIL)") {
            true => idiom::fail(),
            false => self.nested(open, |parser| {
                parser.flags.in_lookaround = true;
                parser.group_body(open)
            })?,
        };
        self.spend_on(open, &condition)?;
        let mut branches = self.branches(open)?;
        let yes = branches.remove(0);
        let no = if branches.is_empty() {
            Node::Empty
        } else {
            alternate(branches)
        };
        Ok(Node::Alternate(vec![
            concat(vec![Node::Atomic(Box::new(condition.clone())), yes]),
            concat(vec![idiom::not_before(condition), no]),
        ]))
    }

    /// Reads a name that only `fancy-regex` allows, which is anything up to the mark that ends it.
    pub(super) fn unusual_name(&mut self, close: &str) -> Option<String> {
        let mut ahead = self.cursor;
        // A call leaves its mark to be read.
        let marks = if close.is_empty() { ">')" } else { &close[..1] };
        let name = ahead.take_while(|next| !marks.contains(next));
        let is_usual = name.starts_with(|first: char| first == '_' || first.is_alphabetic())
            && name
                .chars()
                .all(|next| next.is_alphanumeric() || "_.[]".contains(next));
        let is_name = !name.is_empty() && !is_usual && !ahead.is_at_end();
        (is_name && self.reads_as_fancy()).then(|| {
            self.cursor = ahead;
            name
        })
    }

    fn rust_flags(&mut self, open: usize) -> Parse<Flags> {
        let (mut flags, mut on, first) = (self.flags, true, self.cursor.at);
        while !self.cursor.sees(")") && !self.cursor.sees(":") {
            let (at, earlier) = (self.cursor.at, self.cursor.since(first));
            match self.cursor.take() {
                Some(flag) if flag.is_ascii() && earlier.contains(&(flag as u8)) => {
                    return Err(Fault::new(at, "the flag is given twice"));
                }
                Some('-') => on = false,
                Some('i') => flags.ignore_case = on,
                Some('m') => flags.multi_line = on,
                Some('s') => flags.dot_all = on,
                Some('u') => flags.bytes = !on,
                Some('x') => flags.free_spacing = on,
                Some('R') => flags.crlf = on,
                Some('U') => flags.ungreedy = on,
                Some(_) => {
                    return Err(Fault::new(at, "unknown flag or kind of group after `(?`")
                        .hint("the flags are i, m, s, u, x, R and U"));
                }
                None => return Err(Fault::new(open, "`(` is never closed")),
            }
        }
        match self.cursor.since(first) {
            [] if self.cursor.sees(":") => Ok(flags),
            [] | [.., b'-'] => Err(Fault::new(self.cursor.at, "expected a flag")),
            _ => Ok(flags),
        }
    }

    /// Skips what `(?x)` ignores.
    fn skip_rust_space(&mut self) {
        while self.flags.free_spacing {
            if self.cursor.eat("#") {
                while self.cursor.take().is_some_and(|next| next != '\n') {}
            } else if self.cursor.take_if(char::is_whitespace).is_none() {
                return;
            }
        }
    }

    /// Skips comments too.
    pub(super) fn skip_rust_ignored(&mut self) -> Parse<()> {
        self.skip_rust_space();
        while self.cursor.sees("(?#") && self.reads_as_fancy() {
            self.skip_comment()?;
            self.skip_rust_space();
        }
        Ok(())
    }

    /// The atom with all the quantifiers that follow it.
    pub(super) fn rust_repeated(&mut self, atom: Atom) -> Parse<Node> {
        let mut node = match atom {
            Atom::Marker(node) => return Ok(node),
            Atom::Operand(node) => node,
        };
        for stacked in 0.. {
            self.skip_rust_ignored()?;
            let start = self.cursor.at;
            let (min, max) = match self.cursor.take_if(|next| "*+?{".contains(next)) {
                Some('*') => (0, None),
                Some('+') => (1, None),
                Some('?') => (0, Some(1)),
                Some(_) => match self.rust_count(start)? {
                    Some(count) => count,
                    None => break,
                },
                None => break,
            };
            let greedy = self.cursor.eat("?") == self.flags.ungreedy;
            self.deepen(start, stacked.min(1))?;
            node = Node::Repeat {
                node: Box::new(node),
                min,
                max,
                greedy,
            };
            if self.cursor.sees("+") && self.reads_as_fancy() {
                self.cursor.eat("+");
                self.rust.is_fancy |= !self.options.prefers_regex_crate;
                self.deepen(start, stacked.min(1))?;
                node = Node::Atomic(Box::new(node));
            }
        }
        Ok(node)
    }

    /// Reads what follows the brace at `start`, or goes back to it if it is a literal.
    fn rust_count(&mut self, start: usize) -> Parse<Option<(u32, Option<u32>)>> {
        let least = self.spaced_number();
        let comma = self.cursor.eat(",");
        let max = if comma { self.spaced_number() } else { least };
        let is_count = self.cursor.eat("}") && (least.is_some() || comma);
        if !(is_count && least.is_some() || self.reads_as_fancy()) {
            return Err(
                Fault::new(start, "a repeat count is written {n}, {n,} or {n,m}")
                    .hint(r"write \{ for a literal brace"),
            );
        }
        let min = least.unwrap_or(0);
        if !is_count {
            self.cursor.at = start;
            return Ok(None);
        } else if max.is_some_and(|max| max < min) {
            return Err(Fault::reversed_count(start));
        } else if max.unwrap_or(min) > MAX_PERL_COUNT {
            return Err(Fault::large_count(start, MAX_PERL_COUNT));
        }
        self.skip_rust_space();
        Ok(Some((min, max)))
    }

    /// White space may stand round a number even without `(?x)`.
    fn spaced_number(&mut self) -> Option<u32> {
        self.skip_rust_space();
        let mut ahead = self.cursor;
        ahead.take_while(char::is_whitespace);
        let number = ahead.decimal()?;
        ahead.take_while(char::is_whitespace);
        self.cursor = ahead;
        self.skip_rust_space();
        Some(number)
    }
}
