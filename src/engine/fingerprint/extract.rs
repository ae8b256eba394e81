//! From a syntax tree to fingerprints. Each way through the tree is followed for as long as its
//! distance from the start, or from the end of its first run, is known. What cannot be tested is left out, so that no match is lost.

use std::mem;

use regex_syntax::hir::ClassUnicode;

use super::{Branch, Fingerprint, REACH, Run, Test};
use crate::pattern::syntax::{self, Assertion, Class, GroupId, Node};
use crate::simd::ByteSet;
use crate::text::unicode;

/// With more, the tests cost as much as trying every start.
const MOST_BRANCHES: usize = 12;
const MOST_TESTS: usize = 4;
/// What follows a run is tested if fewer than this share of its starts are guessed to reach that.
const WORTH_A_RUN: f32 = 0.25;
/// Steps for each pattern, so that a large one costs a millisecond at most.
const MOST_WORK: usize = 2000;

/// The bytes that a symbol of some class can have.
#[derive(Clone, Copy)]
struct Symbols {
    ascii: u128,
    /// Whether it can be any byte past ASCII.
    high: bool,
    are_words: bool,
}

#[derive(Clone, Copy)]
enum Fact {
    Within(usize, Symbols),
    Equal(usize, usize),
    WordBoundary(usize),
}

#[derive(Clone, Copy)]
struct PassedRun {
    at: usize,
    symbols: Symbols,
    /// How many of the way's facts come before it.
    facts: usize,
}

/// One way through the pattern. Offsets are those of a [`Test`].
#[derive(Clone, Default)]
struct Way {
    facts: Vec<Fact>,
    /// Its first run, if it has passed one. Later offsets count as if that were empty.
    run: Option<PassedRun>,
    /// `None` once the distance is unknown.
    at: Option<usize>,
    /// Where each enclosing group or lookahead started.
    openings: Vec<Option<usize>>,
    /// Groups whose last capture is known to lie between these offsets, the latest last.
    captures: Vec<(GroupId, usize, usize)>,
}

pub(crate) struct Extractor {
    unicode: bool,
    word: Class,
    work: usize,
}

impl Extractor {
    pub(crate) fn new(unicode: bool) -> Extractor {
        Extractor {
            unicode,
            word: syntax::word_class(unicode),
            work: 0,
        }
    }

    /// What holds where a match of these parts in a row starts.
    pub(crate) fn at_start(&mut self, parts: &[Node]) -> Fingerprint {
        let mut ways = vec![Way {
            at: Some(REACH),
            ..Way::default()
        }];
        self.follow_all(parts, &mut ways);
        let branches = ways.iter().map(|way| self.branch_of(way));
        let (branches, densities): (_, Vec<f32>) = branches.unzip();
        Fingerprint {
            branches,
            density: densities.iter().sum(),
        }
    }

    /// The rarest of what holds somewhere in every match.
    pub(crate) fn anywhere(&mut self, node: &Node) -> Fingerprint {
        let parts = node.parts();
        let mut best = self.at_start(parts);
        for (place, part) in parts.iter().enumerate() {
            if self.work > MOST_WORK {
                break;
            }
            let inner = match part {
                Node::Group { node, .. }
                | Node::Atomic(node)
                | Node::Repeat { node, min: 1.., .. } => Some(self.anywhere(node)),
                _ => None,
            };
            for own in [self.at_start(&parts[place + 1..])]
                .into_iter()
                .chain(inner)
            {
                if own.density < best.density {
                    best = own;
                }
            }
        }
        best
    }

    fn follow_all(&mut self, parts: &[Node], ways: &mut Vec<Way>) {
        for part in parts {
            if ways.iter().all(|way| way.at.is_none()) {
                return;
            }
            self.follow(part, ways);
        }
    }

    fn follow(&mut self, node: &Node, ways: &mut Vec<Way>) {
        self.work += ways.len();
        match *node {
            _ if self.work > MOST_WORK => lose(ways),
            Node::Empty | Node::ResetStart | Node::Skip(_) | Node::SearchStart => {}
            Node::Char { .. } | Node::Class(_) => {
                let symbols = self.symbols(node);
                ways.iter_mut()
                    .for_each(|way| way.step(|at| symbols.map(|own| Fact::Within(at, own))));
            }
            Node::Concat(ref parts) => self.follow_all(parts, ways),
            Node::Alternate(ref branches) => self.branch(branches.iter(), ways),
            Node::Atomic(ref node) => self.follow(node, ways),
            Node::Repeat {
                ref node,
                min: 0,
                max: Some(1),
                ..
            } => self.branch([node, &Node::Empty].into_iter(), ways),
            Node::Repeat {
                ref node, min, max, ..
            } => {
                (0..REACH.min(min as usize)).for_each(|_| self.follow_all(node.parts(), ways));
                if max != Some(min) || min as usize > REACH {
                    let symbols = self.symbols(node);
                    ways.iter_mut().for_each(|way| way.run(symbols));
                }
            }
            Node::Group { group, ref node } => self.enclose(node, ways, |way, opening| {
                way.captures
                    .extend(opening.zip(way.at).map(|(start, end)| (group, start, end)));
            }),
            Node::Look {
                behind: false,
                negated: false,
                ref node,
            } => self.enclose(node, ways, |way, opening| {
                // A way that was lost inside has missed what was captured after that.
                way.captures.clear();
                way.at = opening;
            }),
            Node::Look {
                behind,
                negated,
                ref node,
            } => ways
                .iter_mut()
                .for_each(|way| self.look(node, behind, negated, way)),
            Node::Reference {
                group,
                ignore_case: false,
            } => ways.iter_mut().for_each(|way| way.copy(group)),
            Node::Assert(assertion) => ways.iter_mut().for_each(|way| self.assert(assertion, way)),
            _ => lose(ways),
        }
    }

    fn enclose(
        &mut self,
        body: &Node,
        ways: &mut Vec<Way>,
        close: impl Fn(&mut Way, Option<usize>),
    ) {
        ways.iter_mut().for_each(|way| way.openings.push(way.at));
        self.follow(body, ways);
        for way in ways {
            let opening = way.openings.pop().flatten();
            close(way, opening);
        }
    }

    fn branch<'n>(&mut self, branches: impl Iterator<Item = &'n Node>, ways: &mut Vec<Way>) {
        let (known, mut all): (Vec<_>, Vec<_>) =
            ways.iter().cloned().partition(|way| way.at.is_some());
        if known.is_empty() {
            return;
        }
        for branch in branches {
            let mut own = known.clone();
            self.follow(branch, &mut own);
            all.append(&mut own);
            if all.len() > MOST_BRANCHES || self.work > MOST_WORK {
                return lose(ways);
            }
        }
        *ways = all;
    }

    fn look(&self, body: &Node, behind: bool, negated: bool, way: &mut Way) {
        way.captures.clear();
        let Some(at) = way.at else { return };
        if !negated {
            let known = body
                .parts()
                .iter()
                .rev()
                .map_while(|part| self.symbols(part));
            way.facts.extend(
                (0..at)
                    .rev()
                    .zip(known)
                    .map(|(offset, own)| Fact::Within(offset, own)),
            );
        } else if let Some(symbols) = self.symbols(body) {
            way.facts
                .push(Fact::Within(at - usize::from(behind), symbols.others()));
        }
    }

    fn assert(&self, assertion: Assertion, way: &mut Way) {
        let Some(at) = way.at else { return };
        way.facts.extend(match assertion {
            Assertion::WordBoundary => Some(Fact::WordBoundary(at)),
            Assertion::WordStart | Assertion::NotAfterWord => {
                Some(Fact::Within(at - 1, self.no_word()))
            }
            Assertion::WordEnd | Assertion::NotBeforeWord => Some(Fact::Within(at, self.no_word())),
            _ => None,
        });
    }

    fn no_word(&self) -> Symbols {
        self.of_class(&self.word).others()
    }

    fn symbols(&self, node: &Node) -> Option<Symbols> {
        match *node {
            Node::Char { value, ignore_case } => {
                Some(self.of_class(&unicode::class_of(value, ignore_case, self.unicode)))
            }
            Node::Class(ref class) => Some(self.of_class(class)),
            _ => None,
        }
    }

    fn of_class(&self, class: &ClassUnicode) -> Symbols {
        let ranges = class.iter().take_while(|range| range.start().is_ascii());
        let members = ranges.flat_map(|range| range.start()..=range.end().min('\x7F'));
        let words = self.word.ranges();
        let is_of_words = |range: &regex_syntax::hir::ClassUnicodeRange| {
            let own = words.get(words.partition_point(|word| word.end() < range.end()));
            own.is_some_and(|word| word.start() <= range.start())
        };
        Symbols {
            ascii: members.fold(0, |all, member| all | 1 << member as u32),
            high: !class.is_ascii(),
            are_words: std::ptr::eq(class, &*self.word) || class.iter().all(is_of_words),
        }
    }

    /// The way's tests, and the share of places that pass them.
    fn branch_of(&self, way: &Way) -> (Branch, f32) {
        let (head, tail) = (way.facts).split_at(way.run.map_or(way.facts.len(), |run| run.facts));
        let ((tests, density), (after, ending)) = (self.tests(head), self.tests(tail));
        let run = way.run.map(|PassedRun { at, symbols, .. }| {
            let going_on = Fact::Within(at, symbols).frequency().min(0.97);
            let run = Run {
                offset: at as u8,
                set: ByteSet::of(|byte| symbols.has(byte)),
                after,
            };
            (run, ending / (1.0 - going_on))
        });
        let (run, share) = run.filter(|run| run.1 < WORTH_A_RUN).unzip();
        (Branch { tests, run }, density * share.unwrap_or(1.0))
    }

    /// The rarest tests of some facts, and the share of places that pass them.
    fn tests(&self, known: &[Fact]) -> (Vec<Test>, f32) {
        let is_word = |offset| {
            known
                .iter()
                .any(|fact| matches!(*fact, Fact::Within(at, own) if at == offset && own.are_words))
        };
        let settled = known.iter().filter_map(|&fact| match fact {
            Fact::WordBoundary(at) if is_word(at) => Some(Fact::Within(at - 1, self.no_word())),
            Fact::WordBoundary(at) => is_word(at - 1).then(|| Fact::Within(at, self.no_word())),
            _ => Some(fact),
        });
        let mut facts: Vec<(f32, Fact)> = settled.map(|fact| (fact.frequency(), fact)).collect();
        facts.retain(|&(frequency, _)| frequency < 0.9);
        facts.sort_by(|one, other| one.0.total_cmp(&other.0));
        facts.truncate(MOST_TESTS);
        let density = facts.iter().map(|fact| fact.0).product();
        (
            facts
                .into_iter()
                .filter_map(|(_, fact)| fact.test())
                .collect(),
            density,
        )
    }
}

fn lose(ways: &mut [Way]) {
    ways.iter_mut().for_each(|way| way.at = None);
}

impl Way {
    /// Moves over one symbol.
    fn step(&mut self, fact: impl FnOnce(usize) -> Option<Fact>) {
        if let Some(at) = mem::take(&mut self.at) {
            self.facts.extend(fact(at));
            self.at = Some(at + 1).filter(|&next| next < 2 * REACH);
        }
    }

    /// Moves over any number of some symbols, or of rounds that are not one symbol.
    fn run(&mut self, symbols: Option<Symbols>) {
        let (Some(at), Some(symbols), None) = (self.at, symbols, self.run) else {
            return self.at = None;
        };
        let facts = self.facts.len();
        self.run = Some(PassedRun { at, symbols, facts });
        self.openings.fill(None);
        self.captures.clear();
    }

    fn copy(&mut self, group: GroupId) {
        match self.captures.iter().rfind(|capture| capture.0 == group) {
            Some(&(_, start, end)) => {
                (start..end).for_each(|source| self.step(|at| Some(Fact::Equal(source, at))))
            }
            None => self.at = None,
        }
    }
}

impl Symbols {
    /// Whatever else can stand there, with the 0 that stands outside the text.
    fn others(self) -> Symbols {
        Symbols {
            ascii: !self.ascii | 1,
            high: true,
            are_words: false,
        }
    }

    fn has(self, byte: u8) -> bool {
        if byte.is_ascii() {
            self.ascii >> byte & 1 == 1
        } else {
            self.high
        }
    }
}

impl Fact {
    /// A rough guess, from English and source code.
    fn frequency(self) -> f32 {
        let Fact::Within(_, symbols) = self else {
            return 0.06;
        };
        let each = (0..=0x80)
            .filter(|&byte| symbols.has(byte))
            .map(|byte| match byte {
                b' ' => 0.15,
                b'a' | b'e' | b'i' | b'n' | b'o' | b'r' | b's' | b't' => 0.048,
                b'a'..=b'z' | 0x80 => 0.012,
                b'A'..=b'Z' | b'0'..=b'9' => 0.003,
                _ if byte.is_ascii_punctuation() => 0.004,
                _ => 0.0001,
            });
        each.sum()
    }

    fn test(self) -> Option<Test> {
        match self {
            Fact::Within(at, own) if own.ascii.is_power_of_two() && !own.high => {
                Some(Test::Is(at as u8, own.ascii.ilog2() as u8))
            }
            Fact::Within(at, own) => {
                Some(Test::Within(at as u8, ByteSet::of(|byte| own.has(byte))))
            }
            Fact::Equal(one, other) => Some(Test::Equal(one as u8, other as u8)),
            Fact::WordBoundary(_) => None,
        }
    }
}
