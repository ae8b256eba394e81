//! Recursion and subroutine calls in all their spellings, and the conditions that ask about them.

use super::fault::{Fault, Parse};
use super::parser::Parser;
use super::{Condition, GroupId, Node};

impl Parser<'_> {
    /// Reads what follows the parenthesis at `open` if it is a call.
    pub(super) fn call(&mut self, open: usize) -> Parse<Option<Node>> {
        let group = match self.cursor.rest() {
            [b'?', b'0'..=b'9', ..] | [b'?', b'+' | b'-', b'0'..=b'9', ..] => {
                self.cursor.eat("?");
                self.numbered_target(open)?
            }
            _ if self.cursor.eat("?R") => 0,
            _ if self.cursor.eat("?&") || self.cursor.eat("?P>") => self.named_target(open)?,
            _ => return Ok(None),
        };
        if self.cursor.sees("(") {
            return Err(Fault::refused(open, "a call that returns groups"));
        }
        self.expect(")")?;
        self.places.add_call(open, group);
        Ok(Some(Node::Call(group)))
    }

    /// Reads a call like `\g<1>`, from after the mark that opens it.
    pub(super) fn escaped_call(&mut self, start: usize, close: &str) -> Parse<Node> {
        let group = match self.cursor.rest() {
            [b'0'..=b'9' | b'+' | b'-', ..] => self.numbered_target(start)?,
            _ => self.named_target(start)?,
        };
        self.expect(close)?;
        self.places.add_call(start, group);
        Ok(Node::Call(group))
    }

    fn numbered_target(&mut self, start: usize) -> Parse<GroupId> {
        let mut ahead = self.cursor;
        if ahead.decimal() == Some(0) {
            self.cursor = ahead;
            return Ok(0);
        }
        self.group_number(start)
    }

    /// Of several groups with the name, the first is called.
    fn named_target(&mut self, start: usize) -> Parse<GroupId> {
        let name = self.group_name("")?;
        Ok(self.bearers(start, &name)?.first().copied().unwrap_or(0))
    }

    /// The condition written `R` or `R1`, unless a group has that for its name.
    pub(super) fn call_condition(&mut self, start: usize, name: &str) -> Parse<Option<Condition>> {
        let digits = name.strip_prefix('R');
        let Some(digits) = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
        else {
            return Ok(None);
        };
        if self
            .groups
            .bearers(name)
            .is_some_and(|bearers| !bearers.is_empty())
        {
            return Ok(None);
        }
        let group = match digits {
            "" => 0,
            _ => digits.parse().unwrap_or(GroupId::MAX),
        };
        Ok(Some(Condition::InCall(self.existing(start, group)?)))
    }
}
