//! Concatenations, in which a node is translated with an eye on the references after it.
//!
//! A reference is exact if its text or its distance is known. So a node with few texts, lengths or
//! branches is split into one way for each, and the ways stay apart up to the last reference.

use rustc_hash::FxHashMap;

use super::sequence::{CaptureCase, KnownCapture};
use super::{Translator, Unrolling};
use crate::engine::sieve::program::Pick;
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{GroupId, Node};

/// Splits within splits. Each takes stack, and so many have far more ways than can be written out.
const DEEPEST: usize = 16;

/// One of the ways into which a node is split.
#[derive(Clone, Copy)]
enum Split<'n> {
    Capture(GroupId, &'n Node, CaptureCase),
    Symbols(&'n Node, usize),
    Branch(&'n Node),
}

/// Whether the node itself neither captures nor asks about anything but the symbols that it takes.
fn is_plain(node: &Node) -> bool {
    use Node::{Alternate, Char, Class, Concat, Empty, Repeat};
    matches!(
        node,
        Empty | Char { .. } | Class(_) | Concat(_) | Alternate(_) | Repeat { .. }
    )
}

/// The nodes before the first that reads the group.
fn gap_before_copy<'s, 'n>(group: GroupId, nodes: &'s [&'n Node]) -> Option<&'s [&'n Node]> {
    let reads = |node: &&Node| node.any(&|node| node.reads() == Some(group));
    Some(&nodes[..nodes.iter().position(reads)?])
}

/// For a repeat of one character or class, that and whether it is greedy.
pub(super) fn as_run(node: &Node) -> Option<(&Node, bool)> {
    let Node::Repeat { node, greedy, .. } = node else {
        return None;
    };
    matches!(**node, Node::Char { .. } | Node::Class(_)).then_some((node, *greedy))
}

/// The two ways through an optional node, in order of preference.
pub(super) fn optional(node: &Node, greedy: bool) -> [&Node; 2] {
    match greedy {
        true => [node, &Node::Empty],
        false => [&Node::Empty, node],
    }
}

/// The branches of an alternation or of an optional node, in order of preference.
fn branches(node: &Node) -> Vec<&Node> {
    match node {
        Node::Alternate(nodes) => nodes.iter().collect(),
        Node::Repeat {
            node,
            min: 0,
            max: Some(1),
            greedy,
        } => optional(node, *greedy).into(),
        _ => Vec::new(),
    }
}

/// How many of the nodes it takes to reach the last that reads a group of theirs, or a known one.
fn scope(nodes: &[&Node], known: &[KnownCapture]) -> usize {
    let mut last_reader = FxHashMap::default();
    for (index, node) in nodes.iter().enumerate() {
        node.each(&mut |node| last_reader.extend(node.reads().map(|group| (group, index))));
    }
    let last = |group: GroupId| last_reader.get(&group).copied().unwrap_or(0);
    let placed = known.iter().filter(|capture| capture.distance.is_some());
    let mut end = placed.map(|capture| last(capture.group)).max().unwrap_or(0);
    let mut index = 0;
    while index <= end {
        nodes[index].each(&mut |node| {
            if let Node::Group { group, .. } = *node {
                end = end.max(last(group));
            }
        });
        index += 1;
    }
    index
}

impl Translator<'_> {
    pub(super) fn concat(&mut self, mut nodes: &[&Node]) {
        while let [node, rest @ ..] = nodes
            && !self.sequence.is_dead
        {
            if self.is_spent() {
                return self.any_text(nodes);
            }
            let (ways, pick) = self.ways(nodes);
            if ways.len() < 2 {
                self.seek(node, rest).unwrap_or_else(|| self.node(node));
                nodes = rest;
                continue;
            }
            let inside;
            (inside, nodes) = rest.split_at(scope(nodes, &self.sequence.known) - 1);
            self.depth += 1;
            self.either(ways, pick, |translator, way| translator.way(way, inside));
            self.depth -= 1;
        }
    }

    /// One way through a node, and then the nodes that have to stay apart with it.
    fn way(&mut self, way: Split, rest: &[&Node]) {
        let mut nodes = Vec::new();
        match way {
            Split::Capture(group, body, case) => self.group(group, body, case),
            Split::Symbols(symbol, count) => self.run(symbol, Lengths::exactly(count), true),
            Split::Branch(node) => nodes.extend(node.parts()),
        }
        nodes.extend(rest);
        self.concat(&nodes);
    }

    /// The ways into which the first node is worth splitting, and how a trace picks among them.
    fn ways<'n>(&self, nodes: &[&'n Node]) -> (Vec<Split<'n>>, Pick) {
        let (node, rest, mut ways) = (nodes[0], &nodes[1..], Vec::new());
        if self.is_copy || self.unrolling == Unrolling::Nothing || self.depth == DEEPEST {
            return (ways, Pick::Only);
        }
        if let Node::Group { group, ref node } = *node {
            let mut cases = self.cases(group, node, rest);
            // The cases are in order of length, which is the order of preference only for a run.
            let run = as_run(node).map(|run| run.1);
            if run == Some(true) {
                cases.reverse();
            }
            ways.extend(cases.iter().map(|&case| Split::Capture(group, node, case)));
            return (ways, run.map_or(Pick::Only, |_| Pick::First));
        }
        let Lengths { min, max } = self.groups.lengths(node);
        let keeps_distance = |capture: &KnownCapture| {
            capture.distance.is_some()
                && capture.case.value.is_none()
                && capture.case.lengths.max > 0
                && gap_before_copy(capture.group, nodes)
                    .is_some_and(|gap| !gap.is_empty() && self.has_few_lengths(gap))
        };
        let is_read_later = |node: &Node| match *node {
            Node::Group { group, .. } => gap_before_copy(group, rest).is_some(),
            _ => false,
        };
        if (min < max && self.sequence.known.iter().any(keeps_distance)) || node.any(&is_read_later)
        {
            if let Some((symbol, greedy)) = as_run(node) {
                ways.extend((min..=max).map(|count| Split::Symbols(symbol, count)));
                if greedy {
                    ways.reverse();
                }
            } else if branches(node).len() <= self.program.thresholds.cases {
                ways.extend(branches(node).into_iter().map(Split::Branch));
            }
        }
        (ways, Pick::First)
    }

    /// The captures of a group, cut into the cases that are worth telling apart in what follows it.
    fn cases(&self, group: GroupId, body: &Node, rest: &[&Node]) -> Vec<CaptureCase> {
        let (facts, limits) = (&self.groups[group], &self.program.thresholds);
        let Some(gap) = gap_before_copy(group, rest).filter(|_| facts.copied()) else {
            return Vec::new();
        };
        let lengths @ Lengths { min, max } = self.groups.lengths(body);
        // A first reference in a loop or a lookaround may have a gap of its own.
        let is_near = self.has_few_lengths(gap);
        // Only then does the group match each of its texts wherever that stands.
        let is_regular = facts.definitions == 1 && !body.any(&|node| !is_plain(node));
        let most_texts = match lengths.fixed() {
            _ if self.unrolling == Unrolling::Texts => limits.cases,
            _ if is_near => 0,
            Some(1) => limits.letters,
            _ => limits.cases,
        };
        match &facts.values {
            Some(values) if is_regular && values.len() <= most_texts => {
                let case = |(value, text): (usize, &Vec<char>)| CaptureCase {
                    lengths: Lengths::exactly(text.len()),
                    value: Some(value),
                };
                let mut cases: Vec<_> = values.iter().enumerate().map(case).collect();
                cases.sort_by_key(|case| case.lengths.min);
                cases
            }
            _ if is_near && max - min < limits.cases => {
                Vec::from_iter((min..=max).map(|length| Lengths::exactly(length).into()))
            }
            _ if min == 0 && max > 0 => {
                vec![Lengths::exactly(0).into(), Lengths { min: 1, max }.into()]
            }
            _ => Vec::new(),
        }
    }

    /// Whether splitting the nodes gives few ways, each of one length.
    fn has_few_lengths(&self, nodes: &[&Node]) -> bool {
        let most = self.program.thresholds.gaps;
        let is_fixed = |node: &Node| self.groups.lengths(node).fixed().is_some();
        let count = |&node: &&Node| {
            let (Lengths { min, max }, branches) = (self.groups.lengths(node), branches(node));
            match node {
                _ if min == max => 1,
                _ if max - min < most && as_run(node).is_some() => max - min + 1,
                // These are split for a reference of their own.
                Node::Reference { .. } if max - min < most => 1,
                Node::Group { node, .. } if max - min < most && as_run(node).is_some() => 1,
                Node::Conditional { .. }
                    if node.reads().is_some() && node.children().all(is_fixed) =>
                {
                    1
                }
                _ if branches.is_empty() || !branches.iter().copied().all(is_fixed) => usize::MAX,
                Node::Repeat { node, .. } if node.has_group() => 1,
                _ => branches.len(),
            }
        };
        nodes.iter().map(count).fold(1, usize::saturating_mul) <= most
    }
}
