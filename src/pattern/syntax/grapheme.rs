//! `\X`, one extended grapheme cluster of Unicode's Standard Annex 29.
//!
//! A cluster is never split. Each run in it is followed by a lookahead that no more of it follows,
//! rather than being atomic, so that `\X` leaves a pattern's bound and its order as they are.

use std::sync::{Arc, LazyLock};

use super::Node;
use super::classes::{Named, from_tables};
use super::idiom::{line_break, not_before, repeat};

pub(super) fn cluster(unicode: bool) -> Node {
    static CLUSTER: LazyLock<Node> = LazyLock::new(unicode_cluster);
    match unicode {
        true => CLUSTER.clone(),
        false => line_break(Node::Class(Named::Nothing.class(true, false))),
    }
}

fn unicode_cluster() -> Node {
    // The members of a bracket expression, where `<L>` is short for `\p{gcb=L}`.
    let class = |members: &str| {
        let expression = format!("[{}]", members.replace('<', r"\p{gcb=").replace('>', "}"));
        Arc::new(from_tables(&expression).expect("the tables have these properties"))
    };
    let one = |members: &str| Node::Class(class(members));
    let any = |node: Node| repeat(node, 0, None);
    let all = |node: Node| Node::Concat(vec![any(node.clone()), not_before(node)]);
    let row = |parts: &[&Node]| {
        let parts = parts.iter().flat_map(|node| node.parts());
        Node::Concat(parts.cloned().collect())
    };

    let (lead, trail, flag) = (one("<L>"), one("<T>"), one("<RI>"));
    let (leads, trails) = (any(lead.clone()), all(trail.clone()));
    let picture = one(r"\p{Extended_Pictographic}");
    let joined = row(&[&any(one("<Extend>")), &one("<ZWJ>"), &picture]);
    let core = Node::Alternate(vec![
        one(r"^<Control>\r\n<Prepend><L><V><T><LV><LVT><RI>\p{Extended_Pictographic}"),
        row(&[&picture, &all(joined)]),
        row(&[&flag, &flag]),
        row(&[&flag, &not_before(flag.clone())]),
        row(&[&leads, &one("<V><LV>"), &all(one("<V>")), &trails]),
        row(&[&leads, &one("<LVT>"), &trails]),
        row(&[&lead, &leads, &not_before(one("<L><V><LV><LVT>"))]),
        row(&[&trail, &trails]),
    ]);
    let prefix = one("<Prepend>");
    let prefixes = any(prefix.clone());
    Node::Alternate(vec![
        row(&[&prefixes, &core, &all(one("<Extend><ZWJ><SpacingMark>"))]),
        row(&[&prefix, &prefixes, &not_before(one(r"^<Control>\r\n"))]),
        line_break(one(r"<Control>\r\n")),
    ])
}
