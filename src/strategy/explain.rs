//! A pattern's bound in plain words, and the refusal of one whose bound is too high.

use std::fmt::Write;
use std::sync::Arc;

use super::bound::Bound;
use super::matcher::{Engine, Matcher};
use super::wanted::Wanted;
use crate::engine::automaton::{Block, Refusal};
use crate::error::{Error, ErrorKind};
use crate::pattern::analysis::Lengths;
use crate::pattern::program::{LARGEST_FACTOR, Variable};
use crate::pattern::rewrite::Numbering;

impl Matcher {
    /// Refuses a pattern that is outside the guarantee or the chosen engine's class.
    pub(crate) fn check(&self, guarantee: Bound) -> Result<(), Error> {
        let refuse = |message: String| Err(Error::new(ErrorKind::Bound, message));
        if self.engine == Engine::Interval
            && let Some(refusal) = self.refusal()
        {
            return refuse(format!(
                "the pattern is outside the quadratic class of the interval engine: {refusal}"
            ));
        }
        if guarantee == Bound::Polynomial || self.bound() <= guarantee {
            return Ok(());
        }
        refuse(format!(
            "the pattern's bound is {}, not {guarantee}: {}",
            self.bound(),
            self.cause()
        ))
    }

    /// A bound that comes from counting the general engine's states.
    fn explain_states(&self, bound: Bound, lines: &mut Vec<String>) {
        let cost = self.whole.cost();
        match bound {
            Bound::Linear => {
                lines.push(
                    "A record of n characters takes O(nm) time, where m is the pattern's size."
                        .into(),
                );
                lines.push(
                    "What it must remember of its groups lies near the place that it has reached, or near the record's start."
                        .into(),
                );
            }
            Bound::Quadratic => {
                lines.push("A record of n characters takes O(n²m) time and O(n²m) memory at worst, where m is the pattern's size.".into());
                lines.push("Of the place that the pattern has reached and the ends of the groups that it needs, at most two are free at once.".into());
            }
            Bound::Polynomial => {
                let live = match self.most_live() {
                    0 => "No group is live".into(),
                    1 => "At most 1 group is live at once".into(),
                    live => format!("At most {live} groups are live at once"),
                };
                let calls = if self.whole.program().has_calls() {
                    " and each call is worked out once"
                } else {
                    ""
                };
                lines.push(format!("The bound is not better because {}.", self.cause()));
                lines.push(format!("{live}{calls}, so a record of n characters takes O(n^{} m) time at worst, where m is the pattern's size.", cost.exponent.max(2)));
                lines.push("It may take as much memory, up to the limit.".into());
            }
        }
        lines.push(match cost.has_small_factor() {
            true if cost.factor == 1 => return,
            true => format!("The choices of length multiply the time and the memory by a factor of {}.", cost.factor),
            false => format!("The ways in which its groups can be set multiply the time and the memory by a factor above {LARGEST_FACTOR}."),
        });
    }

    /// Why the bound is not linear.
    fn cause(&self) -> String {
        let block = self
            .whole
            .graph()
            .ok()
            .and_then(|graph| graph.blocks.first());
        match (self.refusal(), block) {
            (Some(refusal), _) => refusal.to_string(),
            (None, Some(block))
                if self.engine != Engine::General || self.bound() == Bound::Quadratic =>
            {
                format!(
                    "group {} is referenced and can capture more than 64 different texts",
                    self.written_number(block.group)
                )
            }
            (None, _) => "the general engine was asked for".into(),
        }
    }

    fn refusal(&self) -> Option<Refusal> {
        self.whole
            .graph()
            .err()
            .map(|refusal| refusal.renumbered(|group| self.written_number(group)))
    }

    /// A group's number within its own pattern.
    fn written_number(&self, group: u32) -> u32 {
        let group = self.members(group)[0];
        group
            - self
                .numbering(group)
                .map_or(0, |numbering| numbering.base as u32)
    }

    /// The written groups that a group of the rewritten pattern stands for.
    fn members(&self, group: u32) -> Vec<u32> {
        match self.joined.iter().find(|join| join.group == group as usize) {
            Some(join) => (join.members().into_iter())
                .flat_map(|member| self.members(member as u32))
                .collect(),
            None => vec![group],
        }
    }

    fn numbering(&self, group: u32) -> Option<&Arc<Numbering>> {
        self.numberings
            .iter()
            .rfind(|numbering| numbering.base < group as usize)
    }

    pub(crate) fn explain(&self) -> String {
        let bound = self.bound();
        let mut lines = vec![format!("bound: {bound}")];
        let graph = self
            .whole
            .graph_for(self.engine)
            .filter(|graph| Bound::of(graph) == bound);
        match graph {
            Some(graph) if bound == Bound::Quadratic => {
                lines.push("A record of n characters takes O(n²m) time and O(nm) memory at worst, where m is the pattern's size.".into());
                lines.push("The pattern is split into blocks, each a group with its references. The rest is regular.".into());
                let mut blocks: Vec<&Block> = graph.blocks.iter().collect();
                blocks.sort_by_key(|block| self.members(block.group)[0]);
                lines.extend(blocks.into_iter().map(|block| self.describe(block)));
            }
            _ if graph.is_some()
                || self.whole.has_few_values()
                || (bound == Bound::Linear && !self.whole.groups.any_read()) =>
            {
                lines.push(
                    "A record of n characters takes O(nm) time, where m is the pattern's size."
                        .into(),
                );
                lines.push(match self.whole.groups.any_read() {
                    true => "What the pattern needs to remember of its groups has so few values that each is written out.".into(),
                    false => "The pattern has no references.".into(),
                });
            }
            _ => self.explain_states(bound, &mut lines),
        }
        for join in &self.joined {
            let members = self.members(join.group as u32).into_iter();
            let numbers: Vec<String> = members
                .map(|group| self.written_number(group).to_string())
                .collect();
            lines.push(format!(
                "Groups {} are always copied together, so they count as one: group {}.",
                numbers.join(" and "),
                numbers[0]
            ));
        }
        if self.trimmed.is_some() {
            lines.push(
                "To decide a record, the pattern's ends are cut to the least that they must match."
                    .into(),
            );
        }
        let last = match graph {
            Some(graph) if graph.blocks.is_empty() => "an automaton",
            Some(_) => "the interval-tree engine",
            None => "the general engine",
        };
        lines.push(match self.engine {
            Engine::Auto => {
                let index = match self.plan(&self.whole, Wanted::default()) {
                    Some(_) => ", which on a long record asks an index of it",
                    None => "",
                };
                format!("Stages: filters, then a backtracker with a budget{index}, then {last}.")
            }
            _ => format!("Stages: {last} alone."),
        });
        let order = if self.perl_order {
            "the first in Perl's order"
        } else {
            "the longest"
        };
        lines.push(format!(
            "Of the matches that start leftmost, {order} is reported.\n"
        ));
        lines.join("\n")
    }

    fn describe(&self, block: &Block) -> String {
        let mut line = format!("  group {}", self.written_number(block.group));
        if let Some(numbering) = self
            .numbering(self.members(block.group)[0])
            .filter(|numbering| numbering.witness.is_some())
        {
            let _ = write!(line, " of pattern {}", numbering.index + 1);
        }
        line += " captures ";
        let _ = match block.lengths {
            Lengths { min: 1, max: 1 } => write!(line, "1 character"),
            Lengths { min, max } if min == max => write!(line, "{min} characters"),
            Lengths {
                min,
                max: Lengths::UNBOUNDED,
            } => write!(line, "{min} or more characters"),
            Lengths { min, max } => write!(line, "{min} to {max} characters"),
        };
        let places = block.references();
        let case = if block.ignore_case {
            ", ignoring case"
        } else {
            ""
        };
        line + &format!(
            " and is repeated at {places} place{}{case}",
            if places == 1 { "" } else { "s" }
        )
    }

    /// The most groups that are needed at one instruction. A group that is open while its last
    /// capture is still needed counts twice.
    fn most_live(&self) -> usize {
        let live = |set: &[Variable]| set.iter().filter_map(|variable| variable.group()).count();
        self.whole.liveness().sets().map(live).max().unwrap_or(0)
    }
}
