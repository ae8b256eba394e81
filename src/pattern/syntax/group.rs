//! What a parenthesis can open in Perl's syntax.

use super::fault::{Fault, Parse};
use super::numbers::Clash;
use super::parser::{Atom, Parser, alternate, concat};
use super::repeat::never;
use super::{Condition, Dialect, Node, idiom};

/// The release of PCRE2 whose syntax this is, for `(?(VERSION>=10.4)…)`.
const VERSION: (u32, u32) = (10, 42);
const RECENT_VERSION: (u32, u32) = (10, 45);

/// Each opening of a lookaround, whether it looks behind, and whether it is negated.
const LOOKAROUNDS: [([&str; 3], bool, bool); 4] = [
    (["?=", "*pla:", "*positive_lookahead:"], false, false),
    (["?!", "*nla:", "*negative_lookahead:"], false, true),
    (["?<=", "*plb:", "*positive_lookbehind:"], true, false),
    (["?<!", "*nlb:", "*negative_lookbehind:"], true, true),
];

const REFUSED: [(&[&str], &str); 5] = [
    (&["?["], "an extended class"),
    (&["?C"], "a callout"),
    (
        &["?*", "?<*", "*napla:", "*naplb:", "*non_atomic_positive_"],
        "non-atomic lookaround",
    ),
    (
        &["*sr:", "*asr:", "*script_run:", "*atomic_script_run:"],
        "a script run",
    ),
    (&["*scs:", "*scan_substring:"], "a substring scan"),
];

struct Lookaround {
    behind: bool,
    negated: bool,
    node: Box<Node>,
}

enum Question {
    Asked { condition: Condition, negated: bool },
    Settled(bool),
    Define,
}

impl Parser<'_> {
    /// Reads what follows the parenthesis at `open`.
    pub(super) fn perl_group(&mut self, open: usize) -> Parse<Atom> {
        self.check_supported(open)?;
        let node = if let Some(look) = self.lookaround(open)? {
            Node::Look {
                behind: look.behind,
                negated: look.negated,
                node: look.node,
            }
        } else if self.cursor.eat("?>") || self.cursor.eat("*atomic:") {
            self.perl_order = true;
            Node::Atomic(Box::new(self.group_body(open)?))
        } else if let Some(call) = self.call(open)? {
            call
        } else if self.cursor.eat("?|") {
            self.branch_reset(open)?
        } else if self.cursor.eat("?(") {
            self.nested(open, |parser| parser.conditional(open))?
        } else if self.cursor.eat("?P=") {
            self.named_reference(open, ")")?
        } else if self.cursor.eat("?<") || self.cursor.eat("?P<") {
            self.named_capture(open, ">")?
        } else if self.cursor.eat("?'") {
            self.named_capture(open, "'")?
        } else if self.cursor.eat("?") {
            let flags = self.perl_flags(open)?;
            return self.flag_group(open, flags);
        } else if let Some(verb) = self.verb(open)? {
            return Ok(verb);
        } else if self.flags.no_auto_capture {
            self.group_body(open)?
        } else {
            self.capture(open)?
        };
        Ok(Atom::Operand(node))
    }

    fn check_supported(&self, open: usize) -> Parse<()> {
        let listed = REFUSED
            .iter()
            .find(|(openings, _)| openings.iter().any(|opening| self.cursor.sees(opening)));
        listed.map_or(Ok(()), |(_, construct)| {
            Err(Fault::refused(open, construct))
        })
    }

    pub(super) fn named_capture(&mut self, open: usize, close: &str) -> Parse<Node> {
        let start = self.cursor.at;
        let name = self.group_name(close)?;
        let mut named = self.groups.name_next(&name, self.flags.duplicate_names);
        if named.is_err() && self.dialect == Dialect::Rust && self.reads_as_fancy() {
            named = self.groups.name_next(&name, true);
        }
        match named {
            Ok(()) => self.capture(open),
            Err(Clash::OtherName) => Err(Fault::new(
                start,
                "groups with one number have different names",
            )),
            Err(Clash::NameTaken) => {
                let fault = Fault::new(start, format!("two groups are named `{name}`"));
                Err(match self.dialect {
                    Dialect::Rust => fault,
                    _ => fault.hint("(?J) allows that"),
                })
            }
        }
    }

    fn lookaround(&mut self, open: usize) -> Parse<Option<Lookaround>> {
        let Some(&(_, behind, negated)) = LOOKAROUNDS
            .iter()
            .find(|(openings, ..)| openings.iter().any(|opening| self.cursor.eat(opening)))
        else {
            return Ok(None);
        };
        let node = alternate(self.nested(open, |parser| {
            parser.flags.in_lookaround = true;
            parser.branches(open)
        })?);
        let node = Box::new(node);
        if behind && self.dialect == Dialect::Perl {
            self.places.add_lookbehind(open, &node);
        }
        Ok(Some(Lookaround {
            behind,
            negated,
            node,
        }))
    }

    /// Reads a conditional, from after `(?(`.
    fn conditional(&mut self, open: usize) -> Parse<Node> {
        if self.dialect == Dialect::Rust && self.sees_pattern_as_condition() {
            return self.pattern_conditional(open);
        }
        let question = self.question()?;
        let mut branches = self.branches(open)?.into_iter();
        let (yes, no) = (branches.next().unwrap_or(Node::Empty), branches.next());
        if branches.next().is_some() {
            return Err(Fault::new(open, "a conditional has at most two branches"));
        }
        if matches!(question, Question::Define) && no.is_some() {
            return Err(Fault::new(open, "a DEFINE group has only one branch"));
        }
        // To `fancy-regex`, a condition without branches is an assertion.
        let asserts = self.dialect == Dialect::Rust && yes == Node::Empty;
        let no = no.unwrap_or_else(|| if asserts { idiom::fail() } else { Node::Empty });
        Ok(match question {
            Question::Define => never(yes),
            Question::Settled(true) => concat(vec![yes, never(no)]),
            Question::Settled(false) => concat(vec![never(yes), no]),
            Question::Asked { condition, negated } => {
                let (yes, no) = if negated { (no, yes) } else { (yes, no) };
                Node::Conditional {
                    condition,
                    yes: Box::new(yes),
                    no: Box::new(no),
                }
            }
        })
    }

    fn question(&mut self) -> Parse<Question> {
        if self.cursor.sees("?#") {
            self.cursor.at -= 1;
            self.skip_ignored()?;
            if self.quoting
                || !self.cursor.eat("(")
                || !matches!(self.cursor.peek(), Some('?' | '*'))
            {
                return Err(Fault::new(self.cursor.at, "expected a lookaround"));
            }
        }
        let open = self.cursor.at - 1;
        self.check_supported(open)?;
        if let Some(look) = self.lookaround(open)? {
            let condition = Condition::Look {
                behind: look.behind,
                node: look.node,
            };
            let negated = look.negated;
            return Ok(Question::Asked { condition, negated });
        }
        if self.cursor.eat("DEFINE)") {
            return Ok(Question::Define);
        }
        let at_least = self.cursor.eat("VERSION>=");
        if at_least || self.cursor.eat("VERSION=") {
            let version = self.version()?;
            let followed = if self.options.is_recent_pcre2() {
                RECENT_VERSION
            } else {
                VERSION
            };
            let holds = followed == version || at_least && followed > version;
            return Ok(Question::Settled(holds));
        }
        Ok(Question::Asked {
            condition: self.group_condition()?,
            negated: false,
        })
    }

    /// Reads a version and the closing parenthesis. The minor part is a fraction: 10.4 is 10.40.
    fn version(&mut self) -> Parse<(u32, u32)> {
        let start = self.cursor.at;
        let major = self.cursor.decimal();
        let minor = if self.cursor.eat(".") {
            let tens = self.cursor.digits(10, 1);
            tens.map(|tens| tens * 10 + self.cursor.digits(10, 1).unwrap_or(0))
        } else {
            Some(0)
        };
        major
            .zip(minor)
            .filter(|_| self.cursor.eat(")"))
            .ok_or_else(|| Fault::new(start, "expected a version such as 10.42 and then `)`"))
    }
}
