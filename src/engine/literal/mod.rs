//! Strings of which every match holds one, and a quick search for them.

use aho_corasick::{AhoCorasick, packed};
use memchr::memmem::Finder;

use crate::pattern::syntax::Node;
use crate::text::decoding;

/// The vector search takes this many strings, and looks at about this many bytes of each.
const MOST_PACKED: usize = 64;
const FINGERPRINT: usize = 4;
/// The two characters past ASCII that equal an ASCII letter when case is ignored.
const ODD_CASES: [(u8, &str); 2] = [(b'k', "\u{212A}"), (b's', "\u{17F}")];

#[derive(Clone, Default)]
struct Literal {
    bytes: Vec<u8>,
    /// Whether it has letters that ignore case, and letters that do not.
    is_loose: bool,
    is_strict: bool,
}

/// Strings of which one is needed, and whether any one is also enough.
struct Needed {
    literals: Vec<Literal>,
    is_enough: bool,
}

impl Needed {
    fn shortest(&self) -> usize {
        self.literals
            .iter()
            .map(|literal| literal.bytes.len())
            .min()
            .unwrap_or(usize::MAX)
    }

    fn worth(&self) -> (usize, std::cmp::Reverse<usize>, usize) {
        (
            self.shortest().min(FINGERPRINT),
            std::cmp::Reverse(self.literals.len()),
            self.shortest(),
        )
    }
}

fn needed(node: &Node, unicode: bool) -> Option<Needed> {
    match node {
        Node::Alternate(branches) => branches.iter().try_fold(
            Needed {
                literals: Vec::new(),
                is_enough: true,
            },
            |mut all, branch| {
                let own = needed(branch, unicode)?;
                all.literals.extend(own.literals);
                all.is_enough &= own.is_enough;
                Some(all)
            },
        ),
        Node::Group { node, .. } | Node::Repeat { node, min: 1, .. } => needed(node, unicode),
        Node::Atomic(node)
        | Node::Repeat { node, min: 2.., .. }
        | Node::Look {
            node,
            negated: false,
            ..
        } => needed(node, unicode).map(|needed| Needed {
            is_enough: false,
            ..needed
        }),
        Node::Concat(_) | Node::Char { .. } => {
            let is_plain = |node: &Node| match *node {
                Node::Char { value, ignore_case } if unicode && !value.is_ascii() => {
                    !ignore_case && decoding::has_one_spelling(value)
                }
                _ => matches!(node, Node::Char { .. }),
            };
            let pieces = node.parts().chunk_by(|a, b| is_plain(a) && is_plain(b));
            let own = |piece: &[Node]| match piece[0] {
                ref first if is_plain(first) => Some(Needed {
                    literals: vec![spell(piece, unicode)],
                    is_enough: true,
                }),
                Node::Char { .. } => None,
                ref other => needed(other, unicode),
            };
            let whole = |piece: &[Node]| {
                own(piece).map(|own| Needed {
                    is_enough: own.is_enough && piece.len() == node.parts().len(),
                    ..own
                })
            };
            pieces.filter_map(whole).max_by_key(Needed::worth)
        }
        _ => None,
    }
}

fn spell(characters: &[Node], unicode: bool) -> Literal {
    let mut literal = Literal::default();
    for node in characters {
        let Node::Char { value, ignore_case } = *node else {
            continue;
        };
        match unicode {
            true => literal
                .bytes
                .extend_from_slice(value.encode_utf8(&mut [0; 4]).as_bytes()),
            false => literal.bytes.push(value as u8),
        }
        literal.is_loose |= ignore_case && value.is_ascii_alphabetic();
        literal.is_strict |= !ignore_case && value.is_ascii_alphabetic();
    }
    literal
}

enum Search {
    One(Box<Finder<'static>>),
    /// With the strings of which it finds only the first letters.
    Packed(packed::Searcher, Vec<Literal>),
    Many(AhoCorasick),
}

pub(crate) struct Literals {
    search: Search,
    /// A hit of a string before this index is a match of the pattern.
    certain: usize,
}

impl Literals {
    /// With `has_rival`, only a search that is likely to beat the sieve is made.
    pub(crate) fn of(tree: &Node, unicode: bool, has_rival: bool) -> Option<Literals> {
        let needed = needed(tree, unicode)?;
        let (
            shortest,
            Needed {
                literals,
                is_enough,
            },
        ) = (needed.shortest(), needed);
        let is_loose = literals.iter().any(|literal| literal.is_loose);
        let spans_records =
            |literal: &Literal| literal.bytes.iter().any(|byte| b"\0\n\r".contains(byte));
        let is_enough = is_enough
            && !tree.any(&Node::steers)
            && !literals
                .iter()
                .any(|literal| spans_records(literal) || (is_loose && literal.is_strict));
        if let ([only], false) = (literals.as_slice(), is_loose) {
            return Some(Literals {
                search: Search::One(Box::new(Finder::new(&only.bytes).into_owned())),
                certain: is_enough.into(),
            });
        }
        if has_rival && shortest < 3 {
            return None;
        }
        // The search folds only ASCII, so a record with one of the odd cases is always a candidate.
        let has = |letter: u8| {
            literals.iter().any(|literal| {
                literal.is_loose
                    && literal
                        .bytes
                        .iter()
                        .any(|byte| byte.eq_ignore_ascii_case(&letter))
            })
        };
        let odd: Vec<&[u8]> = ODD_CASES
            .iter()
            .filter(|odd| unicode && has(odd.0))
            .map(|odd| odd.1.as_bytes())
            .collect();
        let certain = if is_enough { literals.len() } else { 0 };
        if let Some(searcher) = Literals::packed(&literals, unicode) {
            return Some(Literals {
                search: Search::Packed(searcher, if is_loose { literals } else { Vec::new() }),
                certain,
            });
        }
        let strings = literals
            .iter()
            .map(|literal| literal.bytes.as_slice())
            .chain(odd);
        let automaton = AhoCorasick::builder()
            .ascii_case_insensitive(is_loose)
            .build(strings)
            .ok();
        automaton.filter(|_| !has_rival).map(|automaton| Literals {
            search: Search::Many(automaton),
            certain,
        })
    }

    /// The vector search knows no case, so it gets every spelling of the first few letters.
    fn packed(literals: &[Literal], unicode: bool) -> Option<packed::Searcher> {
        let spellings = |length: usize| {
            let mut all: Vec<Vec<u8>> = Vec::new();
            for literal in literals {
                let mut own = vec![Vec::new()];
                for &byte in
                    literal
                        .bytes
                        .iter()
                        .take(if literal.is_loose { length } else { usize::MAX })
                {
                    let mut cases = vec![vec![byte]];
                    if literal.is_loose && byte.is_ascii_alphabetic() {
                        cases.push(vec![byte ^ 0x20]);
                        cases.extend(
                            ODD_CASES
                                .iter()
                                .filter(|odd| unicode && odd.0 == byte | 0x20)
                                .map(|odd| odd.1.as_bytes().to_vec()),
                        );
                    }
                    own = own
                        .iter()
                        .flat_map(|head| cases.iter().map(|case| [head.as_slice(), case].concat()))
                        .collect();
                }
                all.extend(own);
                (all.len() <= MOST_PACKED).then_some(())?;
            }
            Some(all)
        };
        let strings = (3..=FINGERPRINT + 1).rev().find_map(spellings)?;
        packed::Config::new()
            .heuristic_pattern_limits(false)
            .builder()
            .extend(strings)
            .build()
    }

    /// The offset of a hit in the first record that has one, and whether it is surely a match.
    #[inline]
    pub(crate) fn find(&self, bytes: &[u8]) -> Option<(usize, bool)> {
        let (start, index) = match &self.search {
            Search::One(finder) => (finder.find(bytes)?, 0),
            Search::Packed(searcher, cut) => {
                let mut from = 0;
                loop {
                    let start = from + searcher.find(&bytes[from..])?.start();
                    let text = |literal: &Literal| {
                        &bytes[start..bytes.len().min(start + literal.bytes.len())]
                    };
                    if cut.is_empty()
                        || cut
                            .iter()
                            .any(|literal| text(literal).eq_ignore_ascii_case(&literal.bytes))
                    {
                        break (start, 0);
                    } else if cut.iter().any(|literal| !text(literal).is_ascii()) {
                        return Some((start, false));
                    }
                    from = start + 1;
                }
            }
            Search::Many(automaton) => automaton
                .find(bytes)
                .map(|hit| (hit.start(), hit.pattern().as_usize()))?,
        };
        Some((start, index < self.certain))
    }
}
