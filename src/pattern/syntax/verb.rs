//! What PCRE2 writes as `(*WORD)`: settings that open a pattern, and verbs.

use super::fault::{Fault, Parse};
use super::parser::{Atom, Parser};
use super::{Dialect, Node, idiom};

/// Settings that ask for what rgrefs does anyway, or only tune PCRE2.
const IDLE_SETTINGS: [&str; 6] = [
    "(*LF)",
    "(*BSR_UNICODE)",
    "(*NO_AUTO_POSSESS)",
    "(*NO_DOTSTAR_ANCHOR)",
    "(*NO_JIT)",
    "(*NO_START_OPT)",
];

/// The words that make `(*WORD)` a verb in the default dialect, where `(*a)` is a group.
const VERBS: &str = "ACCEPT ANY ANYCRLF BSR_ANYCRLF CASELESS_RESTRICT COMMIT CR CRLF F FAIL \
    LIMIT_DEPTH LIMIT_HEAP LIMIT_MATCH MARK NOTEMPTY NOTEMPTY_ATSTART NUL PRUNE SKIP THEN \
    TURKISH_CASING UCP UTF UTF8";

impl Parser<'_> {
    /// Reads the settings that may open a pattern.
    pub(super) fn settings(&mut self) -> Parse<()> {
        while self.dialect.has_perl_syntax() {
            let start = self.cursor.at;
            if self.cursor.eat("(*UCP)") {
                self.unicode_digits = true;
            } else if self.cursor.eat("(*UTF)") || self.cursor.eat("(*UTF8)") {
                if !self.unicode {
                    return Err(Fault::new(start, "(*UTF) needs Unicode to be on"));
                }
            } else if !(IDLE_SETTINGS.iter().any(|setting| self.cursor.eat(setting))
                || self.eat_limit())
            {
                break;
            }
        }
        Ok(())
    }

    /// PCRE2's limits only say when it gives up.
    fn eat_limit(&mut self) -> bool {
        let mut ahead = self.cursor;
        let eaten = ahead.eat("(*LIMIT_")
            && ["DEPTH=", "HEAP=", "MATCH=", "RECURSION="]
                .iter()
                .any(|name| ahead.eat(name))
            && ahead.decimal().is_some()
            && ahead.eat(")");
        if eaten {
            self.cursor = ahead;
        }
        eaten
    }

    /// Reads what follows the parenthesis at `open` if it is a verb.
    pub(super) fn verb(&mut self, open: usize) -> Parse<Option<Atom>> {
        if self.cursor.eat("*F)") || self.cursor.eat("*FAIL)") {
            return Ok(Some(Atom::Marker(idiom::fail())));
        }
        if self.cursor.eat("*SKIP)") {
            self.perl_order = true;
            return Ok(Some(Atom::Marker(Node::Skip(0))));
        }
        let mut ahead = self.cursor;
        if !ahead.eat("*") {
            return Ok(None);
        }
        let word = ahead.take_while(|next| next.is_ascii_alphanumeric() || next == '_');
        let is_verb = match self.dialect {
            _ if word.is_empty() => ahead.sees(":"),
            Dialect::Default => VERBS.split(' ').any(|verb| verb == word),
            _ => true,
        };
        if !is_verb {
            return Ok(None);
        }
        let name = if ahead.sees(":") { ":NAME" } else { "" };
        let fault = Fault::refused(open, &format!("the verb (*{word:.32}{name})"));
        Err(match &*word {
            "CASELESS_RESTRICT" => fault.hint("write (?r)"),
            _ => fault,
        })
    }
}
