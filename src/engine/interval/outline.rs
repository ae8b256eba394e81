//! Where each capture and copy may start and end, judging by the rest of the pattern.
//!
//! With each reference replaced by any text of its group's alphabet the pattern is regular. One
//! sweep from each end of the record then shows the boundaries that some match of that pattern
//! passes at each node. They include all that a real match passes.

use crate::engine::automaton::{Block, Dfa, Ends, Graph, Nfa, NodeId, View};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};

pub(super) struct BlockOutline {
    dfas: [Dfa; 2],
    /// By direction: the two ends of every place of every block, and last the far end.
    masks: [Vec<Boundaries>; 2],
    /// By block, how many places the blocks before it have.
    bases: Vec<usize>,
    origin: Boundaries,
    spare: Boundaries,
}

impl BlockOutline {
    pub(super) fn new(graph: &Graph, ends: Ends, blocks: &[Block]) -> BlockOutline {
        let nodes = || {
            blocks
                .iter()
                .flat_map(|block| &block.places)
                .flat_map(|place| [place.0, place.1])
        };
        let dfas = [Direction::Forward, Direction::Backward].map(|direction| {
            let (near, far) = direction.order(ends.of_record);
            let outs: Vec<NodeId> = nodes().chain([far]).collect();
            Dfa::new(graph, Nfa::outline(graph, direction, &[near], &outs))
        });
        let counts = blocks.iter().map(|block| block.places.len());
        BlockOutline {
            masks: std::array::from_fn(|_| vec![Boundaries::default(); dfas[0].nfa.outs.len()]),
            dfas,
            bases: counts
                .scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count)))
                .collect(),
            origin: Boundaries::default(),
            spare: Boundaries::default(),
        }
    }

    /// Makes the masks for a new record, unless it shows that nothing can match.
    pub(super) fn draw(&mut self, graph: &Graph, view: &View, meter: &mut Meter) -> Outcome<bool> {
        for direction in [Direction::Forward, Direction::Backward] {
            let (side, masks) = (
                view.side(graph, direction),
                &mut self.masks[direction as usize],
            );
            meter.claim(masks.len().saturating_mul(side.boundaries() / 8))?;
            self.origin.only(side.boundaries(), 0);
            self.dfas[direction as usize].sweep(side, |_| &self.origin, masks, false, meter)?;
            if masks.last().is_some_and(Boundaries::is_empty) {
                return Ok(false);
            }
        }
        let [forward, backward] = &mut self.masks;
        for (forward, backward) in forward.iter_mut().zip(backward) {
            self.spare.mirror(backward);
            forward.intersect(&self.spare);
            backward.mirror(forward);
        }
        Ok(true)
    }

    /// Where a place of a block may be entered and left, in this direction.
    pub(super) fn masks(
        &self,
        direction: Direction,
        block: usize,
        place: usize,
    ) -> (&Boundaries, &Boundaries) {
        let masks = &self.masks[direction as usize][2 * (self.bases[block] + place)..];
        direction.order((&masks[0], &masks[1]))
    }
}
