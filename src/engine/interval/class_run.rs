//! Gaps that need no automaton: nothing, or a number of symbols of one set.

use super::marks::find_runs;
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
        let (edges, reversed) = (nfa.edges(), nfa.reversed());
        let (mut head, mut tail, mut guarded) = (nfa.ins[0], nfa.outs[0], (false, false));
        while let [(label @ (Label::Empty | Label::Guard(_)), before)] =
            *reversed.edges().leaving(tail)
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
                if std::mem::replace(&mut seen_at[node as usize], length) == length
                    || (node == tail && tail != nfa.outs[0])
                {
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
            if seen_at[tail as usize] == length {
                let so_far = lengths.get_or_insert(Lengths::exactly(length));
                (so_far.max + 1 >= length).then_some(())?;
                so_far.max = if next == before && !next.is_empty() {
                    Lengths::UNBOUNDED
                } else {
                    length
                };
            }
            if next.is_empty()
                || (next == before && lengths.is_some_and(|lengths| !lengths.is_bounded()))
            {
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
        if self.set.is_none() {
            from
        } else {
            self.runs
                .end(from)
                .min(from.saturating_add(self.lengths.max))
        }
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
