//! The filters for a text that is searched on its own, as the library's callers do with each line.

use super::matcher::{Engine, Matcher};
use super::prefilter;
use crate::engine::literal::{self, Literals};
use crate::engine::sieve::{self, Aim, Fingerprint};
use crate::meter::Meter;
use crate::simd::Kernel;
use crate::text::boundaries::Boundaries;
use crate::text::{ByteOffset, Text, is_ascii};

pub(super) struct Fingerprints {
    /// Every match holds one, and they are rare.
    literals: Option<Literals>,
    /// Where a match can start, if that is at few enough places.
    starts: Option<Fingerprint>,
    /// Whether most texts have no such place, and no strings tell that sooner.
    rules_out: bool,
    kernel: Kernel,
}

impl Matcher {
    #[inline]
    fn fingerprints(&self) -> &Fingerprints {
        self.fingerprints.get_or_init(|| {
            let (tree, limits) = (&self.whole.tree, &self.thresholds.prefilter);
            let is_filtered = self.engine == Engine::Auto && self.limits.steps.is_none();
            let required = is_filtered
                .then(|| literal::Extractor::new(self.unicode()).required(tree))
                .flatten()
                .filter(|strings| strings.rate() < limits.ruling_out);
            let starts = (is_filtered && prefilter::size(tree) <= limits.sieve.work)
                .then(|| sieve::fingerprint(tree, prefilter::request(self, Aim::Locating, false)))
                .filter(|starts| starts.density < limits.hinting);
            let is_rare = |starts: &Fingerprint| starts.density < limits.ruling_out;
            Fingerprints {
                rules_out: required.is_none() && starts.as_ref().is_some_and(is_rare),
                literals: required
                    .map(|strings| Literals::new([(0, strings)], limits.kernel(), limits.literal)),
                starts,
                kernel: limits.kernel(),
            }
        })
    }

    /// Whether it is plain, without any working memory, that no match starts from this offset on.
    #[inline]
    pub(crate) fn rules_out(&self, record: &[u8], start: ByteOffset) -> bool {
        let Fingerprints {
            literals,
            starts,
            rules_out,
            kernel,
        } = self.fingerprints();
        // Lookbehind can find a string before the start, and searches from later ones must not read that again.
        if start.0 == 0
            && literals
                .as_ref()
                .is_some_and(|strings| !strings.is_in(record))
        {
            return true;
        }
        starts
            .as_ref()
            .filter(|_| *rules_out)
            .is_some_and(|starts| {
                (!self.unicode() || is_ascii(record)) && !starts.is_in(*kernel, record, start.0)
            })
    }

    /// The same for a record that is too short for the other filters.
    #[inline]
    pub(crate) fn rules_out_short(&self, record: &[u8]) -> bool {
        record.len() < self.thresholds.prefilter.filtering && self.rules_out(record, ByteOffset(0))
    }

    /// Marks where a match can start, from `from` on, unless that is not worth it.
    #[inline]
    pub(super) fn mark_starts(
        &self,
        text: Text,
        from: usize,
        starts: &mut Boundaries,
        meter: &mut Meter,
    ) -> bool {
        let Fingerprints {
            starts: Some(fingerprint),
            kernel,
            ..
        } = self.fingerprints()
        else {
            return false;
        };
        let program = self.whole.program();
        if program.anchored || program.resumes || meter.claim(text.len() / 8).is_err() {
            return false;
        }
        meter.count(text.len() / 16);
        fingerprint.mark(*kernel, text.bytes, from, starts);
        true
    }
}
