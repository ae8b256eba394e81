//! Calls that keep their captures, as `fancy-regex` has them.
//!
//! A [`Node::Call`] undoes its captures when it returns, as in PCRE2. So a call is replaced by a copy
//! of its group, numbers and all. One that leads back to itself has no such copy, and stays a call.

use std::collections::{BTreeMap, BTreeSet};

use crate::pattern::syntax::Node;
use crate::pattern::syntax::fault::Parse;
use crate::pattern::syntax::parser::{MAX_NESTING, Parser};

impl Parser<'_> {
    /// Each round writes out the calls to the groups that have none left themselves.
    pub(in crate::pattern::syntax) fn keep_captures_of_calls(
        &mut self,
        tree: &mut Node,
    ) -> Parse<()> {
        loop {
            let (mut called, mut ready) = (BTreeSet::new(), BTreeMap::new());
            tree.each(&mut |node| {
                if let Node::Call(group) = node {
                    called.insert(*group);
                }
            });
            tree.each(&mut |node| match node {
                Node::Group { group, .. } if called.remove(group) && can_be_copied(node) => {
                    ready.insert(*group, node.clone());
                }
                _ => {}
            });
            let mut outcome = Ok(());
            tree.each_mut(&mut |node| {
                if let Node::Call(group) = node
                    && let Some(copy) = ready.get(group).filter(|_| outcome.is_ok())
                {
                    outcome = self.spend_on(0, copy);
                    node.clone_from(copy);
                }
            });
            if outcome.is_err() || ready.is_empty() {
                return outcome;
            }
        }
    }
}

/// `\K` and `(*SKIP)` mean something else outside a call.
fn can_be_copied(group: &Node) -> bool {
    let is_bound_to_call = |node: &Node| node.steers() || *node == Node::ResetStart;
    !group.any(&is_bound_to_call) && depth(group) <= MAX_NESTING
}

fn depth(node: &Node) -> usize {
    1 + node.children().map(depth).max().unwrap_or(0)
}
