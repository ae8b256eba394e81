//! The numbers and names of groups, and Perl's ways of referring to them.

use std::collections::BTreeMap;

use super::fault::{Fault, Parse};
use super::group::SUBROUTINE_CALL;
use super::parser::Parser;
use super::width::Width;
use super::{Condition, Dialect, GroupId, Node, idiom};

const MAX_NAME_BYTES: usize = 32;

#[derive(Default)]
struct Table {
    /// One entry for each group, `None` until it is closed.
    widths: Vec<Option<Width>>,
    names: BTreeMap<String, Vec<GroupId>>,
}

/// What is known of a pattern's groups. A question that depends on the text still to come gets a
/// stand-in answer in the first reading, and the true one in a second.
#[derive(Default)]
pub(super) struct Groups {
    so_far: Table,
    whole: Option<Table>,
    guessed: bool,
}

impl Groups {
    pub(super) fn count(&self) -> usize {
        self.so_far.widths.len()
    }

    pub(super) fn open(&mut self) -> GroupId {
        self.so_far.widths.push(None);
        self.count()
    }

    pub(super) fn close(&mut self, group: GroupId, body: &Node) {
        self.so_far.widths[group - 1] = Some(self.width(body));
    }

    /// Names the group that opens next, and tells how many now have that name.
    pub(super) fn name_next(&mut self, name: &str) -> usize {
        let group = self.count() + 1;
        let bearers = self.so_far.names.entry(name.to_owned()).or_default();
        bearers.push(group);
        bearers.len()
    }

    pub(super) fn is_unbounded(&mut self, node: &Node) -> bool {
        self.width(node) == Width::Unbounded
            && (!node.any(&|node| matches!(node, Node::Reference { .. })) || self.whole().is_some())
    }

    fn width(&self, node: &Node) -> Width {
        Width::of(node, &|group| {
            let known = |table: &Table| table.widths.get(group - 1).copied().flatten();
            known(&self.so_far)
                .or_else(|| known(self.whole.as_ref()?))
                .unwrap_or(Width::Unbounded)
        })
    }

    /// The table of the whole pattern, which the first reading lacks.
    fn whole(&mut self) -> Option<&Table> {
        self.guessed |= self.whole.is_none();
        self.whole.as_ref()
    }

    fn may_exist(&mut self, group: GroupId) -> bool {
        group <= self.count() || self.whole().is_none_or(|all| group <= all.widths.len())
    }

    pub(super) fn needs_second_reading(&self) -> bool {
        self.guessed
    }

    pub(super) fn for_second_reading(self) -> Groups {
        Groups {
            whole: Some(self.so_far),
            ..Groups::default()
        }
    }

    pub(super) fn into_names(self) -> Vec<(String, GroupId)> {
        let mut names = Vec::new();
        for (name, bearers) in self.so_far.names {
            names.extend(bearers.into_iter().map(|group| (name.clone(), group)));
        }
        names.sort_unstable_by_key(|&(_, group)| group);
        names
    }
}

impl Parser<'_> {
    pub(super) fn reference_to(&self, group: GroupId) -> Node {
        Node::Reference {
            group,
            ignore_case: self.flags.ignore_case,
        }
    }

    /// Reads what follows the backslash at `start` if it is a reference.
    pub(super) fn escaped_reference(&mut self, start: usize) -> Parse<Option<Node>> {
        let close = match self.cursor.rest() {
            [b'1'..=b'9', ..] => return self.digit_reference(start),
            [b'g', b'<' | b'\'', ..] => return Err(Fault::refused(start, SUBROUTINE_CALL)),
            [b'g', b'0'..=b'9', ..]
            | [b'g', b'+' | b'-', b'0'..=b'9', ..]
            | [b'g', b'{', b'0'..=b'9' | b'+' | b'-', ..] => {
                return self.numbered_reference(start).map(Some);
            }
            [b'g' | b'k', b'{', ..] => "}",
            [b'k', b'<', ..] => ">",
            [b'k', b'\'', ..] => "'",
            _ => return Ok(None),
        };
        self.cursor.at += 2;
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
        } else if group > self.groups.count().max(9) && first.peek() < Some('8') {
            self.cursor = first;
            return Ok(None);
        }
        let group = self.existing(start, group)?;
        Ok(Some(self.reference_to(group)))
    }

    /// Reads `\g1`, `\g-1` or `\g{1}`.
    fn numbered_reference(&mut self, start: usize) -> Parse<Node> {
        self.cursor.eat("g");
        let braced = self.cursor.eat("{");
        let group = self.group_number(start)?;
        if braced {
            self.expect("}")?;
        }
        Ok(self.reference_to(group))
    }

    fn group_number(&mut self, start: usize) -> Parse<GroupId> {
        let sign = self.cursor.take_if(|next| "+-".contains(next));
        let number = match self.cursor.decimal() {
            None | Some(0) => return Err(Fault::new(start, "expected a group number above 0")),
            Some(number) => number as usize,
        };
        let group = match sign {
            Some('+') => self.groups.count().saturating_add(number),
            Some(_) => (self.groups.count() + 1).saturating_sub(number),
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

    fn existing(&mut self, start: usize, group: GroupId) -> Parse<GroupId> {
        if !self.groups.may_exist(group) {
            return Err(Fault::no_group(
                start,
                &format!("there is no group {group}"),
            ));
        }
        Ok(group)
    }

    fn expect(&mut self, close: &str) -> Parse<()> {
        if !self.cursor.eat(close) {
            return Err(Fault::new(self.cursor.at, format!("expected `{close}`")));
        }
        Ok(())
    }

    /// Reads a name and the mark that ends it.
    pub(super) fn group_name(&mut self, close: &str) -> Parse<String> {
        let (start, unicode) = (self.cursor.at, self.unicode);
        let name = self.cursor.take_while(|next| {
            next == '_' || next.is_alphanumeric() && (unicode || next.is_ascii())
        });
        if name.chars().next().is_none_or(char::is_numeric) {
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
    fn bearers(&mut self, start: usize, name: &str) -> Parse<Vec<GroupId>> {
        let Some(whole) = self.groups.whole() else {
            return Ok(Vec::new());
        };
        let Some(bearers) = whole.names.get(name).cloned() else {
            return Err(Fault::new(start, format!("no group is named `{name}`")));
        };
        // Each further bearer becomes a conditional around the rest.
        self.deepen(start, bearers.len() - 1)?;
        self.store
            .spend(start, bearers.len() * 4 * size_of::<Node>())?;
        Ok(bearers)
    }

    /// Of several groups with the name, the reference repeats the first that is set.
    pub(super) fn named_reference(&mut self, start: usize, close: &str) -> Parse<Node> {
        let name = self.group_name(close)?;
        let mut bearers = self.bearers(start, &name)?;
        let last = bearers
            .pop()
            .map_or(Node::Empty, |last| self.reference_to(last));
        Ok(first_set(&bearers, |group| self.reference_to(group), last))
    }

    /// Reads a condition on a group, and the parenthesis that ends it.
    pub(super) fn group_condition(&mut self) -> Parse<Condition> {
        let start = self.cursor.at;
        if let [b'0'..=b'9' | b'+' | b'-', ..] = self.cursor.rest() {
            let group = self.group_number(start)?;
            self.expect(")")?;
            return Ok(Condition::IsSet(group));
        }
        let recursion = || Fault::refused(start, "a condition on recursion");
        let close = match self.cursor.take_if(|next| "<'".contains(next)) {
            Some('<') => ">)",
            Some(_) => "')",
            None if self.cursor.sees("R&") => return Err(recursion()),
            None => ")",
        };
        let name = self.group_name(close)?;
        let tests_recursion = close == ")" && name.trim_end_matches(char::is_numeric) == "R";
        let bearers = self.bearers(start, &name);
        match bearers.map_err(|fault| if tests_recursion { recursion() } else { fault })?[..] {
            [group] => Ok(Condition::IsSet(group)),
            // A lookahead asks about them all without a copy of either branch.
            ref several => Ok(Condition::Look {
                behind: false,
                node: Box::new(first_set(several, |_| Node::Empty, idiom::fail())),
            }),
        }
    }
}

/// `then` of the first of the groups that is set, or `otherwise` if none is.
fn first_set(groups: &[GroupId], then: impl Fn(GroupId) -> Node, otherwise: Node) -> Node {
    groups
        .iter()
        .rfold(otherwise, |rest, &group| Node::Conditional {
            condition: Condition::IsSet(group),
            yes: Box::new(then(group)),
            no: Box::new(rest),
        })
}
