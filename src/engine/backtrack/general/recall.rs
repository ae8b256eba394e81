//! What the general engine takes for one state. `pattern::program::Cost` counts just these.

use super::General;
use super::memo::{Entry, Fate, Recall};
use super::path::{Frame, UNSET};
use super::search::{Exploration, Next};
use crate::pattern::program::{Inst, Pc, Variable};

/// States that are remembered before any are forgotten.
const LEAST_KEPT: usize = if cfg!(test) { 16 } else { 1 << 12 };

impl Exploration<'_> {
    /// What came of this state before, or `None` if it has to be run.
    #[inline]
    pub(super) fn recall(&mut self, pc: Pc, at: usize) -> Option<Next> {
        let (liveness, guide) = (self.knowledge.liveness, self.knowledge.guide);
        let is_led = |group: u32| guide.is_some_and(|guide| guide.leads(group));
        let inst = &self.program.insts[pc as usize];
        if !liveness.is_join(pc) && !matches!(*inst, Inst::Close { group, .. } if is_led(group)) {
            return None;
        }
        let is_guided = |&live: &_| matches!(live, Variable::Capture(group) if is_led(group));
        let is_held = guide.is_some() && liveness.at(pc).iter().any(is_guided);
        let path = &self.general.path;
        let is_in_scope = path.scope != UNSET;
        // A scope's outcome is the same whichever call it stands in. A sweep has states of its own.
        let call = match is_in_scope {
            true => path.sweep().map_or(0, |sweep| sweep + 1),
            false => path.local.context,
        };
        let head = [at as u32, path.local.empty_rounds(at), call];
        let recall = self.look_up(is_held.into(), pc, head);
        let General { path, memos, .. } = self.general;
        let memo = &memos[usize::from(is_held)];
        match recall {
            Recall::New(place) if is_in_scope || self.program.skips => {
                let era = if is_held { memo.era() } else { 0 };
                let (entry, copies) = (Entry { place, era }, path.copies.last);
                path.stack.push(Frame::Visit { entry, copies });
                None
            }
            Recall::New(_) => None,
            Recall::Failed | Recall::Known(Fate::Returned { .. } | Fate::Swept(_)) => Some(None),
            Recall::Known(Fate::Skipped { at }) => Some(self.cut(at)),
            Recall::Known(Fate::Ended(at, (from, to), copies)) => {
                path.replay(&memo.writes[from as usize..to as usize]);
                path.take_over(copies);
                Some(self.end_scope(at as usize))
            }
        }
    }

    /// Visits the state that is `head`, which starts with the position, and what is live at `pc`.
    #[inline]
    pub(super) fn look_up(&mut self, memo: usize, pc: Pc, head: [u32; 3]) -> Recall {
        let General { path, memos, .. } = self.general;
        let (memo, mut earliest) = (&mut memos[memo], head[0]);
        memo.key.clear();
        memo.key.push(pc);
        memo.key.extend(head);
        for &variable in self.knowledge.liveness.at(pc) {
            let Some(group) = variable.group() else {
                memo.key.push(path.local.context);
                continue;
            };
            let slot = path.slots[group as usize];
            let facts = &self.knowledge.groups[group as usize];
            match (variable, slot.span()) {
                (Variable::Opening(_), _) if !facts.copied() => {}
                (Variable::Opening(_), _) => {
                    memo.key.push(slot.opening);
                    earliest = earliest.min(slot.opening);
                }
                (_, None) => memo.key.push(UNSET),
                (_, Some(_)) if !facts.copied() => memo.key.push(0),
                // Where there are few texts, all captures of one text are one state.
                (_, Some(span)) if span.len() <= 1 || facts.few_values().is_some() => {
                    memo.key.push(span.len() as u32);
                    memo.key.extend(self.text.symbols(span).map(u32::from));
                }
                (_, Some(span)) => {
                    memo.key.extend([span.len() as u32, slot.start]);
                    earliest = earliest.min(slot.start);
                }
            }
        }
        self.steps += 2 + memo.key.len() / 4;
        memo.visit(earliest)
    }

    /// Before an attempt, forgets all states if half of them lie too far back to come again. Each
    /// that has to be run again is paid for by one of those, so the bound holds, and the memory
    /// follows what one attempt can reach. With `is_cramped` they go in any case.
    pub(super) fn tidy(&mut self, start: usize, is_cramped: bool) {
        let memo = &self.general.memos[0];
        if memo.len() < self.next_tidy.max(LEAST_KEPT) && !is_cramped {
            return;
        }
        let reach = self.lookbehind.unwrap_or_else(|| self.program.lookbehind());
        self.lookbehind = Some(reach);
        self.next_tidy = 2 * memo.len();
        if is_cramped || 2 * memo.count_before(start.saturating_sub(reach)) >= memo.len() {
            self.general.forget();
            self.next_tidy = 0;
        }
        if is_cramped {
            self.general.extents = Default::default();
        }
    }
}
