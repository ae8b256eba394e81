//! Alternations as tries: `(?:abc|x|abd)` becomes `(?:ab(?:c|d)|x)`.
//!
//! An engine then tries about as many branches at a place as there are letters, however many words
//! there are. Branches that start with different characters never both match, so their order is free.

use crate::pattern::syntax::Node;
use crate::text::unicode;

/// With fewer branches, trying each is as quick.
const FEWEST: usize = 8;
/// Choices within choices. Each takes stack in every pass over the tree.
const DEEPEST: usize = 12;

/// The factored pattern, or `None` if no alternation is worth it. Matches and captures stay the same.
pub(crate) fn factor(tree: &Node, unicode: bool) -> Option<Node> {
    let is_wide = |node: &Node| {
        let starts = node
            .branches()
            .iter()
            .filter(|branch| first(branch.parts(), unicode).is_some());
        matches!(node, Node::Alternate(_)) && starts.count() >= FEWEST
    };
    // A call is to the first of the groups that share a number.
    (tree.any(&is_wide) && !tree.any(&Node::steers)).then(|| {
        let mut tree = tree.clone();
        outermost(&mut tree, &is_wide, unicode);
        tree
    })
}

/// Factors the wide alternations that lie in no other.
fn outermost(node: &mut Node, is_wide: &impl Fn(&Node) -> bool, unicode: bool) {
    if is_wide(node) {
        *node = trie(
            &mut Vec::from_iter(node.branches().iter().map(Node::parts)),
            0,
            unicode,
        );
        return;
    }
    match node {
        Node::Concat(nodes) | Node::Alternate(nodes) => {
            nodes.iter_mut().for_each(|node| outermost(node, is_wide, unicode))
        }
        Node::Repeat { node, .. }
        | Node::Group { node, .. }
        | Node::Atomic(node)
        // The order of a lookbehind's own branches counts for more than their texts.
        | Node::Look { behind: false, node, .. } => outermost(node, is_wide, unicode),
        _ => {}
    }
}

/// Whether the first character ignores case, and a key that it shares with just its other cases.
fn first(parts: &[Node], unicode: bool) -> Option<(bool, char)> {
    match *parts.first()? {
        Node::Char {
            value,
            ignore_case: true,
        } => Some((true, unicode::fold(value, unicode))),
        Node::Char { value, .. } => Some((false, value)),
        _ => None,
    }
}

fn trie(branches: &mut [&[Node]], depth: usize, unicode: bool) -> Node {
    let (key, mut choices) = (|parts: &&[Node]| first(parts, unicode), Vec::new());
    let kind = |parts: &&[Node]| key(parts).map(|key| key.0);
    for run in
        branches.chunk_by_mut(|a, b| depth < DEEPEST && kind(a).is_some() && kind(a) == kind(b))
    {
        run.sort_by_key(key);
        for alike in run.chunk_by_mut(|a, b| key(a) == key(b)) {
            let model = alike[0];
            if alike.len() == 1 {
                choices.push(Node::Concat(model.to_vec()));
                continue;
            }
            let is_shared = |&index: &usize| {
                let wanted = key(&&model[index..]);
                wanted.is_some() && alike.iter().all(|other| key(&&other[index..]) == wanted)
            };
            let shared = (0..).take_while(is_shared).count();
            alike.iter_mut().for_each(|parts| *parts = &parts[shared..]);
            let rest = trie(alike, depth + 1, unicode);
            choices.push(Node::Concat(
                model[..shared].iter().cloned().chain([rest]).collect(),
            ));
        }
    }
    if choices.len() == 1 {
        choices.remove(0)
    } else {
        Node::Alternate(choices)
    }
}
