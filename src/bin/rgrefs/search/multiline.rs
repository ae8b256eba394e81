//! An input searched as one text, and the lines that its matches touch.

use std::ops::{ControlFlow, Range};

use memchr::memchr;
use rgrefs::Error;

use super::gather::Gatherer;
use super::record_matcher::RecordMatcher;
use super::{Detail, Findings, MatchGroups, SearchSettings, Selection};
use crate::input::{Extent, Records};

/// Neighbouring lines that matches touch.
struct LineRun {
    /// With the last line's ending.
    place: Range<usize>,
    lines: usize,
}

/// The matches of an input, and their lines.
pub struct TouchedLines<'a> {
    text: &'a [u8],
    records: &'a Records,
    settings: &'a SearchSettings,
    by_matches: bool,
    runs: Vec<LineRun>,
    /// Empty unless they are wanted.
    matches: Vec<(Range<usize>, Option<MatchGroups>)>,
    /// How many more lines, or matches, are of any use.
    wanted: u64,
}

impl<'a> TouchedLines<'a> {
    pub fn find(
        matcher: &mut RecordMatcher,
        text: &'a [u8],
        records: &'a Records,
        settings: &'a SearchSettings,
        by_matches: bool,
    ) -> Result<TouchedLines<'a>, Error> {
        let enough = settings.enough.filter(|_| !settings.invert);
        let mut touched = TouchedLines {
            text,
            records,
            settings,
            by_matches,
            runs: Vec::new(),
            matches: Vec::new(),
            wanted: enough.unwrap_or(u64::MAX),
        };
        let with_groups = settings.detail == Detail::Groups;
        // With `-v`, ripgrep searches afresh after the last line of each match.
        let skips_lines = by_matches && settings.invert;
        if with_groups || skips_lines {
            matcher.each_match(text, |span, groups| {
                touched.add(span, with_groups.then_some(groups))?;
                ControlFlow::Continue(skips_lines.then(|| touched.reached()))
            })?;
        } else {
            matcher.each_span(text, |span| touched.add(span, None))?;
        }
        Ok(touched)
    }

    /// Where the last line ends that a match has touched.
    fn reached(&self) -> usize {
        self.runs.last().map_or(0, |run| run.place.end)
    }

    fn add(&mut self, span: Range<usize>, groups: Option<MatchGroups>) -> ControlFlow<()> {
        let (text, line_end) = (self.text, self.records.line_end());
        // Nothing after the last line's ending is on a line.
        if span.start == text.len() && text.last().is_none_or(|&last| last == line_end) {
            return ControlFlow::Break(());
        }
        let first_byte = span.start.min(text.len() - 1);
        let last_byte = span.end.saturating_sub(1).max(first_byte);
        let mut reached = self.reached();
        if first_byte >= reached && self.wanted == 0 {
            return ControlFlow::Break(());
        }

        if last_byte >= reached
            && (self.wanted > 0 || self.settings.keeps_matches_whole && !self.by_matches)
        {
            let start = self
                .records
                .start_of(&text[reached..], first_byte.saturating_sub(reached));
            let start = reached + start;
            let most = if self.by_matches || self.settings.keeps_matches_whole {
                u64::MAX
            } else {
                self.wanted
            };
            let mut lines = 0;
            reached = start;
            while reached <= last_byte && lines < most {
                reached =
                    memchr(line_end, &text[reached..]).map_or(text.len(), |at| reached + at + 1);
                lines += 1;
            }
            self.wanted = self
                .wanted
                .saturating_sub(if self.by_matches { 1 } else { lines });
            match self.runs.last_mut() {
                Some(run) if run.place.end == start => {
                    (run.place.end, run.lines) = (reached, run.lines + lines as usize);
                }
                _ => self.runs.push(LineRun {
                    place: start..reached,
                    lines: lines as usize,
                }),
            }
        }
        if self.settings.detail >= Detail::Spans {
            self.matches
                .push((span.start..span.end.min(reached), groups));
        } else if self.wanted == 0 {
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Findings that lack only what depends on the number of lines.
    pub fn into_findings(self) -> Findings {
        let (text, records, settings) = (self.text, self.records, self.settings);
        let mut findings = Findings {
            bytes: text.len(),
            ..Findings::default()
        };
        if settings.detail == Detail::Count {
            findings.counted = self.runs.iter().map(|run| run.lines).sum();
            return findings;
        }
        if settings.detail == Detail::Groups && !self.runs.is_empty() {
            (findings.text, findings.has_whole_text) = (text.to_vec(), true);
        }
        let mut gatherer = Gatherer::new(text, records, settings, findings);
        let mut matches = self.matches.into_iter().peekable();
        // Keeps the matches that start in a record and do not end beyond `limit`.
        let mut keep_matches = |extent: &Extent, limit: usize, findings: &mut Findings| {
            let (start, is_last) = (extent.body.start, extent.end == text.len());
            while let Some((span, groups)) =
                matches.next_if(|(span, _)| span.start < extent.end || is_last)
            {
                if span.start >= start && span.end <= limit {
                    findings.spans.push(span.start - start..span.end - start);
                    findings.groups.extend(groups);
                }
            }
        };
        for LineRun { place, lines } in self.runs {
            gatherer.pass_to(place.start);
            if gatherer.is_satisfied() {
                break;
            }
            let ending = records.line_end_length(&text[place.clone()]);
            let run = Extent {
                body: place.start..place.end - ending,
                end: place.end,
            };
            if !settings.invert {
                keep_matches(&run, run.end, &mut gatherer.findings);
                gatherer.keep_lines(run, lines, Selection::Selected);
            } else if settings.context.is_none() {
                gatherer.omit(&run);
            } else {
                // Context is shown a line at a time, with the matches that lie within each.
                let mut position = place.start;
                while let Some(line) = records.next(&text[..place.end], position) {
                    position = line.end;
                    keep_matches(&line, line.body.end, &mut gatherer.findings);
                    gatherer.keep(line, Selection::Rejected);
                }
            }
        }
        gatherer.pass_to(text.len());
        gatherer.findings
    }
}
