//! The patterns, from wherever they are given.

use std::ops::Range;
use std::{env, mem};

use anyhow::Result;
use bstr::ByteSlice;
use rgrefs::{Bound, Dialect, Engine, Regex, RegexBuilder};

use super::choices::{CaseRule, Choices, PatternSource};
use super::{command, values};

pub struct Patterns {
    /// Each pattern, with a newline after it.
    lines: Vec<u8>,
    /// The files that gave some, with their parts of `lines`.
    files: Vec<(String, Range<usize>)>,
}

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
        let (mut lines, mut files) = (Vec::new(), Vec::new());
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
                    files.push((
                        path.display().to_string(),
                        lines.len()..lines.len() + text.len(),
                    ));
                    lines.append(&mut text);
                    lines.extend(unfinished.then_some(b'\n'));
                }
            }
        }
        Ok(Patterns { lines, files })
    }

    fn each(&self) -> impl Iterator<Item = &[u8]> {
        self.lines
            .lines_with_terminator()
            .map(|line| &line[..line.len() - 1])
    }

    /// The cases in which GNU grep fails at once, without looking at its operands.
    pub fn select_nothing(&self, choices: &Choices) -> bool {
        let match_anything = !self.lines.is_empty()
            && self.each().all(<[u8]>::is_empty)
            && !(choices.whole_word || choices.whole_record);
        choices.max_count == Some(0)
            || if choices.invert {
                match_anything
            } else {
                self.lines.is_empty()
            }
    }

    pub fn compile(&self, choices: &Choices) -> Result<Regex> {
        let c_locale = env::var_os("LC_ALL").is_some_and(|name| name == "C" || name == "POSIX");
        let regex = RegexBuilder::any_of(self.each())
            .dialect(choices.dialect.unwrap_or(Dialect::Default))
            .case_insensitive(choices.case == CaseRule::Insensitive)
            .smart_case(choices.case == CaseRule::Smart)
            .whole_word(choices.whole_word && !choices.whole_record)
            .whole_record(choices.whole_record)
            .unicode(!choices.no_unicode)
            .c_locale(c_locale)
            .engine(choices.engine.unwrap_or(Engine::Auto))
            .guarantee(choices.guarantee.unwrap_or(Bound::Polynomial))
            .timeout(choices.timeout)
            .max_memory(choices.memory_limit())
            .build();
        regex.map_err(
            |error| match error.pattern().and_then(|index| self.place(index)) {
                Some(place) => anyhow::Error::new(error).context(place),
                None => error.into(),
            },
        )
    }

    /// The file and the line of a pattern, if it came from a file.
    fn place(&self, index: usize) -> Option<String> {
        let offset: usize = self.each().take(index).map(|line| line.len() + 1).sum();
        let (name, part) = self.files.iter().find(|(_, part)| part.contains(&offset))?;
        Some(format!(
            "{name}:{}",
            self.lines[part.start..offset].lines().count() + 1
        ))
    }
}
