//! A record, with what is known of it before any block is searched.

use super::tree::Sides;
use crate::engine::automaton::{Graph, View};
use crate::text::Text;
use crate::text::boundaries::Direction;

#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub(super) graph: &'s Graph,
    pub(super) text: Text<'s>,
    pub(super) view: &'s View,
}

impl<'s> Subject<'s> {
    pub(super) fn sides(self, direction: Direction) -> Sides<'s> {
        Sides {
            along: self.view.side(self.graph, direction),
            against: self.view.side(self.graph, direction.opposite()),
        }
    }
}
