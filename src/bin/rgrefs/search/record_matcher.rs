//! The library's scanner, asked about one record at a time.
//!
//! A paragraph, a separated record or a whole input may hold `\r\n`. The pattern must see that as
//! `\n`, so such a text is matched in a copy without the `\r`s, and offsets are moved back afterwards.

use std::ops::{ControlFlow, Range};

use bstr::ByteSlice;
use rgrefs::scan::Scanner;
use rgrefs::{Captures, Error};

use super::{CapturedGroup, Findings, MatchGroups, ReferenceCopy};

pub struct RecordMatcher {
    pub scanner: Scanner<'static>,
    folded: CrlfFolded,
    spans: Vec<Range<usize>>,
}

/// A record as the pattern sees it.
#[derive(Default)]
struct CrlfFolded {
    enabled: bool,
    copy: Vec<u8>,
    /// The offsets in `copy` of the newlines that lost their `\r`.
    newlines: Vec<usize>,
}

impl RecordMatcher {
    pub fn new(scanner: Scanner<'static>, fold_crlf: bool) -> RecordMatcher {
        RecordMatcher {
            scanner,
            folded: CrlfFolded {
                enabled: fold_crlf,
                ..CrlfFolded::default()
            },
            spans: Vec::new(),
        }
    }

    pub fn is_match(&mut self, body: &[u8]) -> Result<bool, Error> {
        self.folded.load(body);
        self.scanner.is_match(self.folded.text(body))
    }

    pub fn add_spans(&mut self, body: &[u8], findings: &mut Findings) -> Result<(), Error> {
        self.folded.load(body);
        let folded = &self.folded;
        self.scanner.spans(folded.text(body), &mut self.spans)?;
        let spans = self.spans.drain(..).map(|span| folded.restore(span));
        findings.spans.extend(spans);
        Ok(())
    }

    pub fn add_groups(&mut self, body: &[u8], findings: &mut Findings) -> Result<(), Error> {
        self.folded.load(body);
        let folded = &self.folded;
        for captures in self.scanner.captures(folded.text(body))? {
            if let Some(whole) = captures.get(0) {
                findings.spans.push(folded.restore(whole.range()));
                findings.groups.push(folded.groups(&captures));
            }
        }
        Ok(())
    }

    /// Calls `found` with one match after another, until it breaks.
    pub fn each_span(
        &mut self,
        text: &[u8],
        mut found: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.folded.load(text);
        let (folded, text) = (&self.folded, self.folded.text(text));
        (self.scanner).each_span(text, |span| found(folded.restore(span)))
    }

    /// The same with their groups. `found` may give the start of a line at which to go on.
    pub fn each_match(
        &mut self,
        text: &[u8],
        mut found: impl FnMut(Range<usize>, MatchGroups) -> ControlFlow<(), Option<usize>>,
    ) -> Result<(), Error> {
        self.folded.load(text);
        let (folded, text) = (&self.folded, self.folded.text(text));
        self.scanner.each_captures_skipping(text, |captures| {
            let Some(whole) = captures.get(0) else {
                return ControlFlow::Continue(None);
            };
            let skip = found(folded.restore(whole.range()), folded.groups(&captures))?;
            ControlFlow::Continue(skip.map(|start| folded.fold(start)))
        })
    }
}

impl CrlfFolded {
    fn load(&mut self, body: &[u8]) {
        self.newlines.clear();
        if !self.enabled || !body.contains(&b'\r') {
            return;
        }
        self.copy.clear();
        for (index, line) in body.split_str("\r\n").enumerate() {
            if index > 0 {
                self.newlines.push(self.copy.len());
                self.copy.push(b'\n');
            }
            self.copy.extend_from_slice(line);
        }
    }

    fn text<'a>(&'a self, body: &'a [u8]) -> &'a [u8] {
        if self.newlines.is_empty() {
            body
        } else {
            &self.copy
        }
    }

    /// Where a line that starts at this offset of the record starts in the copy.
    fn fold(&self, offset: usize) -> usize {
        let (mut low, mut high) = (0, self.newlines.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.newlines[middle] + middle < offset {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        offset - low
    }

    fn restore(&self, span: Range<usize>) -> Range<usize> {
        let restore = |offset| offset + self.newlines.partition_point(|&at| at < offset);
        restore(span.start)..restore(span.end)
    }

    fn groups(&self, captures: &Captures<'_, [u8]>) -> MatchGroups {
        let group = |number| CapturedGroup {
            name: captures
                .names()
                .find_map(|(name, named)| (named == number).then(|| name.into())),
            span: captures.get(number).map(|text| self.restore(text.range())),
        };
        MatchGroups {
            groups: (1..captures.count()).map(group).collect(),
            copies: captures
                .copies()
                .map(|(group, copy)| ReferenceCopy {
                    group,
                    span: self.restore(copy.range()),
                    line: 0,
                    column: 0,
                })
                .collect(),
        }
    }
}
