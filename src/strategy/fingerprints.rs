//! The filters for a text that is searched on its own, as the library's callers do with each line.

use super::matcher::{Engine, Matcher};
use crate::engine::fingerprint::{Extractor, Fingerprint};
use crate::engine::literal::{self, Literals};
use crate::meter::Meter;
use crate::simd::Kernel;
use crate::text::boundaries::Boundaries;
use crate::text::{ByteOffset, Text, is_ascii};

pub(super) struct Fingerprints {
    /// Every match holds one, and they are rare.
    literals: Option<Literals>,
    /// Every match passes it somewhere, and it is far rarer still.
    needed: Option<Fingerprint>,
    start: Option<Fingerprint>,
    kernel: Kernel,
}

impl Matcher {
    #[inline]
    fn fingerprints(&self) -> &Fingerprints {
        self.fingerprints.get_or_init(|| {
            let (tree, extractor) = (&self.whole.tree, || Extractor::new(self.unicode()));
            let is_filtered = self.engine == Engine::Auto && self.limits.steps.is_none();
            let needed = is_filtered.then(|| extractor().anywhere(tree));
            let start = is_filtered.then(|| extractor().at_start(tree.parts()));
            let limits = &self.thresholds.prefilter;
            let required =
                is_filtered.then(|| literal::Extractor::new(self.unicode()).required(tree));
            let required = required
                .flatten()
                .filter(|own| own.rate() < limits.ruling_out);
            let rarer =
                (required.as_ref()).map_or(limits.ruling_out, |own| own.rate() * limits.ruling_out);
            Fingerprints {
                literals: required
                    .map(|own| Literals::new([(0, own)], limits.kernel(), limits.literal)),
                needed: needed.filter(|own| own.density < rarer),
                start: start.filter(|own| own.density < limits.hinting),
                kernel: limits.kernel(),
            }
        })
    }

    /// Whether it is plain, without any working memory, that no match starts from this offset on.
    #[inline]
    pub(crate) fn rules_out(&self, record: &[u8], start: ByteOffset) -> bool {
        let Fingerprints {
            literals,
            needed,
            kernel,
            ..
        } = self.fingerprints();
        // Lookbehind can find a string before the start, and searches from later ones must not read that again.
        if start.0 == 0 && literals.as_ref().is_some_and(|own| !own.is_in(record)) {
            return true;
        }
        needed.as_ref().is_some_and(|needed| {
            (!self.unicode() || is_ascii(record)) && !needed.is_in(*kernel, record, start.0)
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
            start: Some(start),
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
        start.mark(*kernel, text.bytes, from, starts);
        true
    }
}
