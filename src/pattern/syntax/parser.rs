//! The parser's state, and the grammar that the dialects share: alternatives of sequences of
//! repeated atoms.

use std::collections::BTreeSet;
use std::mem;

use super::case::has_case_across_ascii;
use super::cursor::Cursor;
use super::fault::{Fault, Parse};
use super::flags::Flags;
use super::gnu::GnuState;
use super::numbers::GroupNumbers;
use super::rust::{RustState, drop_empty_rounds};
use super::store::Store;
use super::{Class, Dialect, Node, Note, Options, Pattern, Places, Spelled};

/// Bounds the tree's depth, so that the parser and every later pass may recurse over it.
pub(super) const MAX_NESTING: usize = 250;

/// What a quantifier may follow.
pub(super) enum Atom {
    Operand(Node),
    /// An anchor or a change of flags. Each dialect has its own view of a quantifier after one.
    Marker(Node),
}

pub(super) struct Parsed {
    pub(super) pattern: Pattern,
    pub(super) needs_bytes: bool,
    pub(super) asks_for_dot_all: bool,
    pub(super) escapes_high_byte: bool,
    pub(super) notes: BTreeSet<Note>,
    /// Where a reference ignores case without `(?r)`, and where one does with it.
    pub(super) caseless_references: [Option<usize>; 2],
}

pub(super) struct Parser<'p> {
    pub(super) cursor: Cursor<'p>,
    pub(super) options: Options,
    pub(super) dialect: Dialect,
    pub(super) unicode: bool,
    pub(super) flags: Flags,
    pub(super) groups: GroupNumbers,
    pub(super) gnu: GnuState,
    pub(super) rust: RustState,
    pub(super) places: Places,
    /// Between `\Q` and `\E`.
    pub(super) quoting: bool,
    /// Set once no unescaped `]` is left, from where on `[\]` is a backslash as under `-E`.
    pub(super) brackets_end_at_backslash: bool,
    /// Set by `(*UCP)`.
    pub(super) unicode_digits: bool,
    pub(super) store: &'p mut Store,
    pub(super) perl_order: bool,
    /// Set by `(?s)`.
    pub(super) asks_for_dot_all: bool,
    pub(super) escapes_high_byte: bool,
    pub(super) notes: BTreeSet<Note>,
    /// Where a reference ignores case without `(?r)`, and where one does with it.
    pub(super) caseless_references: [Option<usize>; 2],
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
        let mut parser = Parser::new(pattern, options, GroupNumbers::default(), store);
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
        if options.dialect == Dialect::Rust && parser.rust.is_fancy {
            parser.keep_captures_of_calls(&mut node)?;
        } else if options.dialect == Dialect::Rust {
            if parser.rust.read_as_fancy && options.prefers_regex_crate {
                parser = Parser::new(pattern, options, GroupNumbers::default(), parser.store);
                parser.rust.is_plain = true;
                node = parser.whole()?;
            }
            drop_empty_rounds(&mut node, &mut parser.store.copied);
        }
        Ok(Parsed {
            needs_bytes: parser.rust.needs_bytes,
            asks_for_dot_all: parser.asks_for_dot_all,
            escapes_high_byte: parser.escapes_high_byte,
            notes: parser.notes,
            caseless_references: parser.caseless_references,
            pattern: Pattern {
                node,
                groups: parser.groups.count(),
                names: parser.groups.into_names(),
                perl_order: matches!(options.dialect, Dialect::Perl | Dialect::Rust)
                    || parser.perl_order,
                spelled: parser.spelled,
                places: parser.places.finish(pattern),
            },
        })
    }

    fn new(
        pattern: &'p [u8],
        options: Options,
        groups: GroupNumbers,
        store: &'p mut Store,
    ) -> Self {
        Parser {
            cursor: Cursor::new(pattern, options),
            options,
            dialect: options.dialect,
            unicode: options.unicode,
            flags: Flags::of(options),
            groups,
            gnu: GnuState::default(),
            rust: RustState::default(),
            places: Places::default(),
            quoting: false,
            brackets_end_at_backslash: false,
            unicode_digits: options.is_recent_pcre2(),
            store,
            perl_order: false,
            asks_for_dot_all: false,
            escapes_high_byte: false,
            notes: BTreeSet::new(),
            caseless_references: [None; 2],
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
        self.settings()?;
        let node = alternate(self.alternatives(false)?);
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

    /// With `resets`, each alternative numbers its groups from the same start.
    fn alternatives(&mut self, resets: bool) -> Parse<Vec<Node>> {
        let (before, first) = (self.gnu.closed_groups, self.groups.last);
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat(self.operator(r"\|")) {
            let earlier = mem::replace(&mut self.gnu.closed_groups, before);
            let highest = self.groups.last;
            if resets {
                self.groups.last = first;
            }
            branches.push(self.sequence()?);
            self.groups.last = self.groups.last.max(highest);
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
                Dialect::Default | Dialect::Perl => self.perl_atom()?,
                Dialect::Rust => self.rust_atom()?,
                _ => self.gnu_atom()?,
            };
            if let Atom::Operand(Node::Class(class)) = &mut atom {
                *class = self.of_characters(class)?;
            }
            if let Atom::Marker(node @ (Node::Concat(_) | Node::Alternate(_))) = &atom {
                self.spend_on(self.cursor.at, node)?;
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
        let branches = self.alternatives(false)?;
        self.close(open).map(|()| branches)
    }

    /// Reads a branch reset, from after `(?|`.
    pub(super) fn branch_reset(&mut self, open: usize) -> Parse<Node> {
        let branches = self.nested(open, |parser| parser.alternatives(true))?;
        self.close(open).map(|()| alternate(branches))
    }

    fn close(&mut self, open: usize) -> Parse<()> {
        self.note_group_end(open);
        if !self.cursor.eat(self.operator(r"\)")) {
            let message = format!("`{}` is never closed", self.operator(r"\("));
            let hint = match self.dialect {
                Dialect::Basic => "with -G a literal parenthesis has no backslash",
                _ => r"write \( for a literal parenthesis, or use -F for a plain string",
            };
            return Err(Fault::new(open, message).hint(hint));
        }
        Ok(())
    }

    pub(super) fn group_body(&mut self, open: usize) -> Parse<Node> {
        self.nested(open, |parser| parser.branches(open))
            .map(alternate)
    }

    pub(super) fn capture(&mut self, open: usize) -> Parse<Node> {
        let group = self.groups.open();
        let node = self.group_body(open)?;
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

    /// Counts the memory of a tree that stands for a few characters of the pattern.
    pub(super) fn spend_on(&mut self, at: usize, node: &Node) -> Parse<()> {
        let mut nodes = 0;
        node.each(&mut |_| nodes += 1);
        self.store.spend(at, 2 * nodes * size_of::<Node>())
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
        if self.flags.ignore_case && self.flags.restricts_case && has_case_across_ascii(value) {
            return Node::Class(self.store.cases_in_ascii(value));
        }
        Node::Char {
            value,
            ignore_case: self.flags.ignore_case,
        }
    }

    pub(super) fn spell(&mut self, value: char) {
        self.spelled.carriage_return |= value == '\r';
        self.spelled.anything = true;
        self.spelled.lowercase |= value.is_ascii_lowercase();
        if self.unicode || self.dialect == Dialect::Rust && !self.flags.bytes {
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
