//! Gaps that are written as a loop over lines, words, fields or codons, as one run that can jump.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::context::{are_disjoint, is_within};
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::Node;
use crate::text::unicode;

/// The most runs in a round. Each may need two more sets of the record's symbols.
const MOST_FIELDS: usize = 6;

/// `head`, a run and `tail`. They have the ends of one or more rounds of a loop, in the same order.
pub(super) struct LoopRun {
    pub(super) head: Node,
    pub(super) symbols: ClassUnicode,
    /// The run does not go from a symbol of the first class over one of the second.
    pub(super) breaks: Vec<(ClassUnicode, ClassUnicode)>,
    /// Its length is a multiple of this.
    pub(super) stride: usize,
    pub(super) tail: Node,
}

/// A run of one class in a round.
struct Field {
    class: ClassUnicode,
    lengths: Lengths,
    greedy: bool,
}

impl LoopRun {
    /// It captures nothing. `follow` holds the symbols that can come after the loop.
    pub(super) fn of(
        round: &Node,
        greedy: bool,
        follow: &ClassUnicode,
        groups: &Groups,
    ) -> Option<LoopRun> {
        let mut parts = Vec::new();
        flatten(round, groups, &mut parts);
        let fields = parts.iter().map_while(|part| Field::of(part, groups));
        let mut fields: Vec<Field> = fields.collect();
        match (&fields[..], &parts[fields.len()..]) {
            ([], _) => None,
            ([field], [last]) => {
                let delimiter = Field::of(line_break_symbol(last)?, groups)?;
                LoopRun::delimited(field, (last, &delimiter.class), greedy)
            }
            (_, []) => LoopRun::strided(&fields).or_else(|| {
                drop_idle(&mut fields);
                let delimited = match &fields[..] {
                    [field, last] if last.lengths == Lengths::exactly(1) => {
                        LoopRun::delimited(field, (&class(&last.class), &last.class), greedy)
                    }
                    _ => None,
                };
                delimited.or_else(|| LoopRun::local(&fields, greedy, follow))
            }),
            _ => None,
        }
    }

    /// The same for all rounds but the last, if a round is one field and a short ending that closes
    /// it. It also gives that field's symbols, and the ending's greatest length.
    pub(super) fn before_last(
        round: &Node,
        greedy: bool,
        groups: &Groups,
    ) -> Option<(LoopRun, (ClassUnicode, usize))> {
        let mut parts = Vec::new();
        flatten(round, groups, &mut parts);
        let fields = parts.iter().map(|part| Field::of(part, groups));
        let mut fields = fields.collect::<Option<Vec<Field>>>()?;
        drop_idle(&mut fields);
        let (field, ending) = fields.split_first()?;
        let is_closed = ending.last()?.lengths == Lengths::exactly(1);
        (is_closed && ending.iter().all(|own| own.lengths.max == 1)).then_some(())?;
        let own = LoopRun::local(&fields, greedy, &unicode::everything())?;
        Some((own, (field.class.clone(), ending.len())))
    }

    /// For rounds of so many symbols of one class, as in `(?:...)*`.
    fn strided(fields: &[Field]) -> Option<LoopRun> {
        let symbols = &fields.first()?.class;
        let stride = fields.iter().try_fold(0u32, |sum, own| {
            let length = own.lengths.fixed().filter(|_| own.class == *symbols)?;
            sum.checked_add(length.try_into().ok()?)
        });
        let stride = stride.filter(|&stride| stride > 0)?;
        Some(LoopRun {
            head: Node::Repeat {
                node: Box::new(class(symbols)),
                min: stride,
                max: Some(stride),
                greedy: true,
            },
            symbols: symbols.clone(),
            breaks: Vec::new(),
            stride: stride as usize,
            tail: Node::Empty,
        })
    }

    /// For any number of a field's symbols and a delimiter: `(?:.*\n)+` is `[\s\S]*\n`.
    fn delimited(
        field: &Field,
        (delimiter, ends): (&Node, &ClassUnicode),
        greedy: bool,
    ) -> Option<LoopRun> {
        // A field that can hold its delimiter has an order of its own.
        let is_in_order = field.greedy == greedy || are_disjoint(&field.class, ends);
        (field.lengths == Lengths::ANY && is_in_order).then(|| LoopRun {
            head: Node::Empty,
            symbols: union([&field.class, ends]),
            breaks: Vec::new(),
            stride: 1,
            tail: delimiter.clone(),
        })
    }

    /// For fields that share no symbol and count to one at most, as in `(?:\W+\w+)*`. Their rounds are
    /// a local language: a text's first symbol, its last, and its pairs of neighbours decide it.
    fn local(fields: &[Field], greedy: bool, follow: &ClassUnicode) -> Option<LoopRun> {
        let is_needed = |own: &Field| own.lengths.min > 0;
        let (last, last_needed) = (fields.last()?, fields.iter().rposition(is_needed)?);
        let is_plain = |(index, own): (usize, &Field)| {
            own.lengths.min <= 1
                && (own.lengths.max == 1 || !own.lengths.is_bounded())
                && (fields[..index].iter()).all(|other| are_disjoint(&own.class, &other.class))
        };
        // Otherwise a round has several ends that can lead on, in an order of its own.
        let is_in_order = (is_needed(last)
            && (last.lengths.max == 1 || are_disjoint(&last.class, follow)))
            || (fields.iter()).all(|own| own.lengths.fixed().is_some() || own.greedy == greedy);
        if !is_in_order || fields.len() > MOST_FIELDS || !fields.iter().enumerate().all(is_plain) {
            return None;
        }
        // The symbols that can come next when a field is due.
        let next = |due: usize| {
            let onwards = || fields.iter().cycle().skip(due);
            let optional = onwards().take_while(|own| !is_needed(own)).count();
            union(onwards().take(optional + 1).map(|own| &own.class))
        };
        let symbols = union(fields.iter().map(|own| &own.class));
        let breaks = fields.iter().enumerate().filter_map(|(index, own)| {
            let mut others = symbols.clone();
            others.difference(&next(index + 1));
            if !own.lengths.is_bounded() {
                others.difference(&own.class);
            }
            (!others.ranges().is_empty()).then(|| (own.class.clone(), others))
        });
        Some(LoopRun {
            head: class(&next(0)),
            breaks: breaks.collect(),
            symbols,
            stride: 1,
            tail: Node::Look {
                behind: true,
                negated: false,
                node: Box::new(class(&union(
                    fields[last_needed..].iter().map(|own| &own.class),
                ))),
            },
        })
    }
}

impl Field {
    fn of(node: &Node, groups: &Groups) -> Option<Field> {
        let (symbol, greedy) = match node {
            Node::Repeat { node, greedy, .. } => (&**node, *greedy),
            _ => (node, true),
        };
        matches!(symbol, Node::Char { .. } | Node::Class(_)).then(|| Field {
            class: groups.alphabet(symbol),
            lengths: groups.lengths(node),
            greedy,
        })
    }
}

/// Adds the nodes of a round, looking through the groups that nothing reads.
fn flatten<'n>(node: &'n Node, groups: &Groups, parts: &mut Vec<&'n Node>) {
    match node {
        Node::Concat(nodes) => nodes.iter().for_each(|node| flatten(node, groups, parts)),
        Node::Group { group, node } if !groups[*group].is_read() => flatten(node, groups, parts),
        _ => parts.push(node),
    }
}

/// Drops the optional fields that the one before them covers, as it does `\r?` in `.*\r?\n`.
fn drop_idle(fields: &mut Vec<Field>) {
    let is_idle = |[before, own, after]: &[Field; 3]| {
        !before.lengths.is_bounded()
            && own.lengths.min == 0
            && is_within(&own.class, &before.class)
            && after.lengths.min > 0
            && are_disjoint(&before.class, &after.class)
    };
    let neighbours = |fields: &[Field]| {
        let mut windows = fields.windows(3);
        windows.position(|own| own.first_chunk().is_some_and(is_idle))
    };
    while let Some(index) = neighbours(fields) {
        fields.remove(index + 1);
    }
}

/// For a pair or else one symbol, as `\R` is, that symbol. It has to match both of the pair.
fn line_break_symbol(node: &Node) -> Option<&Node> {
    let [pair, single] = node.branches() else {
        return None;
    };
    let [
        Node::Look {
            behind: false,
            negated: true,
            node: excluded,
        },
        symbol @ Node::Class(members),
    ] = single.parts()
    else {
        return None;
    };
    let is_member = |node: &Node| match *node {
        Node::Char {
            value,
            ignore_case: false,
        } => unicode::contains(members, value),
        _ => false,
    };
    let is_pair = pair.parts().len() == 2 && pair.parts().iter().all(is_member);
    (is_pair && **excluded == *pair && pair.parts()[0] != pair.parts()[1]).then_some(symbol)
}

fn class(members: &ClassUnicode) -> Node {
    Node::Class(Arc::new(members.clone()))
}

fn union<'c>(classes: impl IntoIterator<Item = &'c ClassUnicode>) -> ClassUnicode {
    ClassUnicode::new(classes.into_iter().flat_map(|own| own.iter().copied()))
}
