//! Rust's bracket expressions, which nest and have operators.
//!
//! Under `(?-u)` a class is of bytes, each held as the `char` of the same number.

use std::mem;

use super::escape::Item;
use crate::pattern::syntax::Class;
use crate::pattern::syntax::classes::Named;
use crate::pattern::syntax::fault::{Fault, Parse};
use crate::pattern::syntax::parser::Parser;
use crate::pattern::syntax::store::{Members, Operator};

const OPERATORS: [(&str, Operator); 3] = [
    ("&&", Operator::Intersection),
    ("--", Operator::Difference),
    ("~~", Operator::SymmetricDifference),
];

impl Parser<'_> {
    pub(super) fn rust_dot(&self, dot_all: bool) -> Class {
        self.not_in_dot(dot_all).class(true, !self.flags.bytes)
    }

    /// Reads what follows the bracket at `open`. Operators apply from left to right.
    pub(super) fn rust_class(&mut self, open: usize) -> Parse<Class> {
        let unicode = !self.flags.bytes;
        self.skip_rust_space();
        let negated = self.cursor.eat("^");
        let mut members = self.no_members();
        loop {
            self.skip_rust_space();
            let may_be_bracket = members.ranges.is_empty();
            match self
                .cursor
                .take_if(|next| next == '-' || next == ']' && may_be_bracket)
            {
                Some(value) => members.ranges.push((value, value)),
                None => break,
            }
            self.spell('-');
            if members.ranges[0].0 == ']' {
                break;
            }
        }
        let mut left: Option<(Class, Operator)> = None;
        loop {
            self.skip_rust_space();
            let operator = OPERATORS.iter().find(|(mark, _)| self.cursor.eat(mark));
            if operator.is_none() && !self.cursor.eat("]") {
                self.add_member(open, &mut members)?;
                continue;
            }
            let union = mem::replace(&mut members, self.no_members());
            let mut class = self.store.bracket(open, union, unicode)?;
            if let Some((left, operator)) = left {
                class = self.store.operate(open, &left, operator, &class)?;
            }
            match operator {
                Some(&(_, operator)) => left = Some((class, operator)),
                None => {
                    (members.negated, members.classes) = (negated, vec![class]);
                    return self.store.bracket(open, members, unicode);
                }
            }
        }
    }

    fn add_member(&mut self, open: usize, members: &mut Members) -> Parse<()> {
        let start = self.cursor.at;
        if self.cursor.eat("[") {
            let class = match self.ascii_class(start)? {
                Some(class) => class,
                None => self.nested(start, |parser| parser.rust_class(start))?,
            };
            members.classes.push(class);
            return Ok(());
        }
        let first = self.item(open)?;
        if !self.eat_range_hyphen() {
            match first {
                Item::Class(class) => members.classes.push(class),
                single => {
                    let value = self.range_limit(start, single)?;
                    members.ranges.push((value, value));
                }
            }
            return Ok(());
        }
        let last = self.item(open)?;
        let (low, high) = (
            self.range_limit(start, first)?,
            self.range_limit(start, last)?,
        );
        if low > high {
            return Err(Fault::reversed_range(start));
        }
        members.ranges.push((low, high));
        Ok(())
    }

    fn item(&mut self, open: usize) -> Parse<Item> {
        let start = self.cursor.at;
        match self.cursor.take() {
            None => Err(Fault::unclosed_bracket(open)),
            Some('\\') => self.escaped_item(start),
            Some(value) => Ok(Item::Char(value)),
        }
    }

    fn eat_range_hyphen(&mut self) -> bool {
        self.skip_rust_space();
        let hyphen = self.cursor;
        let eaten = self.cursor.eat("-");
        self.skip_rust_space();
        let is_range = eaten && !self.cursor.sees("]") && !self.cursor.sees("-");
        if !is_range {
            self.cursor = hyphen;
        }
        is_range
    }

    fn range_limit(&mut self, start: usize, item: Item) -> Parse<char> {
        match item {
            Item::Class(_) => Err(Fault::range_of_class(start)),
            Item::Char(value) if self.flags.bytes && !value.is_ascii() => Err(Fault::new(
                start,
                "a character past ASCII in brackets needs Unicode to be on",
            )),
            Item::Char(value) => {
                self.spell(value);
                Ok(value)
            }
            Item::Byte(byte) => {
                self.spell(byte.into());
                Ok(byte.into())
            }
        }
    }

    /// Reads `[:alpha:]` and its like, from after the bracket. Any other name opens a nested class.
    fn ascii_class(&mut self, start: usize) -> Parse<Option<Class>> {
        let mut ahead = self.cursor;
        let (opens, negated) = (ahead.eat(":"), ahead.eat("^"));
        let name = ahead.take_while(|next| opens && next.is_ascii_lowercase());
        let Some(named) = Named::posix(name.as_bytes()).filter(|_| ahead.eat(":]")) else {
            return Ok(None);
        };
        self.cursor = ahead;
        let class = named.class(false, false);
        let members = Members {
            negated,
            ranges: class
                .iter()
                .map(|range| (range.start(), range.end()))
                .collect(),
            ..self.no_members()
        };
        self.store
            .bracket(start, members, !self.flags.bytes)
            .map(Some)
    }
}
