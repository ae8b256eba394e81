//! Gaps that need no automaton: nothing, or a number of symbols of one set.

use super::trial::{Filled, Trial, Trying};
use crate::engine::automaton::{Label, Nfa, NodeId, Side};
use crate::pattern::analysis::Lengths;
use crate::pattern::program::SetId;
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::runs::Runs;

/// `set{min,max}`. Guards may stand at its two ends; the outline's masks answer for those.
pub(super) struct ClassRun {
    pub(super) set: Option<SetId>,
    pub(super) lengths: Lengths,
    /// Whether a guard stands at its start, and at its end.
    pub(super) guarded: (bool, bool),
    runs: Runs,
    spare: [Boundaries; 2],
}

impl ClassRun {
    /// The run that an automaton with one way in and one way out matches, if it is one.
    pub(super) fn of(nfa: &Nfa) -> Option<ClassRun> {
        let (edges, reversed) = (&nfa.edges, nfa.edges.reversed());
        let (mut head, mut tail, mut guarded) = (nfa.ins[0], nfa.outs[0], (false, false));
        // Pass over the edges at either end that read nothing and that every way takes.
        while let [(label @ (Label::Empty | Label::Guard(_)), before)] = *reversed.leaving(tail)
            && tail != head
            && edges.leaving(nfa.outs[0]).is_empty()
            && edges.leaving(before).len() == 1
        {
            guarded.1 |= label != Label::Empty;
            tail = before;
        }
        while let [(label @ (Label::Empty | Label::Guard(_)), next)] = *edges.leaving(head)
            && head != tail
        {
            guarded.0 |= label != Label::Empty;
            head = next;
        }
        // Read symbol after symbol, until no node is left or the same nodes come again.
        let (mut set, mut lengths, mut work): (_, Option<Lengths>, _) = (None, None, 0);
        let (mut stack, mut before): (Vec<NodeId>, Vec<NodeId>) = (vec![head], Vec::new());
        let mut seen_at = vec![usize::MAX; edges.nodes()];
        for length in 0.. {
            let mut next = Vec::new();
            while let Some(node) = stack.pop() {
                work += 1;
                let is_seen = std::mem::replace(&mut seen_at[node as usize], length) == length;
                if is_seen || (node == tail && tail != nfa.outs[0]) {
                    continue;
                }
                for &(label, to) in edges.leaving(node) {
                    match label {
                        Label::Empty => stack.push(to),
                        Label::Symbol(symbols) if *set.get_or_insert(symbols) == symbols => {
                            next.push(to)
                        }
                        _ => return None,
                    }
                }
            }
            next.sort_unstable();
            next.dedup();
            let is_steady = next == before && !next.is_empty();
            if seen_at[tail as usize] == length {
                // The lengths that it accepts must follow each other without a hole.
                let so_far = lengths.get_or_insert(Lengths::exactly(length));
                (so_far.max + 1 >= length).then_some(())?;
                so_far.max = length;
                if is_steady {
                    so_far.max = Lengths::UNBOUNDED;
                    break;
                }
            }
            if next.is_empty() {
                break;
            } else if work > 16 * edges.nodes() {
                return None;
            }
            stack.clone_from(&next);
            before = next;
        }
        Some(ClassRun {
            set,
            lengths: lengths?,
            guarded,
            runs: Runs::default(),
            spare: Default::default(),
        })
    }

    pub(super) fn prepare(&mut self, side: Side) {
        if let Some(set) = self.set {
            find_runs(&mut self.runs, side, set);
        }
    }

    /// The last boundary at which a run from this one can end.
    #[inline]
    pub(super) fn farthest(&self, from: usize) -> usize {
        let most = from.saturating_add(self.lengths.max);
        self.set.map_or(from, |_| self.runs.end(from).min(most))
    }

    /// Lists the occurrences that fill `part`, after this run from those in `from`. Both lists are in
    /// order, so this is a merge.
    pub(super) fn cross(
        &self,
        trial: &mut Trial,
        part: usize,
        from: &[Filled],
        to: &mut Vec<Filled>,
    ) -> Trying<()> {
        // A run of one length leads to one boundary, which needs no list to be looked up.
        let is_fixed = self.lengths.fixed().is_some();
        let (mut steps, mut passed) = (from.len(), 0);
        if !is_fixed {
            steps += trial.repeats.select(&trial.roles[part].enter);
        }
        for source in from {
            let start = source.at as usize + trial.length;
            let (first, last) = (start + self.lengths.min, self.farthest(start));
            if is_fixed && first == last && trial.repeats.occurs_at(first) {
                trial.offer(part, first, to)?;
            }
            while !is_fixed
                && let Some(&at) = trial.repeats.selected.get(passed)
                && at as usize <= last
            {
                passed += 1;
                if at as usize >= first {
                    trial.offer(part, at as usize, to)?;
                }
            }
        }
        Ok(trial.meter.spend(steps)?)
    }

    /// Replaces a set of starts with all their ends, a word at a time.
    pub(super) fn carry(&mut self, set: &mut Boundaries) {
        let (Lengths { min, max }, members) = (self.lengths, self.runs.members());
        if min > 0 {
            self.spare[0].rows(members, min);
            set.cross(Direction::Forward, &self.spare[0], min);
        }
        if max > min {
            set.flow(Direction::Forward, members, max - min, &mut self.spare);
        }
    }
}

/// Finds the runs of a set's symbols.
pub(super) fn find_runs(runs: &mut Runs, side: Side, set: SetId) {
    let has = |letter| side.graph.has(set, letter);
    // Most patterns have few letters, so a table of the first ones spares nearly all searches of the set.
    let table = Vec::from_iter((0..side.graph.letters().min(64) as u32).map(has));
    let is_member = |at: usize| match table.get(side.letters[at] as usize) {
        Some(&is_member) => is_member,
        None => has(side.letters[at]),
    };
    runs.fill(|members| members.fill_before(side.letters.len(), is_member));
}
