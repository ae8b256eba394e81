//! Perl's ways of referring to a group.

use super::fault::{Fault, Parse};
use super::parser::Parser;
use super::{Condition, Dialect, GroupId, Node, idiom};

const MAX_NAME_BYTES: usize = 128;

impl Parser<'_> {
    pub(super) fn reference_to(&mut self, group: GroupId) -> Node {
        if self.flags.ignore_case {
            let place = &mut self.caseless_references[usize::from(self.flags.restricts_case)];
            place.get_or_insert(self.cursor.at);
        }
        Node::Reference {
            group,
            ignore_case: self.flags.ignore_case,
        }
    }

    /// Reads what follows the backslash at `start` if it is a reference.
    pub(super) fn escaped_reference(&mut self, start: usize) -> Parse<Option<Node>> {
        let (close, is_call) = match self.cursor.rest() {
            [b'1'..=b'9', ..] => return self.digit_reference(start),
            [b'g', b'0'..=b'9', ..] | [b'g', b'+' | b'-', b'0'..=b'9', ..] => {
                self.cursor.eat("g");
                let group = self.group_number(start)?;
                return Ok(Some(self.reference_to(group)));
            }
            [b'g' | b'k', b'{', ..] => ("}", false),
            [letter @ (b'g' | b'k'), b'<', ..] => (">", *letter == b'g'),
            [letter @ (b'g' | b'k'), b'\'', ..] => ("'", *letter == b'g'),
            _ => return Ok(None),
        };
        let takes_number = self.cursor.sees("g") || self.dialect == Dialect::Rust;
        self.cursor.at += 2;
        if is_call {
            return self.escaped_call(start, close).map(Some);
        }
        if close == "}" {
            self.cursor.skip_blanks();
        }
        if takes_number && let [b'0'..=b'9' | b'+' | b'-', ..] = self.cursor.rest() {
            let group = self.group_number(start)?;
            self.expect(close)?;
            return Ok(Some(self.reference_to(group)));
        }
        self.named_reference(start, close).map(Some)
    }

    /// Gives `None` for digits that are an octal escape.
    fn digit_reference(&mut self, start: usize) -> Parse<Option<Node>> {
        let first = self.cursor;
        // Nine digits cannot overflow, and are more than any pattern has groups.
        let mut group = self.cursor.digits(10, 9).unwrap_or(0) as usize;
        if self.dialect == Dialect::Default {
            while group > 9 && !self.groups.may_exist(group) {
                group /= 10;
                self.cursor.at -= 1;
            }
        } else if self.dialect == Dialect::Perl
            && group > self.groups.last.max(9)
            && first.peek() < Some('8')
        {
            self.cursor = first;
            return Ok(None);
        }
        let group = self.existing(start, group)?;
        Ok(Some(self.reference_to(group)))
    }

    pub(super) fn group_number(&mut self, start: usize) -> Parse<GroupId> {
        let sign = self.cursor.take_if(|next| "+-".contains(next));
        let number = match self.cursor.decimal() {
            None | Some(0) => return Err(Fault::new(start, "expected a group number above 0")),
            Some(number) => number as usize,
        };
        let group = match sign {
            Some('+') => self.groups.last.saturating_add(number),
            Some(_) => (self.groups.last + 1).saturating_sub(number),
            None => number,
        };
        if group == 0 {
            return Err(Fault::no_group(
                start,
                "not that many groups come before it",
            ));
        }
        self.existing(start, group)
    }

    pub(super) fn existing(&mut self, start: usize, group: GroupId) -> Parse<GroupId> {
        if !self.groups.may_exist(group) {
            return Err(Fault::no_group(
                start,
                &format!("there is no group {group}"),
            ));
        }
        Ok(group)
    }

    pub(super) fn expect(&mut self, close: &str) -> Parse<()> {
        if close == "}" {
            self.cursor.skip_blanks();
        }
        if !self.cursor.eat(close) {
            return Err(Fault::new(self.cursor.at, format!("expected `{close}`")));
        }
        Ok(())
    }

    /// Reads a name and the mark that ends it.
    pub(super) fn group_name(&mut self, close: &str) -> Parse<String> {
        let (start, unicode) = (self.cursor.at, self.unicode);
        let rust = self.dialect == Dialect::Rust;
        if rust && let Some(name) = self.unusual_name(close) {
            return self.expect(close).map(|()| name);
        }
        let name = self.cursor.take_while(|next| {
            next == '_'
                || next.is_alphanumeric() && (unicode || rust || next.is_ascii())
                || rust && ".[]".contains(next)
        });
        if !name
            .starts_with(|first: char| first == '_' || first.is_alphabetic() && !first.is_numeric())
        {
            let message = "expected a group name, which starts with a letter or `_`";
            return Err(Fault::new(start, message));
        }
        if name.len() > MAX_NAME_BYTES && self.dialect == Dialect::Perl {
            let message = format!("a group name is at most {MAX_NAME_BYTES} bytes long");
            return Err(Fault::new(start, message));
        }
        self.expect(close)?;
        Ok(name)
    }

    /// The groups that bear the name; none in the first reading.
    pub(super) fn bearers(&mut self, start: usize, name: &str) -> Parse<&[GroupId]> {
        match self.groups.bearers(name) {
            Some([]) => Err(Fault::new(start, format!("no group is named `{name}`"))),
            bearers => Ok(bearers.unwrap_or_default()),
        }
    }

    /// The same, where each further bearer becomes a conditional around the rest.
    fn bearers_to_test(&mut self, start: usize, name: &str) -> Parse<Vec<GroupId>> {
        let bearers = self.bearers(start, name)?.to_vec();
        self.deepen(start, bearers.len().saturating_sub(1))
            .map_err(|fault| fault.hint("each further group with this name counts as a level"))?;
        self.store
            .spend(start, bearers.len() * 4 * size_of::<Node>())?;
        Ok(bearers)
    }

    /// Of several groups with the name, the reference repeats the first that is set.
    pub(super) fn named_reference(&mut self, start: usize, close: &str) -> Parse<Node> {
        let name = self.group_name(close)?;
        let mut bearers = self.bearers_to_test(start, &name)?;
        let last = self.reference_to(bearers.pop().unwrap_or(0));
        let case = |&group: &GroupId| (Condition::IsSet(group), self.reference_to(group));
        Ok(first_true(bearers.iter().map(case).collect(), last))
    }

    /// Reads a condition on a group, and the parenthesis that ends it.
    pub(super) fn group_condition(&mut self) -> Parse<Condition> {
        let start = self.cursor.at;
        if let [b'0'..=b'9' | b'+' | b'-', ..] = self.cursor.rest() {
            let group = self.group_number(start)?;
            self.expect(")")?;
            return Ok(Condition::IsSet(group));
        }
        let asks_call = self.cursor.eat("R&");
        let close = match self
            .cursor
            .take_if(|next| !asks_call && "<'".contains(next))
        {
            Some('<') => ">)",
            Some(_) => "')",
            None => ")",
        };
        if self.dialect == Dialect::Rust
            && let [b'0'..=b'9' | b'+' | b'-', ..] = self.cursor.rest()
        {
            let group = self.group_number(start)?;
            return self.expect(close).map(|()| Condition::IsSet(group));
        }
        let name = self.group_name(close)?;
        if close == ")"
            && !asks_call
            && let Some(condition) = self.call_condition(start, &name)?
        {
            return Ok(condition);
        }
        let ask = if asks_call {
            Condition::InCall
        } else {
            Condition::IsSet
        };
        match self.bearers_to_test(start, &name)?[..] {
            [group] => Ok(ask(group)),
            // A lookahead asks about them all without a copy of either branch.
            ref several => {
                let cases = several.iter().map(|&group| (ask(group), Node::Empty));
                Ok(Condition::Look {
                    behind: false,
                    node: Box::new(first_true(cases.collect(), idiom::fail())),
                })
            }
        }
    }
}

/// The node of the first condition that holds, or `otherwise` if none does.
fn first_true(cases: Vec<(Condition, Node)>, otherwise: Node) -> Node {
    let cases = cases.into_iter();
    cases.rfold(otherwise, |rest, (condition, yes)| Node::Conditional {
        condition,
        yes: Box::new(yes),
        no: Box::new(rest),
    })
}
