//! The filters for a text that is searched on its own, as the library's callers do with each line.

use super::matcher::{Engine, Matcher};
use crate::engine::fingerprint::{Extractor, Fingerprint};
use crate::meter::Meter;
use crate::simd::Kernel;
use crate::text::boundaries::Boundaries;
use crate::text::{ByteOffset, Text, is_ascii};

pub(super) struct Fingerprints {
    /// Every match passes it somewhere.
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
            Fingerprints {
                needed: needed.filter(|own| own.density < limits.ruling_out),
                start: start.filter(|own| own.density < limits.hinting),
                kernel: limits.kernel(),
            }
        })
    }

    /// Whether it is plain, without any working memory, that no match starts from this offset on.
    #[inline]
    pub(crate) fn rules_out(&self, record: &[u8], start: ByteOffset) -> bool {
        let Fingerprints { needed, kernel, .. } = self.fingerprints();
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
