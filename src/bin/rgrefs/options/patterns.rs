//! The patterns, from wherever they are given.

use std::{env, mem};

use anyhow::Result;
use bstr::ByteSlice;
use rgrefs::{Bound, Dialect, Engine, Regex, RegexBuilder};

use super::choices::{Case, Choices, PatternSource};
use super::{command, values};

/// Each pattern, with a newline after it.
pub struct Patterns(Vec<u8>);

impl Patterns {
    /// Takes the first operand if no option gave patterns.
    pub fn gather(choices: &mut Choices) -> Result<Patterns> {
        let mut sources = mem::take(&mut choices.patterns);
        if sources.is_empty() {
            if choices.operands.is_empty() {
                return Err(command::with_usage("no pattern was given"));
            }
            sources.push(PatternSource::Text(values::bytes(
                &choices.operands.remove(0),
            )));
        }
        let mut lines = Vec::new();
        for source in sources {
            match source {
                PatternSource::Text(text) => lines.extend(text.iter().chain(b"\n")),
                PatternSource::File(path) => {
                    let mut text =
                        values::list_file(&path, choices.verbatim || choices.no_unicode)?;
                    // A file of nothing but line ends can only be a search for carriage returns.
                    if !choices.verbatim && text.find_not_byteset("\r\n").is_some() {
                        text = text.replace("\r\n", "\n");
                    }
                    let unfinished = text.last().is_some_and(|&last| last != b'\n');
                    lines.append(&mut text);
                    lines.extend(unfinished.then_some(b'\n'));
                }
            }
        }
        Ok(Patterns(lines))
    }

    fn each(&self) -> impl Iterator<Item = &[u8]> {
        self.0
            .lines_with_terminator()
            .map(|line| &line[..line.len() - 1])
    }

    /// The cases in which GNU grep fails at once, without looking at its operands.
    pub fn select_nothing(&self, choices: &Choices) -> bool {
        let match_anything = !self.0.is_empty()
            && self.each().all(<[u8]>::is_empty)
            && !(choices.whole_word || choices.whole_record);
        choices.max_count == Some(0)
            || if choices.invert {
                match_anything
            } else {
                self.0.is_empty()
            }
    }

    pub fn compile(&self, choices: &Choices) -> Result<Regex> {
        let c_locale = env::var_os("LC_ALL").is_some_and(|name| name == "C" || name == "POSIX");
        let regex = RegexBuilder::any_of(self.each())
            .dialect(choices.dialect.unwrap_or(Dialect::Default))
            .case_insensitive(choices.case == Case::Insensitive)
            .smart_case(choices.case == Case::Smart)
            .whole_word(choices.whole_word && !choices.whole_record)
            .whole_record(choices.whole_record)
            .unicode(!choices.no_unicode)
            .c_locale(c_locale)
            .engine(choices.engine.unwrap_or(Engine::Auto))
            .guarantee(choices.guarantee.unwrap_or(Bound::Polynomial))
            .timeout(choices.timeout)
            .max_memory(choices.memory_limit())
            .build()?;
        Ok(regex)
    }
}
