//! `--include`, `--exclude` and `--exclude-dir`.
//!
//! Their wildcards are those of `fnmatch`, which `globset` does not speak: braces are ordinary,
//! `[[:digit:]]` is a class, and a pattern need not be UTF-8. So each becomes a regular expression.

use std::ffi::OsStr;

use bstr::ByteSlice;
use memchr::memchr_iter;
use rgrefs::{Regex, RegexBuilder};

pub struct Rule {
    pub include: bool,
    pub wildcards: Vec<u8>,
}

/// An ordered list of rules, of which the last that matches decides.
pub struct NameRules {
    /// Neighbouring rules of one kind are matched together.
    runs: Vec<(bool, Regex)>,
}

impl NameRules {
    pub fn new(rules: &[Rule]) -> Result<NameRules, rgrefs::Error> {
        let compile = |run: &[Rule]| {
            let build =
                |patterns: &[Vec<u8>]| RegexBuilder::any_of(patterns).whole_record(true).build();
            let mut patterns: Vec<_> = run.iter().map(|rule| translate(&rule.wildcards)).collect();
            let regex = build(&patterns).or_else(|_| {
                // To `fnmatch`, a malformed bracket such as `[z-a]` just never matches.
                patterns.retain(|pattern| build(std::slice::from_ref(pattern)).is_ok());
                build(&patterns)
            })?;
            Ok::<_, rgrefs::Error>((run[0].include, regex))
        };
        let runs = rules.chunk_by(|a, b| a.include == b.include).map(compile);
        Ok(NameRules {
            runs: runs.collect::<Result<_, _>>()?,
        })
    }

    /// Whether to skip a name. A rule may match the whole of it, or any part that follows a slash.
    pub fn skips(&self, name: &OsStr) -> bool {
        let Some((first_includes, _)) = self.runs.first() else {
            return false;
        };
        let name = name.as_encoded_bytes();
        let matches = |regex: &Regex| {
            let parts = memchr_iter(b'/', name).map(|slash| &name[slash + 1..]);
            std::iter::once(name)
                .chain(parts.filter(|part| !part.starts_with(b"/")))
                .any(|part| regex.is_match(part).unwrap_or(false))
        };
        match self.runs.iter().rfind(|(_, regex)| matches(regex)) {
            Some((include, _)) => !include,
            None => *first_includes,
        }
    }
}

fn translate(mut wildcards: &[u8]) -> Vec<u8> {
    let mut pattern = b"(?s)".to_vec();
    while let [first, rest @ ..] = wildcards {
        wildcards = rest;
        match (first, rest) {
            (b'*', _) => pattern.extend(b".*"),
            (b'?', _) => pattern.push(b'.'),
            (b'\\', [quoted, rest @ ..]) => {
                push_literal(*quoted, &mut pattern);
                wildcards = rest;
            }
            (b'[', _) => match translate_bracket(rest) {
                Some((class, rest)) => {
                    pattern.extend(class);
                    wildcards = rest;
                }
                None => push_literal(b'[', &mut pattern),
            },
            _ => push_literal(*first, &mut pattern),
        }
    }
    pattern
}

/// Translates what follows a `[`, and returns the rest. Gives `None` if the bracket never closes.
fn translate_bracket(mut text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut class = b"[".to_vec();
    if let [b'!' | b'^', rest @ ..] = text {
        class.push(b'^');
        text = rest;
    }
    let opening = class.len();
    loop {
        let started = class.len() > opening;
        let mut taken = 1;
        match text {
            [] => return None,
            [b']', rest @ ..] if started => return Some(([&class[..], b"]"].concat(), rest)),
            [b'-', next, ..] if started && *next != b']' => class.push(b'-'),
            [b'[', b':', name @ ..] if name.contains_str(":]") => {
                taken = name.find(":]")? + "[::]".len();
                class.extend(&text[..taken]);
            }
            [b'\\', quoted, ..] => {
                taken = 2;
                push_literal(*quoted, &mut class);
            }
            [byte, ..] => push_literal(*byte, &mut class),
        }
        text = &text[taken..];
    }
}

fn push_literal(byte: u8, pattern: &mut Vec<u8>) {
    if byte.is_ascii() {
        pattern.extend(format!(r"\x{byte:02X}").bytes());
    } else {
        pattern.push(byte);
    }
}
