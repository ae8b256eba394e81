//! Unicode properties: `\p{…}` and `\P{…}`, with PCRE2's names.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::Class;
use super::classes::{Named, from_tables, negate, range};
use super::fault::{Fault, Parse};
use super::parser::Parser;

impl Parser<'_> {
    pub(super) fn sees_property(&self) -> bool {
        self.cursor
            .peek()
            .is_some_and(|next| "{CLMNPSZclmnpsz".contains(next))
    }

    /// Reads what follows the `\p` or `\P` at `start`. Before PCRE2 10.45, ignoring case has no
    /// effect on a property.
    pub(super) fn property(&mut self, start: usize, mut negated: bool) -> Parse<Class> {
        let written = if self.cursor.eat("{") {
            self.cursor.take_while(|next| next.is_ascii_whitespace());
            negated ^= self.cursor.eat("^");
            let name = self.cursor.take_while(|next| next != '}');
            self.cursor.eat("}").then_some(name)
        } else {
            self.cursor.take().map(String::from)
        };
        let mut name = written
            .ok_or_else(|| Fault::malformed_property(start))?
            .to_ascii_lowercase();
        name.retain(|next| !next.is_ascii_whitespace() && !"-_".contains(next));
        let folds = self.flags.ignore_case && self.options.is_recent_pcre2();
        if folds && matches!(&*name, "ll" | "lt" | "lu") {
            name = "lc".into();
        } else if name == "xwd" && self.options.is_recent_pcre2() {
            return Ok(Named::PcreWord.class(negated, self.unicode));
        }

        let key = (name, negated);
        if let Some(class) = self.store.properties.get(&key) {
            return Ok(Arc::clone(class));
        }
        let mut class = look_up(&key.0).ok_or_else(|| unknown(start, &key.0))?;
        if !self.unicode {
            let last = if key.0 == "any" { '\u{FF}' } else { '\x7F' };
            class.intersect(&ClassUnicode::new([range('\0', last)]));
        }
        if negated {
            negate(&mut class, self.unicode);
        }
        self.store.keep_property(start, key, class)
    }
}

fn unknown(start: usize, name: &str) -> Fault {
    match name.split_once([':', '=']) {
        Some(("bc" | "bidiclass", _)) => Fault::refused(start, "the Bidi_Class property"),
        _ if name.starts_with("bidi") => Fault::refused(start, "the Bidi_Class property"),
        _ => Fault::new(start, "unknown Unicode property"),
    }
}

/// The name is in lower case, without spaces, hyphens or underscores.
fn look_up(name: &str) -> Option<ClassUnicode> {
    let table = |prefix: &str, value: &str| match value {
        // The tables list no characters for the script of those that have none.
        "unknown" | "zzzz" => from_tables(r"[\p{Cn}\p{Co}]"),
        _ if value.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
            from_tables(&format!(r"\p{{{prefix}{value}}}"))
        }
        _ => None,
    };
    let script_extensions = |script| {
        let mut class = table("sc=", script)?;
        class.union(&table("scx=", script)?);
        Some(class)
    };
    match name.split_once([':', '=']) {
        Some(("sc" | "script", script)) => table("sc=", script),
        Some(("scx" | "scriptextensions", script)) => script_extensions(script),
        Some(_) => None,
        None => match name {
            "cs" => Some(ClassUnicode::empty()),
            "l&" | "lc" => from_tables(r"[\p{Lu}\p{Ll}\p{Lt}]"),
            "xan" => from_tables(r"[\p{L}\p{N}]"),
            "xps" | "xsp" => from_tables(r"[\s\u180E]"),
            "xuc" => from_tables(r"[$@`\xA0-\x{10FFFF}]"),
            "xwd" => from_tables(r"[\p{L}\p{N}_]"),
            _ => script_extensions(name).or_else(|| table("", name)),
        },
    }
}
