//! The `match` or `context` message of one record, written as its matches come.

use std::ops::Range;

use rgrefs::Regex;

use super::values::JsonWriter;
use crate::input::{Chunk, Input};
use crate::output::printer::LineRole;
use crate::output::settings::OutputSettings;
use crate::output::tally::Placed;
use crate::search::MatchGroups;
use crate::text::Place;

pub(super) struct RecordMessages {
    settings: &'static OutputSettings,
    regex: &'static Regex,
    /// The message whose last part is still to come.
    open: Option<OpenMessage>,
    replacement: Vec<u8>,
}

struct OpenMessage {
    has_submatches: bool,
    /// Where matches cross lines, its `lines` are not known until its last match is, and so follow
    /// the submatches. So far they are these bytes of the chunk.
    later_lines: Option<(Chunk, Range<usize>)>,
}

impl RecordMessages {
    pub(super) fn new(settings: &'static OutputSettings, regex: &'static Regex) -> RecordMessages {
        RecordMessages {
            settings,
            regex,
            open: None,
            replacement: Vec::new(),
        }
    }

    /// Writes a record, or the next part of one.
    pub(super) fn write(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        json: &mut JsonWriter<'_>,
    ) {
        let (record, open) = (&placed.record, self.open.take());
        let mut message = open.unwrap_or_else(|| self.begin(input, placed, role, json));
        for index in 0..record.spans.len() {
            if std::mem::replace(&mut message.has_submatches, true) {
                json.raw(",");
            }
            self.submatch(placed, index, json);
        }
        if let Some((_, lines)) = &mut message.later_lines {
            *lines = record.place.clone();
        }
        self.open = Some(message);
        if record.part.is_last {
            self.end(json);
        }
    }

    /// Closes the message that is open, if one is.
    pub(super) fn end(&mut self, json: &mut JsonWriter<'_>) {
        let Some(message) = self.open.take() else {
            return;
        };
        json.raw("]");
        if let Some((chunk, lines)) = message.later_lines {
            // What a truncated file has lost would be read as zeros.
            let left = chunk.left_by_truncation().unwrap_or(chunk.len());
            json.data(
                r#","lines":"#,
                &chunk.bytes()[lines.start.min(left)..lines.end.min(left)],
            );
        }
        json.raw("}}").end_line();
    }

    /// Writes a message up to its first submatch.
    fn begin(
        &self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        json: &mut JsonWriter<'_>,
    ) -> OpenMessage {
        let record = &placed.record;
        json.raw(match role {
            LineRole::Selected => r#"{"type":"match""#,
            LineRole::Context => r#"{"type":"context""#,
        });
        json.data(r#","data":{"path":"#, &input.name);
        let may_grow = self.settings.format.scope.multiline && !record.part.is_last;
        if !may_grow {
            json.data(r#","lines":"#, record.text);
        }
        if let Some(sequence) = record.letters() {
            json.data(r#","name":"#, sequence.name);
        }
        let line = self.settings.json.line_numbers.then_some(placed.line);
        json.value(r#","line_number":"#, &line);
        json.number(r#","absolute_offset":"#, placed.offset);
        json.raw(r#","submatches":["#);
        OpenMessage {
            has_submatches: false,
            later_lines: (record.chunk().filter(|_| may_grow)).map(|chunk| (chunk.clone(), 0..0)),
        }
    }

    fn submatch(&mut self, placed: &Placed<'_>, index: usize, json: &mut JsonWriter<'_>) {
        let (record, format) = (&placed.record, &self.settings.format);
        let (span, groups) = (&record.spans[index], record.groups(index));
        json.data(r#"{"match":"#, &record.text[span.clone()]);
        if let Some(template) = &format.replacement {
            self.replacement.clear();
            template.expand(placed, index, &mut self.replacement);
            json.data(r#","replacement":"#, &self.replacement);
        }
        json.number(r#","start":"#, span.start)
            .number(r#","end":"#, span.end);
        if self.settings.json.groups {
            self.groups(placed, groups, json);
        }
        if format.copies {
            let copies = groups.into_iter().flat_map(MatchGroups::copies);
            json.array(r#","copies":"#, copies, |json, (group, span)| {
                let place = record.place_of(span);
                let (line, column) = placed.line_and_column_of(&place);
                json.number(r#"{"group":"#, group)
                    .data(r#","match":"#, place.shown());
                json.number(r#","line_number":"#, line)
                    .number(r#","column":"#, column);
                self.end_with_place(placed, &place, json);
            });
        }
        json.raw("}");
    }

    /// Writes the groups from group 1 on.
    fn groups(
        &self,
        placed: &Placed<'_>,
        groups: Option<MatchGroups<'_>>,
        json: &mut JsonWriter<'_>,
    ) {
        let pattern = groups.map(|groups| groups.pattern);
        let table = (self.regex.group_tables()).find(|&(index, ..)| Some(index) == pattern);
        let (_, count, names) = table.unwrap_or_default();
        json.array(r#","groups":"#, 1..count + 1, |json, number| {
            let Some(span) = groups.and_then(|groups| groups.get(number)) else {
                json.raw("null");
                return;
            };
            match names.iter().find(|(_, group)| *group == number) {
                Some((name, _)) => json.value(r#"{"name":"#, name),
                None => json.raw(r#"{"name":null"#),
            };
            let place = placed.record.place_of(span);
            self.end_with_place(placed, &place, json.data(r#","match":"#, place.shown()));
        });
    }

    /// Ends a group or a copy. Its offsets count from the start of the message's lines, outside of
    /// which it may lie if it is in a lookaround.
    fn end_with_place(&self, placed: &Placed<'_>, place: &Place<'_>, json: &mut JsonWriter<'_>) {
        let (position, lines) = (place.position(), placed.record.position() as isize);
        json.number(r#","start":"#, position.start as isize - lines);
        json.number(r#","end":"#, position.end as isize - lines);
        if self.settings.format.scope.across {
            json.data(r#","path":"#, &place.original.input.name);
            json.number(r#","absolute_offset":"#, placed.offsets_of(place).start);
            if let Some((name, letters)) = place.sequence_name().zip(place.in_sequence()) {
                json.data(r#","sequence":{"name":"#, name);
                json.number(r#","start":"#, letters.start);
                json.number(r#","end":"#, letters.end).raw("}");
            }
        }
        json.raw("}");
    }
}
