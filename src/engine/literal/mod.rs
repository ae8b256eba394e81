//! Strings of which every match holds one, and a search for them in O(n) time.
//!
//! One string goes to `memmem`, a few to `buckets`, and many to `grams`. Those two only guess, and
//! if checking their guesses costs too much they hand over to Aho and Corasick's `automaton`.

mod automaton;
mod buckets;
mod grams;
mod needle;
mod required;

use std::ops::ControlFlow;
use std::sync::OnceLock;

use memchr::memmem::Finder;

use crate::simd::{Kernel, may_have_pair};
use automaton::Automaton;
use buckets::Buckets;
use grams::Grams;
use needle::Needle;
pub(crate) use required::{Extractor, Required};

/// `strategy::thresholds` has the values, each with its reason.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// The most strings that go into buckets.
    pub(crate) bucketed: usize,
    /// The least length of a string that is found by its grams.
    pub(crate) gram: usize,
    /// For each byte of the strings, by how many bytes of text checking may fall behind.
    pub(crate) credit: usize,
    /// The greatest total length for which the automaton is a full table.
    pub(crate) tabled: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    /// A byte offset inside the string.
    pub(crate) at: usize,
    /// The index of the pattern that needs it, or `None` if any may match here.
    pub(crate) pattern: Option<usize>,
    /// Whether it is a match of that pattern.
    pub(crate) is_match: bool,
}

/// What a search that only guesses has to say at a place. Its places never fall.
enum Guess {
    /// The needle of this index may start at this offset, and would hold the place.
    String { index: usize, start: usize },
    /// Finding nothing took as long as the automaton takes for so many bytes.
    Nothing { cost: usize },
}

enum Method {
    /// With the string's two rarest bytes, each by its offset.
    One(Box<Finder<'static>>, [(usize, u8); 2]),
    Few(Box<Buckets>),
    Many(Grams),
    Automaton,
}

/// Strings that are searched for together.
struct Tier {
    needles: Vec<Needle>,
    method: Method,
    automaton: OnceLock<Automaton>,
    credit: usize,
}

/// Short strings, long ones, and the other spellings of their characters.
const TIERS: usize = 3;

pub(crate) struct Literals {
    tiers: Vec<Tier>,
    kernel: Kernel,
    thresholds: Thresholds,
}

/// By tier, how far checking has fallen behind the text. Past its credit it stays there.
#[derive(Default)]
pub(crate) struct Debts([usize; TIERS]);

/// By tier, the next hit in one text, if that has been looked for.
#[derive(Default)]
pub(crate) struct NextHits([Option<Option<Hit>>; TIERS]);

impl Literals {
    /// Each list of strings comes with the index of its pattern.
    pub(crate) fn new(
        required: impl IntoIterator<Item = (usize, Required)>,
        kernel: Kernel,
        thresholds: Thresholds,
    ) -> Literals {
        let (mut long, mut odd) = (Vec::new(), Vec::new());
        for (pattern, strings) in required {
            let pattern = Some(pattern as u32);
            let needles = strings.needles.into_iter();
            long.extend(needles.map(|needle| Needle { pattern, ..needle }));
            odd.extend(strings.odd);
        }
        odd.sort_unstable();
        odd.dedup();
        let is_many = long.len() > thresholds.bucketed;
        let is_short = |needle: &mut Needle| is_many && needle.bytes.len() < thresholds.gram;
        let short = long.extract_if(.., is_short).collect();
        let mut lists: Vec<Vec<_>> = vec![short, long, odd.into_iter().map(Needle::odd).collect()];
        lists.retain(|needles| !needles.is_empty());
        let tier = |needles| Tier::new(needles, kernel, thresholds);
        Literals {
            tiers: lists.into_iter().map(tier).collect(),
            kernel,
            thresholds,
        }
    }

    /// A hit in the first record from `from` on that has one. With the same `next_hits`, `from` must not fall.
    #[inline]
    pub(crate) fn find(
        &self,
        text: &[u8],
        from: usize,
        next_hits: &mut NextHits,
        debts: &mut Debts,
    ) -> Option<Hit> {
        let tiers = self.tiers.iter().zip(&mut next_hits.0).zip(&mut debts.0);
        let hits = tiers.filter_map(|((tier, next), debt)| {
            if next.is_none_or(|hit| hit.is_some_and(|hit| hit.at < from)) {
                let flow = self.scan(tier, &text[from..], debt, ControlFlow::Break);
                let hit = next.insert(flow.break_value());
                hit.iter_mut().for_each(|hit| hit.at += from);
            }
            next.flatten()
        });
        hits.min_by_key(|hit| hit.at)
    }

    /// Whether the text has any hit.
    #[inline(always)]
    pub(crate) fn is_in(&self, text: &[u8]) -> bool {
        // On one line, `memchr` and `memmem` take longer to set out than to search.
        if let [only] = &self.tiers[..]
            && let Method::One(finder, pair) = &only.method
        {
            let places = (text.len() + 1).saturating_sub(finder.needle().len());
            return may_have_pair(text, places, *pair) && finder.find(text).is_some();
        }
        let has_hit = |tier| self.scan(tier, text, &mut 0, ControlFlow::Break).is_break();
        self.tiers.iter().any(has_hit)
    }

    /// Reports each string in each record that holds it, at least once.
    pub(crate) fn each(&self, text: &[u8], debts: &mut Debts, mut found: impl FnMut(Hit)) {
        for (tier, debt) in self.tiers.iter().zip(&mut debts.0) {
            let _ = self.scan(tier, text, debt, |hit| {
                found(hit);
                ControlFlow::Continue(())
            });
        }
    }

    /// Reports the hits of one tier. Once checking is too far in debt, the automaton reads the text anew.
    #[inline]
    fn scan(
        &self,
        tier: &Tier,
        text: &[u8],
        debt: &mut usize,
        mut found: impl FnMut(Hit) -> ControlFlow<Hit>,
    ) -> ControlFlow<Hit> {
        let needles = &tier.needles;
        if *debt <= tier.credit {
            let mut paid = 0;
            let check = |at: usize, guess: Guess| {
                let (hit, cost) = match guess {
                    Guess::String { index, start } => {
                        let (is_there, cost) = needles[index].is_at(text, start);
                        (is_there.then(|| needles[index].hit(at)), cost)
                    }
                    Guess::Nothing { cost } => (None, cost),
                };
                *debt = (*debt + cost).saturating_sub(at - std::mem::replace(&mut paid, at));
                match hit {
                    _ if *debt > tier.credit => ControlFlow::Break(None),
                    Some(hit) => found(hit).map_break(Some),
                    None => ControlFlow::Continue(()),
                }
            };
            let flow = match &tier.method {
                Method::One(finder, _) => {
                    let mut from = 0;
                    while let Some(skipped) = finder.find(&text[from..]) {
                        found(needles[0].hit(from + skipped))?;
                        from += skipped + finder.needle().len();
                    }
                    return ControlFlow::Continue(());
                }
                Method::Few(buckets) => buckets.scan(self.kernel, text, check),
                Method::Many(grams) => grams.scan(text, check),
                Method::Automaton => ControlFlow::Break(None),
            };
            match flow {
                ControlFlow::Break(Some(hit)) => return ControlFlow::Break(hit),
                ControlFlow::Break(None) => {}
                ControlFlow::Continue(()) => {
                    *debt = debt.saturating_sub(text.len() - paid);
                    return ControlFlow::Continue(());
                }
            }
        }
        let make = || Automaton::new(needles, self.thresholds.tabled);
        tier.automaton.get_or_init(make).scan(needles, text, found)
    }
}

impl Tier {
    fn new(needles: Vec<Needle>, kernel: Kernel, thresholds: Thresholds) -> Tier {
        let lengths = needles.iter().map(|needle| needle.bytes.len());
        let (shortest, total) = (lengths.clone().min().unwrap_or(0), lengths.sum::<usize>());
        debug_assert!(shortest > 0);
        let method = match &needles[..] {
            [only] if only.has_one_form() => {
                let mut bytes = Vec::from_iter(only.bytes.iter().copied().enumerate().take(64));
                bytes.sort_by(|a, b| only.frequency(a.0).total_cmp(&only.frequency(b.0)));
                let pair = [bytes[0], *bytes.get(1).unwrap_or(&bytes[0])];
                Method::One(Box::new(Finder::new(&only.bytes).into_owned()), pair)
            }
            few if few.len() <= thresholds.bucketed && kernel.has_shuffles() => {
                Method::Few(Box::new(Buckets::new(few)))
            }
            many if shortest >= thresholds.gram => Method::Many(Grams::new(many, shortest)),
            _ => Method::Automaton,
        };
        Tier {
            needles,
            method,
            automaton: OnceLock::new(),
            credit: thresholds.credit.saturating_mul(total + 1024),
        }
    }
}
