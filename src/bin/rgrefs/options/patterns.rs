//! The patterns, from wherever they are given.

use std::ops::Range;
use std::path::Path;
use std::{env, mem};

use anyhow::Result;
use bstr::ByteSlice;
use rgrefs::{Bound, Dialect, Engine, Regex, RegexBuilder};

use super::choices::{CaseRule, Choices, Division, PatternSource};
use super::{command, values};
use crate::input::Unit;

#[derive(Default)]
pub struct Patterns {
    pub each: Vec<Vec<u8>>,
    /// The files that gave some, with their parts of `each`.
    files: Vec<(String, Range<usize>)>,
}

impl Patterns {
    /// Takes the first operand if no option gave patterns.
    pub fn gather(choices: &mut Choices) -> Result<Patterns> {
        let sources = Patterns::sources(choices);
        let mut patterns = Patterns::default();
        for source in sources.ok_or_else(|| command::with_usage("no pattern was given"))? {
            match source {
                PatternSource::Text(text) => patterns
                    .each
                    .extend(text.split_str("\n").map(<[u8]>::to_vec)),
                PatternSource::File(path) => {
                    let mut text =
                        values::list_file(&path, choices.verbatim || choices.no_unicode)?;
                    // A file of nothing but line ends can only be a search for carriage returns.
                    if !choices.verbatim && text.find_not_byteset("\r\n").is_some() {
                        text = text.replace("\r\n", "\n");
                    }
                    patterns.add_file(&path, &text);
                }
            }
        }
        Ok(patterns)
    }

    /// Those that options gave, or else the first operand.
    pub fn sources(choices: &mut Choices) -> Option<Vec<PatternSource>> {
        if !choices.patterns.is_empty() {
            return Some(mem::take(&mut choices.patterns));
        }
        let first = (!choices.operands.is_empty()).then(|| choices.operands.remove(0))?;
        Some(vec![PatternSource::Text(values::bytes(&first))])
    }

    pub fn add_file(&mut self, path: &Path, text: &[u8]) {
        let first = self.each.len();
        let lines = text.lines_with_terminator();
        (self.each).extend(lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line).to_vec()));
        (self.files).push((path.display().to_string(), first..self.each.len()));
    }

    /// The cases in which GNU grep fails at once, without looking at its operands.
    pub fn select_nothing(&self, choices: &Choices) -> bool {
        let match_anything = !self.each.is_empty()
            && self.each.iter().all(Vec::is_empty)
            && !(choices.whole_word || choices.whole_record);
        choices.max_count == Some(0)
            || if choices.invert {
                match_anything
            } else {
                self.each.is_empty()
            }
    }

    /// Also gives the least that has to be searched in one piece.
    pub fn compile(&self, choices: &Choices) -> Result<(Regex, Unit)> {
        let mut builder = self.builder(choices);
        let c_locale = env::var_os("LC_ALL").is_some_and(|name| name == "C" || name == "POSIX");
        builder.c_locale(c_locale);
        if choices.multiline {
            builder
                .multi_line(true)
                .dot_matches_new_line(choices.dot_all);
            let regex = self.build(&builder)?;
            // Under --ignore-indent, empty lines are left out only of a text that is searched whole.
            let is_whole =
                choices.across || choices.ignore_indent || choices.division == Division::Nuls;
            if is_whole || regex.crosses_lines() {
                return Ok((regex, Unit::Input));
            }
            // On single lines the anchors mean the same either way, and these are the quicker.
            builder.multi_line(false);
        } else if choices.across {
            // A sequence holds no newline, but one stands between any two.
            builder.dot_matches_new_line(true);
        }
        let unit = match choices.division {
            Division::Sequences => Unit::Sequence,
            _ => Unit::Record,
        };
        Ok((self.build(&builder)?, unit))
    }

    pub fn builder(&self, choices: &Choices) -> RegexBuilder {
        let mut builder = RegexBuilder::any_of(&self.each);
        builder
            .dialect(choices.dialect.unwrap_or(Dialect::Default))
            .case_insensitive(choices.case == CaseRule::Insensitive)
            .smart_case(choices.case == CaseRule::Smart)
            .whole_word(choices.whole_word && !choices.whole_record)
            .whole_record(choices.whole_record)
            .unicode(!choices.no_unicode)
            .strict_utf8(choices.strict_utf8)
            .engine(choices.engine.unwrap_or(Engine::Auto))
            .guarantee(choices.guarantee.unwrap_or(Bound::Polynomial))
            .threads(choices.threads.map_or(0, usize::from))
            .timeout(choices.timeout)
            .max_memory(choices.memory_limit());
        builder
    }

    /// An error names the file and the line of its pattern, if that came from a file.
    pub fn build(&self, builder: &RegexBuilder) -> Result<Regex> {
        let place = |index: usize| {
            let (name, part) = self.files.iter().find(|(_, part)| part.contains(&index))?;
            Some(format!("{name}:{}", index - part.start + 1))
        };
        builder
            .build()
            .map_err(|error| match error.pattern().and_then(place) {
                Some(place) => anyhow::Error::new(error).context(place),
                None => error.into(),
            })
    }
}
