//! What came of long ways through a lookahead, for later captures that have the same text.
//!
//! Listing `(.+?)(?=(?:\s*\1)+$)` in a loop of a thousand rounds finds a thousand matches, and each
//! would follow the loop to the end of the line. But what happens at the head of a loop depends only
//! on the place and on the captures' texts. So the heads on a long way are kept with its outcome,
//! and a later search that comes to one of them with the same texts has that outcome too.

use std::collections::VecDeque;
use std::ops::Range;

use super::Search;
use crate::engine::Slot;
use crate::engine::index::plan::PartId;

/// A way with fewer heads than this is as soon gone again.
const FEWEST_HEADS: usize = if cfg!(test) { 1 } else { 32 };
/// Of a longer way only the beginning is kept, which is where the next searches join it.
const MOST_HEADS: usize = 1 << 14;
const MOST_WAYS: usize = 8;

/// A boundary at which a loop may end or go on.
type Head = (u32, PartId);

#[derive(Default)]
pub(super) struct Shortcuts {
    /// The latest first.
    ways: VecDeque<Way>,
    /// The heads that the scope under way has come to, and the context in which it began.
    visited: Vec<Head>,
    scope: u32,
}

struct Way {
    /// In order.
    heads: Vec<Head>,
    slots: Vec<Slot>,
    matches: bool,
}

impl Shortcuts {
    pub(super) fn clear(&mut self) {
        self.ways.clear();
        self.visited.clear();
    }

    #[inline(always)]
    pub(super) fn begin_attempt(&mut self) {
        self.visited.clear();
    }

    #[inline(always)]
    pub(super) fn has_long_way(&self) -> bool {
        self.visited.len() >= FEWEST_HEADS
    }
}

impl Search<'_, '_> {
    /// Keeps the way of the scope that began in this context, and has now matched or failed.
    #[cold]
    pub(super) fn keep_way(&mut self, scope: u32, matches: bool) {
        let (trail, shortcuts) = (&self.seeker.trail, &mut self.seeker.shortcuts);
        let mut heads = std::mem::take(&mut shortcuts.visited);
        if scope != shortcuts.scope {
            return;
        }
        heads.sort_unstable();
        // Heads that are not on the way to the match may have failed.
        if matches {
            let is_visited = |head: &Head| heads.binary_search(head).is_ok();
            heads = trail.heads_in_scope().filter(is_visited).collect();
        }
        let slots = trail.slots.clone();
        shortcuts.ways.truncate(MOST_WAYS - 1);
        shortcuts.ways.push_front(Way {
            heads,
            slots,
            matches,
        });
    }

    /// Whether the innermost scope matches from this head of a loop, if that is known.
    #[inline]
    pub(super) fn outcome_from(&mut self, id: PartId, at: usize) -> Option<bool> {
        let (plan, head) = (self.record.plan, (at as u32, id));
        // Only an unbounded loop that stands in no other has no count that matters.
        let is_free = plan.parts[id].enclosing.is_none() && plan.parts[id].as_loop().max.is_none();
        let entered = self.seeker.trail.unchanged_scope()?;
        let scope = plan.parts[entered.id].scope()?;
        let is_plain = scope.is_unseen && !scope.captures && !scope.looks_behind();
        (is_free && is_plain && self.surveyed.is_none()).then_some(())?;
        for way in 0..self.seeker.shortcuts.ways.len() {
            if self.has_gone(way, head) {
                return Some(self.seeker.shortcuts.ways[way].matches);
            }
        }
        let shortcuts = &mut self.seeker.shortcuts;
        if std::mem::replace(&mut shortcuts.scope, entered.context) != entered.context {
            shortcuts.visited.clear();
        }
        if shortcuts.visited.len() < MOST_HEADS {
            shortcuts.visited.push(head);
        }
        None
    }

    /// Whether this way passed the head with captures of the present texts. Their lengths tell soonest.
    fn has_gone(&mut self, way: usize, head: Head) -> bool {
        let is_read = &self.record.plan.is_read;
        let mut groups = (0..is_read.len()).filter(|&group| is_read[group]);
        let Way { heads, slots, .. } = &self.seeker.shortcuts.ways[way];
        let length = |span: Option<Range<usize>>| span.map(|span| span.len());
        let is_as_long = |group: usize| length(slots[group].span()) == length(self.span(group));
        let has_head = || heads.get(heads.partition_point(|other| other.0 < head.0)) == Some(&head);
        if !(groups.clone().all(is_as_long) && has_head()) {
            return false;
        }
        groups.all(|group| {
            let then = self.seeker.shortcuts.ways[way].slots[group].span();
            let both = then.zip(self.span(group));
            both.is_none_or(|(then, now)| self.is_copy(then, now.start, false))
        })
    }
}
