//! Where each capture and copy may start and end, judging by the rest of the pattern.
//!
//! With each reference replaced by any text of its group's alphabet the pattern is regular. One
//! sweep from each end of the record then shows the boundaries that some match of that pattern
//! passes at each node. They include all that a real match passes.

use super::Subject;
use crate::engine::automaton::{Block, Dfa, Ends, Entry, Graph, Nfa, mirrored};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// The boundaries at which a place may be entered, and those at which it may be left.
pub(super) type Masks<'m> = (&'m Boundaries, &'m Boundaries);

pub(super) struct BlockOutline {
    dfas: [Dfa; 2],
    /// By direction: the two ends of every place of every block, and last the far end.
    masks: [Vec<Boundaries>; 2],
    /// By block, where its masks start.
    bases: Vec<usize>,
}

impl BlockOutline {
    pub(super) fn new(graph: &Graph, ends: Ends, blocks: &[Block]) -> BlockOutline {
        let (mut nodes, mut bases) = (Vec::new(), Vec::new());
        for block in blocks {
            bases.push(nodes.len());
            nodes.extend(block.places.iter().flat_map(|place| [place.0, place.1]));
        }
        let dfas = [Forward, Backward].map(|direction| {
            let (near, far) = direction.order(ends.of_record);
            let outs = [&nodes[..], &[far]].concat();
            Dfa::new(graph, Nfa::cut(graph, direction, &[near], &outs, true))
        });
        let masks = Default::default();
        BlockOutline { dfas, masks, bases }
    }

    /// Makes the masks for a new record, unless it shows that nothing can match.
    pub(super) fn draw(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<bool> {
        for direction in [Forward, Backward] {
            let (dfa, side) = (&mut self.dfas[direction as usize], subject.side(direction));
            meter.claim(dfa.nfa.outs.len().saturating_mul(side.boundaries() / 8))?;
            let masks = &mut self.masks[direction as usize];
            masks.clear();
            *masks = dfa.sweep(side, Entry::AtStart, meter)?;
            if masks.last().is_some_and(Boundaries::is_empty) {
                return Ok(false);
            }
        }
        // A match passes only the boundaries that are reached from both ends.
        let [forward, backward] = &mut self.masks;
        for (forward, backward) in forward.iter_mut().zip(backward) {
            forward.intersect(&mirrored(backward));
            backward.mirror(forward);
        }
        Ok(true)
    }

    /// The masks of a place of a block, in this direction.
    pub(super) fn masks(&self, direction: Direction, block: usize, place: usize) -> Masks<'_> {
        let masks = &self.masks[direction as usize][self.bases[block] + 2 * place..];
        direction.order((&masks[0], &masks[1]))
    }
}
