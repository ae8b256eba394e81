//! Quantifiers.

use super::cursor::Cursor;
use super::fault::{Fault, Parse};
use super::parser::{Atom, Parser};
use super::{Dialect, Node, Note};

const MAX_COUNT: u32 = 32_767;
pub(super) const MAX_PERL_COUNT: u32 = 65_535;

#[derive(Clone, Copy)]
struct Count {
    min: u32,
    max: Option<u32>,
}

impl Count {
    /// Whether it is one of `*`, `+` and `?`, any two of which make a third.
    fn is_simple(self) -> bool {
        matches!((self.min, self.max), (0 | 1, None) | (0, Some(1)))
    }
}

/// What is written between the braces of a count.
struct Braces {
    least: Option<u32>,
    comma: bool,
    most: Option<u32>,
}

impl Braces {
    fn read(cursor: &mut Cursor, allows_blanks: bool) -> Braces {
        let number = |cursor: &mut Cursor| {
            let _ = allows_blanks && cursor.skip_blanks();
            let number = cursor.decimal();
            let _ = allows_blanks && cursor.skip_blanks();
            number
        };
        let least = number(cursor);
        let comma = cursor.eat(",");
        let most = if comma { number(cursor) } else { least };
        Braces { least, comma, most }
    }
}

impl Parser<'_> {
    /// The atom with all the quantifiers that follow it.
    pub(super) fn repeated(&mut self, atom: Atom) -> Parse<Node> {
        let mut node = match (atom, self.dialect) {
            (atom, Dialect::Rust) => return self.rust_repeated(atom),
            (Atom::Marker(node), Dialect::Basic | Dialect::Perl) => return Ok(node),
            (Atom::Marker(node), _) => {
                if self.follows_word_anchor() {
                    self.skip_stray_quantifiers();
                }
                node
            }
            (Atom::Operand(node), _) => node,
        };
        let mut stacked = false;
        loop {
            self.skip_ignored()?;
            let start = self.cursor.at;
            let Some(count) = self.quantifier()? else {
                self.check_literal_brace()?;
                return Ok(node);
            };
            if self.gnu.operand_due == start && self.cursor.at == start + 1 {
                self.gnu.operand_due = self.cursor.at;
            }
            let (lazy, possessive) = self.quantifier_suffix()?;
            let greedy = possessive || lazy == self.flags.ungreedy;
            self.perl_order |= possessive || !greedy;
            if !(stacked && greedy && absorb(&mut node, count)) {
                self.deepen(start, usize::from(stacked))?;
                node = repeat(node, count, greedy);
            }
            if possessive {
                self.deepen(start, usize::from(stacked))?;
                node = Node::Atomic(Box::new(node));
            }
            if self.dialect == Dialect::Perl {
                return Ok(node);
            }
            stacked = true;
        }
    }

    /// Looks at a brace that is plain text here, in case it is a count to PCRE2 since 10.43.
    fn check_literal_brace(&mut self) -> Parse<()> {
        let mut ahead = self.cursor;
        if self.quoting || !self.dialect.has_perl_syntax() || !ahead.eat("{") {
            return Ok(());
        }
        let braces = Braces::read(&mut ahead, true);
        if !ahead.eat("}") || braces.least.or(braces.most).is_none() {
            return Ok(());
        }
        let is_spaced = ahead
            .since(self.cursor.at)
            .iter()
            .any(u8::is_ascii_whitespace);
        if is_spaced && self.dialect == Dialect::Perl {
            return Err(
                Fault::refused(self.cursor.at, "a repeat count with spaces in it")
                    .hint(r"leave the spaces out, or write \{ for a literal brace"),
            );
        }
        self.notes.insert(if is_spaced {
            Note::SpacedCount
        } else {
            Note::OpenCount
        });
        Ok(())
    }

    /// The cursor is just past a marker.
    fn follows_word_anchor(&self) -> bool {
        let read = self.cursor.since(0);
        matches!(
            read,
            [.., b'\\', b'b' | b'B' | b'<' | b'>'] | [.., b':', b']', b']']
        )
    }

    /// GNU grep drops `*`, `+` and `?` after a word anchor.
    fn skip_stray_quantifiers(&mut self) {
        self.cursor.take_while(|next| "*+?".contains(next));
        self.gnu.operand_due = self.cursor.at;
    }

    pub(super) fn sees_quantifier(&mut self) -> Parse<bool> {
        let start = self.cursor.at;
        let seen = self.quantifier()?.is_some();
        self.cursor.at = start;
        Ok(seen)
    }

    fn quantifier(&mut self) -> Parse<Option<Count>> {
        let start = self.cursor.at;
        let (min, max) = if self.quoting {
            return Ok(None);
        } else if self.cursor.eat("*") {
            (0, None)
        } else if self.cursor.eat(self.operator(r"\+")) {
            (1, None)
        } else if self.cursor.eat(self.operator(r"\?")) {
            (0, Some(1))
        } else if self.cursor.eat(self.operator(r"\{")) {
            let count = self.interval(start)?;
            if count.is_none() {
                self.cursor.at = start;
            }
            return Ok(count);
        } else {
            return Ok(None);
        };
        Ok(Some(Count { min, max }))
    }

    /// Reads what follows the brace at `start`, or gives `None` if that brace is a literal.
    fn interval(&mut self, start: usize) -> Parse<Option<Count>> {
        let recent = self.options.is_recent_pcre2();
        let Braces {
            least,
            comma,
            most: max,
        } = Braces::read(&mut self.cursor, recent);
        let closed = self.cursor.eat(self.operator(r"\}"));
        let min = least.unwrap_or(0);

        let perl = self.dialect == Dialect::Perl;
        let is_literal = match self.dialect {
            Dialect::Basic => false,
            Dialect::Perl if recent => !closed || least.or(max).is_none(),
            Dialect::Perl => !closed || least.is_none(),
            _ => !closed && !self.cursor.sees(","),
        };
        if is_literal {
            return Ok(None);
        }
        let problem = if !closed || least.is_none() && !comma {
            Some(Fault::new(
                start,
                match self.dialect {
                    Dialect::Basic => r"a repeat count is written \{n\}, \{n,\}, \{,m\} or \{n,m\}",
                    _ => "a repeat count is written {n}, {n,}, {,m} or {n,m}",
                },
            ))
        } else {
            max.filter(|&max| max < min)
                .map(|_| Fault::reversed_count(start))
        };
        let limit = if perl { MAX_PERL_COUNT } else { MAX_COUNT };
        match problem {
            Some(_) if !perl && self.gnu.operand_due == start => Ok(None),
            Some(problem) => Err(problem),
            None if max.unwrap_or(min) > limit => Err(Fault::large_count(start, limit)),
            None => Ok(Some(Count { min, max })),
        }
    }

    /// Whether the quantifier is marked lazy, and whether possessive.
    fn quantifier_suffix(&mut self) -> Parse<(bool, bool)> {
        self.skip_ignored()?;
        if !self.dialect.has_perl_syntax() || self.quoting {
            return Ok((false, false));
        }
        let lazy = self.cursor.eat("?");
        Ok((lazy, !lazy && self.cursor.eat("+")))
    }
}

/// Merges a greedy quantifier into the one before it where one does the work of both, as in `a**`.
fn absorb(node: &mut Node, outer: Count) -> bool {
    match node {
        Node::Empty => true,
        Node::Repeat {
            min,
            max,
            greedy: true,
            ..
        } => {
            let inner = Count {
                min: *min,
                max: *max,
            };
            let merges = inner.is_simple() && outer.is_simple();
            if merges {
                *min = inner.min.min(outer.min);
                *max = inner.max.and(outer.max);
            }
            merges
        }
        _ => false,
    }
}

fn repeat(node: Node, Count { min, max }: Count, greedy: bool) -> Node {
    match node {
        Node::Empty => Node::Empty,
        _ => Node::Repeat {
            node: Box::new(node),
            min,
            max,
            greedy,
        },
    }
}

/// A part that is never run. It stays in the tree because its groups keep their numbers.
pub(super) fn never(node: Node) -> Node {
    let count = Count {
        min: 0,
        max: Some(0),
    };
    repeat(node, count, true)
}
