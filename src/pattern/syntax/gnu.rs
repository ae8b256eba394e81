//! The atoms of GNU's basic and extended syntax.
//!
//! GNU grep reads a pattern twice, for its own automaton and for the C library's matcher, and the
//! two disagree about a quantifier with nothing to repeat. A pattern is valid here if both accept
//! it, and means what it means to the one that selects lines.

use super::classes::Named;
use super::fault::{Fault, Parse};
use super::parser::{Atom, Parser};
use super::{Assertion, Dialect, GroupId, Node, Note};

#[derive(Default)]
pub(super) struct GnuState {
    /// A bit for each of groups 1 to 9 that is closed, and not in another alternative.
    pub(super) closed_groups: u16,
    branch_start: usize,
    /// The last offset at which a quantifier would have had nothing to repeat.
    pub(super) operand_due: usize,
    /// The groups that end like `(*)`. To the C library that `)` is a literal, and the group stays
    /// open until a spare `)` follows.
    half_closed: Vec<usize>,
}

impl GnuState {
    pub(super) fn start_branch(&mut self, at: usize) {
        self.branch_start = at;
        self.operand_due = at;
    }

    pub(super) fn close_group(&mut self, group: GroupId) {
        if group <= 9 {
            self.closed_groups |= 1 << group;
        }
    }

    pub(super) fn check_groups_closed(&self) -> Parse<()> {
        self.half_closed.first().map_or(Ok(()), |&open| {
            let message = "this group ends in a quantifier that has nothing to repeat";
            Err(Fault::new(open, message))
        })
    }
}

impl Parser<'_> {
    /// Reads an atom; the pattern must not be at its end.
    pub(super) fn gnu_atom(&mut self) -> Parse<Atom> {
        let start = self.cursor.at;
        let basic = self.dialect == Dialect::Basic;
        if self.cursor.eat(self.operator(r"\(")) {
            return self.capture(start).map(Atom::Operand);
        }
        if !basic && self.sees_quantifier()? {
            return Ok(Atom::Operand(Node::Empty));
        }
        let operand_due = self.gnu.operand_due == start;
        let node = match self.cursor.take() {
            None => Node::Empty,
            Some('\\') => return self.gnu_escape(start),
            Some('[') => self.bracket(start)?,
            Some('.') => self.dot(),
            Some('^') if !basic || self.gnu.branch_start == start => {
                return Ok(self.gnu_anchor(self.caret()));
            }
            Some('$') if !basic || self.is_at_basic_branch_end() => {
                return Ok(self.gnu_anchor(self.dollar()));
            }
            Some('{') if !basic && operand_due => {
                self.gnu.operand_due = self.cursor.at;
                self.literal('{')
            }
            Some(')') if !basic => {
                if !self.follows_stray_quantifier(start) {
                    self.gnu.half_closed.pop();
                }
                self.literal(')')
            }
            Some(value) => self.literal(value),
        };
        Ok(Atom::Operand(node))
    }

    fn is_at_basic_branch_end(&self) -> bool {
        self.cursor.is_at_end() || self.cursor.sees(r"\)") || self.cursor.sees(r"\|")
    }

    /// Reads what follows the backslash at `start`.
    pub(super) fn gnu_escape(&mut self, start: usize) -> Parse<Atom> {
        let node = match self.escaped_character(start)? {
            'b' => return self.word_anchor(start, Assertion::WordBoundary),
            'B' => return self.word_anchor(start, Assertion::NotWordBoundary),
            '<' => return self.word_anchor(start, Assertion::WordStart),
            '>' => return self.word_anchor(start, Assertion::WordEnd),
            '`' => return Ok(self.record_edge(start, Assertion::StartRecord)),
            '\'' => return Ok(self.record_edge(start, Assertion::EndRecord)),
            'w' => Node::Class(Named::Word.class(false, self.unicode)),
            'W' => Node::Class(Named::Word.class(true, self.unicode)),
            's' => Node::Class(Named::Space.class(false, self.unicode)),
            'S' => Node::Class(Named::Space.class(true, self.unicode)),
            digit @ '1'..='9' => self.gnu_reference(start, digit as usize - '0' as usize)?,
            value => {
                self.note_unicode_escape(value);
                self.literal(value)
            }
        };
        Ok(Atom::Operand(node))
    }

    /// The cursor is just past an escaped letter that stands for itself.
    pub(super) fn note_unicode_escape(&mut self, letter: char) {
        let mut ahead = self.cursor;
        let braced = ahead.eat("{");
        let digits = ahead
            .rest()
            .iter()
            .take(8)
            .take_while(|byte| byte.is_ascii_hexdigit())
            .count();
        // `\u{2}` is a count.
        if "uU".contains(letter) && digits >= if braced { 2 } else { 4 } {
            self.notes.insert(Note::UnicodeEscape);
        }
    }

    fn gnu_anchor(&mut self, anchor: Node) -> Atom {
        self.gnu.operand_due = self.cursor.at;
        Atom::Marker(anchor)
    }

    /// In basic syntax a `\{` after it is a literal, yet has to be a valid count once a branch has begun.
    fn word_anchor(&mut self, start: usize, assertion: Assertion) -> Parse<Atom> {
        let named = ["{start}", "{end}", "{start-half}", "{end-half}"];
        if assertion == Assertion::WordBoundary && named.iter().any(|name| self.cursor.sees(name)) {
            self.notes.insert(Note::NamedWordEdge);
        }
        if self.dialect == Dialect::Basic && self.gnu.operand_due != start {
            self.sees_quantifier()?;
        }
        Ok(self.gnu_anchor(self.word_edge(assertion)))
    }

    /// Unlike other anchors in basic syntax, these two can be repeated once a branch has begun.
    fn record_edge(&mut self, start: usize, assertion: Assertion) -> Atom {
        if self.dialect == Dialect::Basic && self.gnu.operand_due != start {
            return Atom::Operand(Node::Assert(assertion));
        }
        self.gnu_anchor(Node::Assert(assertion))
    }

    fn gnu_reference(&mut self, start: usize, group: GroupId) -> Parse<Node> {
        if self.gnu.closed_groups & 1 << group == 0 {
            let reason = if group > self.groups.last {
                format!(r"there is no group {group} before \{group}")
            } else {
                format!("group {group} is open or in another alternative")
            };
            return Err(Fault::no_group(start, &reason));
        }
        Ok(self.reference_to(group))
    }

    pub(super) fn note_group_end(&mut self, open: usize) {
        if self.dialect == Dialect::Extended && self.follows_stray_quantifier(self.cursor.at) {
            self.gnu.half_closed.push(open);
        }
    }

    fn follows_stray_quantifier(&self, at: usize) -> bool {
        let before = &self.cursor.since(0)[..at];
        self.gnu.operand_due == at && matches!(before, [.., b'*' | b'+' | b'?' | b'{'])
    }
}
