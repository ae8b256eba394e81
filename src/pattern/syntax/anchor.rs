//! `^`, `$` and `.`, whose meaning hangs on the dialect, the flags and what ends a line.

use super::classes::Named;
use super::parser::Parser;
use super::{Assertion, Dialect, Node, Options, idiom};

impl Parser<'_> {
    pub(super) fn caret(&self) -> Node {
        caret(self.options, self.flags.multi_line, self.flags.crlf)
    }

    pub(super) fn dollar(&self) -> Node {
        match self.flags.multi_line {
            // `grep -P` does not let `$` match before a last newline.
            false if self.options.is_recent_pcre2() => self.end_but_for_line_break(),
            multi_line => dollar(self.options, multi_line, self.flags.crlf),
        }
    }

    /// Perl's `\Z`.
    pub(super) fn end_but_for_line_break(&self) -> Node {
        if !self.flags.crlf {
            return Node::Assert(Assertion::EndRecordOrLastNewline);
        }
        let end = Node::Assert(Assertion::EndRecord);
        let last = idiom::line_break(Node::Class(
            Named::ReturnOrNewline.class(false, self.unicode),
        ));
        let before_last = idiom::before(Node::Concat(vec![last, end.clone()]));
        Node::Alternate(vec![end, before_last])
    }

    pub(super) fn dot(&self) -> Node {
        Node::Class(
            self.not_in_dot(self.flags.dot_all)
                .class(true, self.unicode),
        )
    }

    pub(super) fn not_in_dot(&self, dot_all: bool) -> Named {
        match (dot_all, self.flags.crlf) {
            (true, _) => Named::Nothing,
            (false, true) => Named::ReturnOrNewline,
            (false, false) => Named::Newline,
        }
    }
}

/// Only in Rust's syntax does a line start after the newline that ends the record.
pub(super) fn caret(options: Options, multi_line: bool, crlf: bool) -> Node {
    let start = Node::Assert(Assertion::StartRecord);
    let within_line = || Node::Class(Named::Newline.class(true, options.unicode));
    match (multi_line, crlf, options.dialect == Dialect::Rust) {
        (false, ..) => start,
        (true, false, false) => Node::Assert(Assertion::StartNonFinalLine),
        (true, false, true) => idiom::not_after(within_line()),
        (true, true, true) => idiom::crlf_line_edge(false, options.unicode),
        (true, true, false) => {
            let edge = idiom::crlf_line_edge(false, options.unicode);
            let more = idiom::not_before(Node::Assert(Assertion::EndRecord));
            Node::Alternate(vec![start, Node::Concat(vec![edge, more])])
        }
    }
}

pub(super) fn dollar(options: Options, multi_line: bool, crlf: bool) -> Node {
    match (multi_line, crlf) {
        (false, _) => Node::Assert(Assertion::EndRecord),
        (true, false) => Node::Assert(Assertion::EndLine),
        (true, true) => idiom::crlf_line_edge(true, options.unicode),
    }
}
