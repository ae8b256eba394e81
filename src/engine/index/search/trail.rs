//! The way to the present state: the registers, and the stack of choices and of changes to undo.

use std::ops::Range;

use super::memo::State;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{PartId, Plan};
use crate::engine::{Found, Slot};
use crate::meter::{Meter, Outcome};
use crate::pattern::syntax::GroupId;

/// States are remembered once their context has seen so many second tries. Most end sooner.
const YOUTH: u32 = if cfg!(test) { 1 } else { 12 };
/// A stack that has grown past this many frames is given back between attempts.
const KEPT_FRAMES: usize = 1 << 16;

/// A choice that is left, or a change to undo. Boundaries take 32 bits here, which keeps it small.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// Go on with this part, at this boundary.
    Resume(PartId, u32),
    /// Try the branches of this choice at this boundary, from the one with this number on.
    Branch(PartId, u32, u32),
    /// This part began at this boundary, and these of its ends are left.
    Ends(PartId, u32, SmallHull),
    /// This lazy loop goes round once more from this boundary.
    Round(PartId, u32),
    /// This loop skipped the rounds from the first boundary to the last, and may yet end among them.
    Skipped(PartId, SmallHull),
    Scope(Entered),
    /// A survey of a round began here.
    Floor,
    /// What the group with this number held before.
    Changed(u32, Slot),
    /// This loop began a round at this boundary, and had these registers before.
    Counted(PartId, u32, LoopCount),
    Logged,
}

#[derive(Clone, Copy)]
pub(super) struct SmallHull(u32, u32);

impl SmallHull {
    #[inline(always)]
    pub(super) fn of(first: usize, last: usize) -> SmallHull {
        SmallHull(first as u32, last as u32)
    }

    #[inline(always)]
    pub(super) fn hull(self) -> Hull {
        Hull::of(self.0 as usize, self.1 as usize)
    }
}

/// A scope that the search is in.
#[derive(Clone, Copy)]
pub(super) struct Entered {
    pub(super) id: PartId,
    pub(super) at: u32,
    /// The place on the stack of the scope round it.
    outer: u32,
    /// The context in which its body began.
    pub(super) context: u32,
}

/// A loop's registers.
#[derive(Clone, Copy, Default)]
pub(super) struct LoopCount {
    /// The rounds begun, as far as that still matters.
    pub(super) rounds: u32,
    /// Where the last of them began.
    pub(super) began: u32,
}

/// Copies of one group in a row.
struct Logged {
    group: GroupId,
    span: Range<usize>,
    count: usize,
}

#[derive(Default)]
pub(super) struct Trail {
    /// Each frame with the context in which it was pushed.
    stack: Vec<(Frame, u32)>,
    /// By group. The opening of group 0 is where the reported match starts.
    pub(super) slots: Vec<Slot>,
    /// By part. Only those of loops are used.
    pub(super) counts: Vec<LoopCount>,
    /// By part, ends of a run that have been offered, and in which state. That has no boundary.
    offers: Vec<Option<(State, Hull)>>,
    logged: Vec<Logged>,
    /// The place on the stack of the innermost scope's frame.
    scope: u32,
    /// Counts second tries and changes of context. It is set back only between attempts, and seldom.
    clock: u32,
    /// Stands for all the captures that are read, and for the scope. It is the time at which one
    /// of them last changed, so states with one context agree on them all.
    context: u32,
}

impl Trail {
    #[inline(always)]
    pub(super) fn begin(&mut self, plan: &Plan, start: usize) {
        self.stack.clear();
        if self.stack.capacity() > KEPT_FRAMES {
            self.stack = Vec::new();
        }
        self.logged.clear();
        self.scope = u32::MAX;
        if self.clock > u32::MAX / 2
            || self.offers.len() != plan.parts.len()
            || self.slots.len() != plan.is_read.len()
        {
            self.clock = 0;
            self.offers = vec![None; plan.parts.len()];
            self.counts = vec![LoopCount::default(); plan.parts.len()];
            self.slots = vec![Slot::UNSET; plan.is_read.len()];
        }
        self.slots.fill(Slot::UNSET);
        self.slots[0].opening = start as u32;
        self.change_context();
    }

    #[inline(always)]
    pub(super) fn tick(&mut self) {
        self.clock = self.clock.saturating_add(1);
    }

    /// Whether the state is not worth remembering. Once the clock has run out, none can be.
    #[inline(always)]
    pub(super) fn is_young(&self) -> bool {
        self.clock - self.context < YOUTH || self.clock == u32::MAX
    }

    #[inline(always)]
    pub(super) fn change_context(&mut self) {
        self.tick();
        self.context = self.clock;
    }

    /// The state at this part and boundary. Loops beyond the two innermost are part of the context.
    #[inline(always)]
    pub(super) fn state(&self, plan: &Plan, id: PartId, at: usize) -> State {
        let count = |outer: PartId| {
            let LoopCount { rounds, began } = self.counts[outer];
            rounds << 1 | u32::from(began as usize == at)
        };
        let loops = match plan.parts[id].enclosing {
            Some(inner) => [count(inner), plan.parts[inner].enclosing.map_or(0, count)],
            None => [0; 2],
        };
        State {
            id,
            at: at as u32,
            context: self.context,
            loops,
        }
    }

    /// Notes that these ends of a run are offered, and gives those that have been before in this state.
    #[inline(always)]
    pub(super) fn offer(&mut self, plan: &Plan, id: PartId, ends: Hull) -> Option<Hull> {
        let state = self.state(plan, id, u32::MAX as usize);
        let is_same = |old: &(State, Hull)| old.0 == state && self.clock < u32::MAX;
        let old = self.offers[id].filter(is_same).map(|old| old.1);
        let touches = |old: &Hull| old.first <= ends.last + 1 && ends.first <= old.last + 1;
        let all = old.filter(touches).map_or(ends, |old| old.or(ends));
        self.offers[id] = Some((state, all));
        old
    }

    #[inline(always)]
    pub(super) fn push(&mut self, frame: Frame) {
        self.stack.push((frame, self.context));
    }

    /// Takes the last frame, and undoes the change that it notes, if it notes one.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let frame;
        (frame, self.context) = self.stack.pop()?;
        match frame {
            Frame::Changed(group, old) => self.slots[group as usize] = old,
            Frame::Counted(id, _, old) => self.counts[id] = old,
            Frame::Logged => _ = self.logged.pop(),
            Frame::Scope(entered) => self.scope = entered.outer,
            _ => {}
        }
        Some(frame)
    }

    #[inline(always)]
    fn change(&mut self, group: GroupId, is_read: bool) -> &mut Slot {
        // With no choice left, the attempt never comes back to before this point.
        if !self.stack.is_empty() {
            self.push(Frame::Changed(group as u32, self.slots[group]));
        }
        if is_read {
            self.change_context();
        }
        &mut self.slots[group]
    }

    #[inline(always)]
    pub(super) fn open(&mut self, group: GroupId, at: usize, is_read: bool) {
        self.change(group, is_read).opening = at as u32;
    }

    #[inline(always)]
    pub(super) fn close(&mut self, group: GroupId, at: usize, is_read: bool) {
        let slot = self.change(group, is_read);
        (slot.start, slot.end) = (slot.opening, at as u32);
    }

    #[inline(always)]
    pub(super) fn count(&mut self, id: PartId, rounds: u32, began: usize) {
        let began = began as u32;
        self.push(Frame::Counted(id, began, self.counts[id]));
        self.counts[id] = LoopCount { rounds, began };
    }

    /// Notes that `count` copies of the group fill the span.
    pub(super) fn log(&mut self, group: GroupId, span: Range<usize>, count: usize) {
        self.logged.push(Logged { group, span, count });
        self.push(Frame::Logged);
    }

    #[inline(always)]
    pub(super) fn enter_scope(&mut self, id: PartId, at: usize) {
        let outer = std::mem::replace(&mut self.scope, self.stack.len() as u32);
        self.push(Frame::Scope(Entered {
            id,
            at: at as u32,
            outer,
            context: self.clock.saturating_add(1),
        }));
        self.change_context();
    }

    /// The innermost scope, if the search is in one.
    #[inline(always)]
    pub(super) fn scope(&self) -> Option<Entered> {
        match self.stack.get(self.scope as usize)?.0 {
            Frame::Scope(entered) => Some(entered),
            _ => unreachable!("the scope register points at a scope's frame"),
        }
    }

    /// The same if no capture has changed since it was entered.
    #[inline(always)]
    pub(super) fn unchanged_scope(&self) -> Option<Entered> {
        let is_unchanged = |scope: &Entered| scope.context == self.context && self.clock < u32::MAX;
        self.scope().filter(is_unchanged)
    }

    /// Where the rounds on the way through the innermost scope began, each with its loop.
    pub(super) fn heads_in_scope(&self) -> impl Iterator<Item = (u32, PartId)> {
        let frames = self.stack[self.scope as usize..].iter();
        frames.filter_map(|&(frame, _)| match frame {
            Frame::Counted(id, began, _) => Some((began, id)),
            _ => None,
        })
    }

    /// Drops the choices of the innermost scope, and keeps its captures and copies.
    #[inline(always)]
    pub(super) fn leave_scope(&mut self, has_captured: bool) {
        let base = self.scope as usize;
        if let (Frame::Scope(entered), context) = self.stack[base] {
            (self.scope, self.context) = (entered.outer, context);
        }
        if has_captured {
            self.change_context();
        }
        let mut kept = base;
        for place in base + 1..self.stack.len() {
            if matches!(self.stack[place].0, Frame::Changed(..) | Frame::Logged) {
                self.stack[kept] = self.stack[place];
                kept += 1;
            }
        }
        self.stack.truncate(kept);
    }

    /// Writes the captures and the copies into a match.
    pub(super) fn report(&self, found: &mut Found, meter: &mut Meter) -> Outcome<()> {
        found.groups.clear();
        let spans = self.slots.iter().map(|slot| slot.span());
        found.groups.extend(spans);
        found.copies.clear();
        for Logged { group, span, count } in &self.logged {
            meter.afford(size_of_val(found.copies.as_slice()) + 24 * count)?;
            meter.count(*count);
            let start = |copy: usize| span.start + copy * span.len() / count;
            let copies = (0..*count).map(|copy| (*group, start(copy)..start(copy + 1)));
            found.copies.extend(copies);
        }
        Ok(())
    }

    /// Places on the stack are kept in 32 bits, so one near that size counts as endlessly large.
    pub(super) fn memory(&self) -> usize {
        match self.stack.len() > u32::MAX as usize / 2 {
            true => usize::MAX,
            false => size_of_val(self.stack.as_slice()) + size_of_val(self.logged.as_slice()),
        }
    }
}
