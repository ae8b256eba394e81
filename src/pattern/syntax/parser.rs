//! The parser's state, and the grammar that the dialects share: alternatives of sequences of
//! repeated atoms.

use std::collections::BTreeSet;
use std::mem;

use super::cursor::Cursor;
use super::fault::{Fault, Parse};
use super::gnu::GnuState;
use super::reference::Groups;
use super::store::Store;
use super::{Class, Dialect, Node, Note, Options, Pattern, Spelled};

/// Bounds the tree's depth, so that the parser and every later pass may recurse over it.
const MAX_NESTING: usize = 250;

/// What `(?i)` and its like change, up to the end of the enclosing group.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub(super) ignore_case: bool,
    pub(super) multi_line: bool,
    pub(super) dot_all: bool,
    pub(super) crlf: bool,
    pub(super) free_spacing: bool,
    pub(super) free_spacing_in_brackets: bool,
    pub(super) no_auto_capture: bool,
    pub(super) duplicate_names: bool,
    pub(super) ungreedy: bool,
    pub(super) in_lookaround: bool,
}

/// What a quantifier may follow.
pub(super) enum Atom {
    Operand(Node),
    /// An anchor or a change of flags. Each dialect has its own view of a quantifier after one.
    Marker(Node),
}

pub(super) struct Parsed {
    pub(super) pattern: Pattern,
    pub(super) escapes_high_byte: bool,
    pub(super) notes: BTreeSet<Note>,
}

pub(super) struct Parser<'p> {
    pub(super) cursor: Cursor<'p>,
    pub(super) options: Options,
    pub(super) dialect: Dialect,
    pub(super) unicode: bool,
    pub(super) flags: Flags,
    pub(super) groups: Groups,
    pub(super) gnu: GnuState,
    /// Between `\Q` and `\E`.
    pub(super) quoting: bool,
    /// Set once no unescaped `]` is left, from where on `[\]` is a backslash as under `-E`.
    pub(super) brackets_end_at_backslash: bool,
    /// Set by `(*UCP)`.
    pub(super) unicode_digits: bool,
    pub(super) store: &'p mut Store,
    pub(super) perl_order: bool,
    pub(super) escapes_high_byte: bool,
    pub(super) notes: BTreeSet<Note>,
    /// How many groups are open.
    pub(super) depth: usize,
    /// The deepest nesting within the atom being read.
    deepest: usize,
    spelled: Spelled,
    last_spelled: [char; 2],
}

impl<'p> Parser<'p> {
    /// Reads the pattern a second time if it refers to groups that may come later in it.
    pub(super) fn read(pattern: &'p [u8], options: Options, store: &'p mut Store) -> Parse<Parsed> {
        let mut parser = Parser::new(pattern, options, Groups::default(), store);
        let mut node = parser.whole()?;
        if parser.groups.needs_second_reading() {
            parser = Parser::new(
                pattern,
                options,
                parser.groups.for_second_reading(),
                parser.store,
            );
            node = parser.whole()?;
        }
        Ok(Parsed {
            escapes_high_byte: parser.escapes_high_byte,
            notes: parser.notes,
            pattern: Pattern {
                node,
                groups: parser.groups.count(),
                names: parser.groups.into_names(),
                perl_order: matches!(options.dialect, Dialect::Perl | Dialect::Rust)
                    || parser.perl_order,
                spelled: parser.spelled,
            },
        })
    }

    fn new(pattern: &'p [u8], options: Options, groups: Groups, store: &'p mut Store) -> Self {
        Parser {
            cursor: Cursor::new(pattern, options),
            options,
            dialect: options.dialect,
            unicode: options.unicode,
            flags: Flags {
                ignore_case: options.ignore_case,
                multi_line: options.multi_line,
                dot_all: options.dot_matches_newline(),
                crlf: options.crlf,
                free_spacing: options.free_spacing,
                ..Flags::default()
            },
            groups,
            gnu: GnuState::default(),
            quoting: false,
            brackets_end_at_backslash: false,
            unicode_digits: options.is_recent_pcre2(),
            store,
            perl_order: false,
            escapes_high_byte: false,
            notes: BTreeSet::new(),
            depth: 0,
            deepest: 0,
            spelled: Spelled::default(),
            last_spelled: ['\0'; 2],
        }
    }

    fn whole(&mut self) -> Parse<Node> {
        if self.dialect == Dialect::Fixed {
            return Ok(self.fixed_string());
        }
        self.start_options()?;
        let node = alternate(self.alternatives()?);
        if !self.cursor.is_at_end() {
            let message = format!("`{}` closes no group", self.operator(r"\)"));
            return Err(Fault::new(self.cursor.at, message));
        }
        self.gnu.check_groups_closed()?;
        Ok(node)
    }

    fn fixed_string(&mut self) -> Node {
        let mut nodes = Vec::with_capacity(self.cursor.rest().len());
        while let Some(value) = self.cursor.take() {
            nodes.push(self.literal(value));
        }
        concat(nodes)
    }

    /// An operator, given in its basic spelling, as this dialect spells it.
    pub(super) fn operator(&self, basic: &'static str) -> &'static str {
        match self.dialect {
            Dialect::Basic => basic,
            _ => &basic[1..],
        }
    }

    fn alternatives(&mut self) -> Parse<Vec<Node>> {
        let before = self.gnu.closed_groups;
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat(self.operator(r"\|")) {
            let earlier = mem::replace(&mut self.gnu.closed_groups, before);
            branches.push(self.sequence()?);
            self.gnu.closed_groups |= earlier;
        }
        Ok(branches)
    }

    fn sequence(&mut self) -> Parse<Node> {
        self.gnu.start_branch(self.cursor.at);
        let mut nodes = Vec::new();
        loop {
            self.skip_ignored()?;
            if self.is_at_sequence_end() {
                return Ok(concat(nodes));
            }
            let deepest = mem::replace(&mut self.deepest, self.depth);
            let mut atom = match self.dialect {
                Dialect::Default | Dialect::Perl | Dialect::Rust => self.perl_atom()?,
                _ => self.gnu_atom()?,
            };
            if let Atom::Operand(Node::Class(class)) = &mut atom {
                *class = self.of_characters(class)?;
            }
            match self.repeated(atom)? {
                Node::Empty => {}
                Node::Concat(inner) => nodes.extend(inner),
                node => nodes.push(node),
            }
            self.deepest = self.deepest.max(deepest);
        }
    }

    fn is_at_sequence_end(&self) -> bool {
        let sees = |basic| !self.quoting && self.cursor.sees(self.operator(basic));
        let lone_close_is_literal = matches!(self.dialect, Dialect::Extended | Dialect::Default);
        self.cursor.is_at_end()
            || sees(r"\|")
            || sees(r"\)") && (self.depth > 0 || !lone_close_is_literal)
    }

    /// Runs `read` one level deeper, and undoes its changes of flags.
    pub(super) fn nested<T>(
        &mut self,
        open: usize,
        read: impl FnOnce(&mut Self) -> Parse<T>,
    ) -> Parse<T> {
        let flags = self.flags;
        self.depth += 1;
        self.reach_depth(open, self.depth)?;
        let inside = read(self)?;
        self.depth -= 1;
        self.flags = flags;
        Ok(inside)
    }

    /// The alternatives of the group opened at `open`, and its closing parenthesis.
    pub(super) fn branches(&mut self, open: usize) -> Parse<Vec<Node>> {
        let branches = self.alternatives()?;
        self.note_group_end(open);
        if !self.cursor.eat(self.operator(r"\)")) {
            let message = format!("`{}` is never closed", self.operator(r"\("));
            let hint = match self.dialect {
                Dialect::Basic => "with -G a literal parenthesis has no backslash",
                _ => r"write \( for a literal parenthesis, or use -F for a plain string",
            };
            return Err(Fault::new(open, message).hint(hint));
        }
        Ok(branches)
    }

    pub(super) fn group_body(&mut self, open: usize) -> Parse<Node> {
        self.nested(open, |parser| parser.branches(open))
            .map(alternate)
    }

    pub(super) fn capture(&mut self, open: usize) -> Parse<Node> {
        let group = self.groups.open();
        let node = self.group_body(open)?;
        self.groups.close(group, &node);
        self.gnu.close_group(group);
        Ok(Node::Group {
            group,
            node: Box::new(node),
        })
    }

    /// Counts levels that the current atom gains without parentheses.
    pub(super) fn deepen(&mut self, at: usize, levels: usize) -> Parse<()> {
        self.reach_depth(at, self.deepest + levels)
    }

    fn reach_depth(&mut self, at: usize, depth: usize) -> Parse<()> {
        if depth > MAX_NESTING {
            let message = format!("the pattern nests deeper than the limit of {MAX_NESTING}");
            return Err(Fault::too_large(at, message));
        }
        self.deepest = self.deepest.max(depth);
        Ok(())
    }

    /// The class without the symbols of invalid bytes.
    pub(super) fn of_characters(&mut self, class: &Class) -> Parse<Class> {
        match self.options.is_strict() {
            true => self.store.without_invalid_bytes(self.cursor.at, class),
            false => Ok(Class::clone(class)),
        }
    }

    pub(super) fn literal(&mut self, value: char) -> Node {
        self.spell(value);
        Node::Char {
            value,
            ignore_case: self.flags.ignore_case,
        }
    }

    pub(super) fn spell(&mut self, value: char) {
        self.spelled.carriage_return |= value == '\r';
        if self.unicode {
            self.spelled.uppercase |= value.is_uppercase();
            self.spelled.byte_order_mark |= value == '\u{FEFF}';
        } else {
            let [first, second] = self.last_spelled;
            self.spelled.uppercase |= value.is_ascii_uppercase();
            self.spelled.byte_order_mark |=
                [first, second, value] == ['\u{EF}', '\u{BB}', '\u{BF}'];
            self.last_spelled = [second, value];
        }
    }
}

pub(super) fn concat(nodes: Vec<Node>) -> Node {
    join(nodes, Node::Concat)
}

pub(super) fn alternate(nodes: Vec<Node>) -> Node {
    join(nodes, Node::Alternate)
}

fn join(mut nodes: Vec<Node>, several: fn(Vec<Node>) -> Node) -> Node {
    if nodes.len() > 1 {
        several(nodes)
    } else {
        nodes.pop().unwrap_or(Node::Empty)
    }
}
