//! Several patterns as one tree, in which every group has a number of its own.

use std::sync::Arc;

use crate::error::{Error, ErrorKind};
use crate::pattern::analysis::{Groups, left_recursion, resets_in_lookaround, size};
use crate::pattern::syntax::{Condition, GroupId, Node, Pattern, Patterns, Places, Spelled};
use crate::text::decoding::Decoding;

/// Bytes that one step of a compiled pattern takes, with what is known about it.
const STEP_SIZE: u64 = 32;
const LARGEST: u64 = 256 << 20;

/// What must stand on both sides of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edges {
    Any,
    Word,
    Record,
}

/// How the groups of one pattern are numbered in the combined tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    /// The pattern's place among all that were given.
    pub(crate) index: usize,
    /// Its group `g` is group `base + g` of the tree.
    pub(crate) base: GroupId,
    pub(crate) groups: usize,
    pub(crate) names: Vec<(String, GroupId)>,
    /// Where there are several patterns, a group that is set if this one matched.
    pub(crate) witness: Option<GroupId>,
}

pub(crate) struct Combined {
    pub(crate) node: Node,
    /// One for each pattern that has groups.
    pub(crate) numberings: Vec<Arc<Numbering>>,
    pub(crate) perl_order: bool,
    pub(crate) spelled: Spelled,
    pub(crate) decoding: Decoding,
}

pub(crate) fn combine(patterns: Patterns, edges: Edges) -> Result<Combined, Error> {
    let edges = match edges {
        Edges::Any => None,
        Edges::Word => Some(patterns.word_edges()),
        Edges::Record => Some(patterns.record_edges()),
    };
    let need_witnesses = patterns.need_witnesses;
    let (decoding, patterns) = (patterns.decoding, patterns.list);
    let several = patterns.len() > 1;
    let (mut branches, mut numberings) = (Vec::with_capacity(patterns.len()), Vec::new());
    let (mut base, mut perl_order, mut spelled) = (0, false, Spelled::default());
    for Pattern {
        mut node,
        groups,
        names,
        perl_order: perl,
        spelled: spelled_here,
        places,
    } in patterns
    {
        perl_order |= perl;
        spelled.carriage_return |= spelled_here.carriage_return;
        spelled.byte_order_mark |= spelled_here.byte_order_mark;
        let whole = base + groups + 1;
        let mut is_enclosed = false;
        node.each_mut(&mut |node| match node {
            Node::Call(group @ 0) => (*group, is_enclosed) = (groups + 1, true),
            Node::Skip(group) if several => (*group, is_enclosed) = (whole, true),
            _ => {}
        });
        if is_enclosed {
            node = Node::Group {
                group: groups + 1,
                node: Box::new(node),
            };
        }
        if let Some(Err(mut error)) = places.map(|places| check(&node, groups, &places)) {
            error.pattern = Some(branches.len());
            return Err(error);
        }
        if groups > 0 || is_enclosed || need_witnesses {
            renumber(&mut node, base);
            let witness = several.then_some(whole);
            if let Some(group) = witness.filter(|_| !is_enclosed) {
                node = concat([
                    node,
                    Node::Group {
                        group,
                        node: Box::new(Node::Empty),
                    },
                ]);
            }
            numberings.push(Arc::new(Numbering {
                index: branches.len(),
                base,
                groups,
                names,
                witness,
            }));
            base += groups + 1;
        }
        branches.push(node);
    }
    let mut node = if branches.len() == 1 {
        branches.remove(0)
    } else {
        Node::Alternate(branches)
    };
    if size(&node).saturating_mul(STEP_SIZE) > LARGEST {
        let mut written = 0;
        node.each(&mut |_| written += STEP_SIZE);
        // Without counted repeats, a node takes about one step.
        let cause = match (written > LARGEST / 2, several) {
            (true, false) => "the pattern is so long that it",
            (true, true) => "the patterns are so long that they",
            (false, _) => "with its counted repeats written out, the pattern",
        };
        let message = format!("{cause} would compile to more than the limit of 256 MiB");
        return Err(Error::new(ErrorKind::TooLarge, message));
    }
    if let Some([before, after]) = edges {
        node = concat([before, node, after]);
    }
    Ok(Combined {
        node,
        numberings,
        perl_order,
        spelled,
        decoding,
    })
}

/// Refuses the lookbehinds and calls that cannot be run, in a pattern with so many groups.
fn check(node: &Node, groups: usize, places: &Places) -> Result<(), Error> {
    if places.has_lookbehinds() {
        let facts = Groups::of(node, false);
        places.check_lookbehinds(node, |body| facts.lengths(body).is_bounded())?;
    }
    if !places.has_calls() {
        return Ok(());
    }
    if let Some(group) = left_recursion(node, false) {
        let (written, what) = match group > groups {
            true => (0, "the pattern".into()),
            false => (group, format!("group {group}")),
        };
        let message = format!("left recursion: {what} can call itself without moving forward");
        return Err(places.error_at_call(Some(written), message));
    }
    if resets_in_lookaround(node) {
        let message = r"\K is not allowed in a group that is called from lookaround";
        return Err(places.error_at_call(None, message.into()));
    }
    Ok(())
}

fn concat(nodes: impl IntoIterator<Item = Node>) -> Node {
    let parts = nodes.into_iter().flat_map(|node| match node {
        Node::Concat(parts) => parts,
        other => vec![other],
    });
    Node::Concat(parts.collect())
}

fn renumber(node: &mut Node, base: GroupId) {
    node.each_mut(&mut |node| match node {
        Node::Group { group, .. }
        | Node::Reference { group, .. }
        | Node::Call(group)
        | Node::Conditional {
            condition: Condition::IsSet(group) | Condition::InCall(group @ 1..),
            ..
        } => *group += base,
        _ => {}
    });
}
