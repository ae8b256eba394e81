//! What a parenthesis can open in Perl's syntax.

use super::fault::{Fault, Parse};
use super::parser::{Atom, Flags, Parser, alternate, concat};
use super::repeat::never;
use super::{Condition, Dialect, Node};

/// The release of PCRE2 whose syntax this is, for `(?(VERSION>=10.4)…)`.
const VERSION: (u32, u32) = (10, 42);

/// Each opening of a lookaround, whether it looks behind, and whether it is negated.
const LOOKAROUNDS: [([&str; 3], bool, bool); 4] = [
    (["?=", "*pla:", "*positive_lookahead:"], false, false),
    (["?!", "*nla:", "*negative_lookahead:"], false, true),
    (["?<=", "*plb:", "*positive_lookbehind:"], true, false),
    (["?<!", "*nlb:", "*negative_lookbehind:"], true, true),
];

const REFUSED: [(&[&str], &str); 6] = [
    (&["?R", "?0"], "recursion"),
    (&["?&", "?P>"], SUBROUTINE_CALL),
    (&["?|"], "a branch reset group"),
    (&["?C"], "a callout"),
    (
        &["?*", "?<*", "*napla:", "*naplb:", "*non_atomic_positive_"],
        "non-atomic lookaround",
    ),
    (
        &["*sr:", "*asr:", "*script_run:", "*atomic_script_run:"],
        "a script run",
    ),
];

pub(super) const SUBROUTINE_CALL: &str = "a subroutine call (recursion into a group)";

/// The words that make `(*WORD)` a verb in the default dialect, where `(*a)` is a group.
const VERBS: &str = "ACCEPT ANY ANYCRLF BSR_ANYCRLF COMMIT CR CRLF F FAIL LIMIT_DEPTH LIMIT_HEAP \
    LIMIT_MATCH MARK NOTEMPTY NOTEMPTY_ATSTART NUL PRUNE SKIP THEN UCP UTF UTF8";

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
        } else if self.cursor.eat("?(") {
            self.nested(open, |parser| parser.conditional(open))?
        } else if self.cursor.eat("?P=") {
            self.named_reference(open, ")")?
        } else if self.cursor.eat("?<") || self.cursor.eat("?P<") {
            self.named_capture(open, ">")?
        } else if self.cursor.eat("?'") {
            self.named_capture(open, "'")?
        } else if self.cursor.eat("?") {
            return self.flag_group(open);
        } else {
            self.check_no_verb(open)?;
            if self.flags.no_auto_capture {
                self.group_body(open)?
            } else {
                self.capture(open)?
            }
        };
        Ok(Atom::Operand(node))
    }

    fn check_supported(&self, open: usize) -> Parse<()> {
        let listed = REFUSED
            .iter()
            .find(|(openings, _)| openings.iter().any(|opening| self.cursor.sees(opening)));
        match (listed, self.cursor.rest()) {
            (Some((_, construct)), _) => Err(Fault::refused(open, construct)),
            (_, [b'?', b'1'..=b'9', ..] | [b'?', b'+' | b'-', b'0'..=b'9', ..]) => {
                Err(Fault::refused(open, SUBROUTINE_CALL))
            }
            _ => Ok(()),
        }
    }

    fn check_no_verb(&self, open: usize) -> Parse<()> {
        let mut ahead = self.cursor;
        if !ahead.eat("*") {
            return Ok(());
        }
        let word = ahead.take_while(|next| next.is_ascii_alphanumeric() || next == '_');
        let is_verb = match self.dialect {
            Dialect::Perl => !word.is_empty() || ahead.sees(":"),
            _ => VERBS.split(' ').any(|verb| verb == word),
        };
        if is_verb {
            return Err(Fault::refused(open, &format!("the verb (*{word:.32})")));
        }
        Ok(())
    }

    fn named_capture(&mut self, open: usize, close: &str) -> Parse<Node> {
        let start = self.cursor.at;
        let name = self.group_name(close)?;
        if self.groups.name_next(&name) > 1 && !self.flags.duplicate_names {
            return Err(Fault::new(start, format!("two groups are named `{name}`"))
                .hint("(?J) allows that"));
        }
        self.capture(open)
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
        if behind && self.dialect == Dialect::Perl && self.groups.is_unbounded(&node) {
            return Err(
                Fault::refused(open, "with -P, lookbehind of unbounded length")
                    .hint(r"use \K, or no dialect option"),
            );
        }
        Ok(Some(Lookaround {
            behind,
            negated,
            node: Box::new(node),
        }))
    }

    /// Reads `(?i)` or `(?i:…)`, from after the question mark.
    fn flag_group(&mut self, open: usize) -> Parse<Atom> {
        let flags = self.changed_flags(open)?;
        if self.cursor.eat(")") {
            self.flags = flags;
            return Ok(Atom::Marker(Node::Empty));
        }
        self.cursor.eat(":");
        let branches = self.nested(open, |parser| {
            parser.flags = flags;
            parser.branches(open)
        })?;
        Ok(Atom::Operand(alternate(branches)))
    }

    fn changed_flags(&mut self, open: usize) -> Parse<Flags> {
        let mut flags = self.flags;
        let reset = self.cursor.eat("^");
        if reset {
            flags = Flags {
                duplicate_names: flags.duplicate_names,
                ungreedy: flags.ungreedy,
                crlf: flags.crlf,
                in_lookaround: flags.in_lookaround,
                ..Flags::default()
            };
        }
        let mut on = true;
        let mut doubled_x = false;
        while !self.cursor.sees(")") && !self.cursor.sees(":") {
            let at = self.cursor.at;
            match self.cursor.take() {
                Some('-') if on && !reset => on = false,
                Some('i') => flags.ignore_case = on,
                Some('m') => flags.multi_line = on,
                Some('n') => flags.no_auto_capture = on,
                Some('s') => flags.dot_all = on,
                Some('J') => flags.duplicate_names = on,
                Some('U') => flags.ungreedy = on,
                Some('x') => {
                    doubled_x |= self.cursor.eat("x");
                    flags.free_spacing = on;
                    flags.free_spacing_in_brackets = on && doubled_x;
                }
                Some(_) => {
                    return Err(Fault::new(at, "unknown flag or kind of group after `(?`")
                        .hint("the flags are i, m, n, s, x, xx, J and U"));
                }
                None => return Err(Fault::new(open, "`(` is never closed")),
            }
        }
        Ok(flags)
    }

    /// Reads a conditional, from after `(?(`.
    fn conditional(&mut self, open: usize) -> Parse<Node> {
        let question = self.question()?;
        let mut branches = self.branches(open)?.into_iter();
        let (yes, no) = (branches.next().unwrap_or(Node::Empty), branches.next());
        if branches.next().is_some() {
            return Err(Fault::new(open, "a conditional has at most two branches"));
        }
        if matches!(question, Question::Define) && no.is_some() {
            return Err(Fault::new(open, "a DEFINE group has only one branch"));
        }
        let no = no.unwrap_or(Node::Empty);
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
            let holds = VERSION == version || at_least && VERSION > version;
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
