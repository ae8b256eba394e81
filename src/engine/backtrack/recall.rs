//! What the general engine takes for one state.

use super::memo::Recall;
use super::run::{Next, Run};
use super::state::{Frame, UNSET};
use super::{Backtracker, Knowledge};
use crate::pattern::program::{Inst, Pc, Variable};

impl<const MEMO: bool> Run<'_, '_, MEMO> {
    /// What came of this state before, or `None` if it has to be run.
    pub(super) fn recall(&mut self, pc: Pc, at: usize) -> Option<Next> {
        let Knowledge {
            groups,
            liveness,
            guide,
        } = self.knowledge?;
        let is_led = |group: u32| guide.is_some_and(|guide| guide.leads(group));
        if !liveness.is_join(pc)
            && !matches!(self.program.insts[pc as usize], Inst::Close { group, .. } if is_led(group))
        {
            return None;
        }
        let Backtracker { state, memos, .. } = self.machine;
        let variables = liveness.at(pc);
        let is_held = variables
            .iter()
            .any(|&variable| matches!(variable, Variable::Capture(group) if is_led(group)));
        let memo = &mut memos[usize::from(is_held && state.scope == UNSET)];
        memo.key.clear();
        memo.key
            .extend([pc, at as u32, state.local.empty_rounds(at)]);
        for &variable in variables {
            match variable {
                Variable::Target => memo.key.push(state.local.target),
                Variable::Opening(group) => memo.key.push(state.captures[group as usize].opening),
                Variable::Capture(group) => match (
                    state.captures[group as usize].span(),
                    &groups[group as usize],
                ) {
                    (None, _) => memo.key.push(UNSET),
                    (Some(_), group) if !group.copied() => memo.key.push(0),
                    // Where there are few texts, all captures of one text are one state.
                    (Some(span), group) if span.len() <= 1 || group.few_values().is_some() => {
                        memo.key.push(span.len() as u32);
                        memo.key.extend(self.text.symbols(span).map(u32::from));
                    }
                    (Some(span), _) => memo.key.extend([span.len() as u32, span.start as u32]),
                },
            }
        }
        self.steps += 2 + memo.key.len() / 4;
        match memo.visit() {
            Recall::New(entry) => {
                state
                    .stack
                    .extend((state.scope != UNSET).then_some(Frame::Visit { entry }));
                None
            }
            Recall::Failed => Some(None),
            Recall::Ended(ending) => {
                state.replay(memo, ending);
                Some(self.end_scope(ending.at as usize))
            }
        }
    }
}
