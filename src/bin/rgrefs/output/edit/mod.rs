//! `--write` and `--diff`: the replacements go into the files, or into a diff of them.
//!
//! To the report, the [`Editor`] is one more printer. At an input's first match that changes
//! anything it reads the input a second time, as bytes, and from then on keeps in step with the search:
//!
//! ```text
//! reader ─→ splice ─→ revision ─→ successor, which replaces the file
//!             ↑                 └→ diff
//!          matches
//! ```
//!
//! Nothing is renamed or printed until all of the input has been searched and copied without fault.

mod codec;
mod diff;
mod reader;
mod revision;
mod splice;
mod successor;

use std::fs::{self, Metadata};
use std::io::{self, BufRead, BufReader, Seek};
use std::path::PathBuf;
use std::{env, mem};

use tempfile::SpooledTempFile;

pub use successor::TEMPORARY_NAMES;

use super::console::Console;
use super::printer::{Edits, LineRole, Printer};
use super::replacement::Expansion;
use super::settings::{EditSettings, OutputSettings};
use super::tally::{InputTally, Placed};
use crate::input::{Input, Provenance, describe};
use diff::Diff;
use revision::{Revised, Revision};
use splice::{FileBytes, IsBinary, NewText, Splicer};
use successor::Successor;

pub struct Editor {
    settings: &'static OutputSettings,
    edit: EditSettings,
    open: OpenEdit,
    new: NewText,
    /// Under `--across`, the files that wait for the end of the search.
    waiting: Vec<Waiting>,
    /// Under `--across`, the text was left undecided.
    is_undecided: bool,
    edits: Edits,
}

/// What has been done about the input that is being reported.
#[derive(Default)]
struct OpenEdit {
    /// From its first change on.
    splicing: Option<(Splicer, Revision)>,
    /// Why it has to be left as it is.
    fault: Option<io::Error>,
    replaced: u64,
    line_ending: Option<&'static [u8]>,
}

struct Waiting {
    name: Vec<u8>,
    path: PathBuf,
    metadata: Metadata,
    text: SpooledTempFile,
    replaced: u64,
}

impl Editor {
    pub fn new(settings: &'static OutputSettings, edit: EditSettings) -> Editor {
        Editor {
            settings,
            edit,
            open: OpenEdit::default(),
            new: NewText::default(),
            waiting: Vec::new(),
            is_undecided: false,
            edits: Edits::default(),
        }
    }

    /// Replaces the record's match number `index`.
    fn replace(&mut self, input: &Input, placed: &Placed<'_>, index: usize) -> io::Result<()> {
        let (provenance, span) = (provenance(input), &placed.record.spans[index]);
        let old = &placed.record.text[span.clone()];
        self.expand(provenance, placed, index)?;
        self.open.replaced += 1;
        if self.new.text == old {
            return Ok(());
        }
        let (splicer, revision) = match &mut self.open.splicing {
            Some(splicing) => splicing,
            None => {
                let mut revision = self.begin(input)?;
                let splicer = Splicer::open(provenance, self.edit.heeds_nul, &mut revision)?;
                self.open.splicing.insert((splicer, revision))
            }
        };
        splicer.replace(placed.offset + span.start as u64, old, &self.new, revision)
    }

    /// Fills in the template for the record's match number `index`.
    fn expand(
        &mut self,
        provenance: &Provenance,
        placed: &Placed<'_>,
        index: usize,
    ) -> io::Result<()> {
        let replacement =
            (self.settings.format.replacement.as_ref()).expect("an edit has a template");
        let may_need_ending = replacement.has_line_ending() || self.settings.format.scope.across;
        if self.open.line_ending.is_none() && may_need_ending {
            self.open.line_ending = Some(splice::first_line_ending(provenance)?);
        }
        let (record, NewText { text, copied }) = (&placed.record, &mut self.new);
        let span = &record.spans[index];
        let matched = record.place.start + span.start..record.place.start + span.end;
        text.clear();
        copied.clear();
        let (line_ending, mut ends_file) = (self.open.line_ending.unwrap_or_default(), false);
        replacement.each_piece(placed, index, |piece| {
            let mut is_ending_supplied = false;
            let (piece, origin) = match piece {
                Expansion::Text(piece) => (piece, None),
                Expansion::LineEnding => (line_ending, None),
                Expansion::Match => (&record.text[span.clone()], Some(0)),
                Expansion::Captured(place) => {
                    let may_be_within =
                        record.shares_input_with(place) && place.bytes.end <= matched.end;
                    let origin = place.bytes.start.checked_sub(matched.start);
                    is_ending_supplied = place.has_supplied_ending();
                    ends_file |= is_ending_supplied && may_be_within && origin.is_some();
                    (place.shown(), origin.filter(|_| may_be_within))
                }
            };
            copied.extend(origin.map(|origin| (text.len()..text.len() + piece.len(), origin)));
            text.extend_from_slice(piece);
            // A captured line that lacks its ending must not run into what follows it.
            text.extend_from_slice(if is_ending_supplied { line_ending } else { b"" });
        });
        // The file's missing last ending stays missing.
        if ends_file && let Some(line) = text.strip_suffix(b"\n") {
            let length = line.strip_suffix(b"\r").unwrap_or(line).len();
            text.truncate(length);
            copied.retain_mut(|(part, _)| {
                part.end = part.end.min(length);
                part.start < length
            });
        }
        Ok(())
    }

    fn begin(&self, input: &Input) -> io::Result<Revision> {
        let provenance = provenance(input);
        Ok(match &provenance.path {
            _ if self.edit.is_diff => {
                let name = link_target(provenance).unwrap_or_else(|| input.name.clone());
                Revision::Diff(Box::new(Diff::new(&name, self.edit.is_colored)?))
            }
            Some(path) if !self.settings.format.scope.across => {
                Revision::beside(Successor::begin(path, &provenance.metadata)?)
            }
            _ => Revision::held(),
        })
    }

    /// Gives `None` if the input does not change, or has been reported as not searched in full.
    fn complete(
        &self,
        input: &Input,
        tally: &InputTally,
        open: OpenEdit,
    ) -> io::Result<Option<Revised>> {
        if tally.nul.is_some() && self.edit.heeds_nul || input.signs.left_out_as_binary.is_raised()
        {
            return Err(io::Error::other(IsBinary));
        } else if tally.undecided > 0 {
            return Err(io::Error::other("not all of it could be searched"));
        } else if let Some(fault) = open.fault {
            return Err(fault);
        }
        let Some((splicer, mut revision)) = open.splicing.filter(|_| !tally.is_broken_off) else {
            return Ok(None);
        };
        splicer.finish(provenance(input), &mut revision)?;
        revision.finish(provenance(input))
    }

    /// Puts a revision where it belongs, or has it wait.
    fn deliver(
        &mut self,
        input: &Input,
        revised: Revised,
        replaced: u64,
        console: &mut Console,
    ) -> io::Result<()> {
        let provenance = provenance(input);
        match (revised, &provenance.path) {
            (Revised::Beside(successor), _) => {
                successor.commit()?;
                self.announce(&input.name, replaced, console);
            }
            (Revised::Held(text), Some(path)) => self.waiting.push(Waiting {
                name: input.name.clone(),
                path: path.clone(),
                metadata: provenance.metadata.clone(),
                text,
                replaced,
            }),
            (Revised::Diff(_), _) if self.edit.is_quiet => self.edits.has_changed = true,
            (Revised::Held(mut text) | Revised::Diff(mut text), _) => {
                self.edits.has_changed = true;
                text.rewind()?;
                print(BufReader::new(text), console)?;
            }
        }
        Ok(())
    }

    fn announce(&mut self, name: &[u8], replaced: u64, console: &mut Console) {
        self.edits.has_changed = true;
        if !self.edit.is_quiet {
            console.put(name);
            console.put(&[self.settings.format.prefixes.name_end.unwrap_or(b':')]);
            console.put(format!("{replaced}\n").as_bytes());
            console.end_line();
        }
    }

    fn refuse(&mut self, name: &[u8], error: &io::Error, console: &mut Console) {
        self.edits.has_failed = true;
        console.tell(name, format!("not rewritten: {}", describe(error)));
    }
}

impl Printer for Editor {
    fn record(&mut self, input: &Input, placed: &Placed<'_>, _: LineRole, _: &mut Console) {
        if self.open.fault.is_none() {
            let mut matches = 0..placed.record.spans.len();
            self.open.fault = matches
                .try_for_each(|index| self.replace(input, placed, index))
                .err();
        }
    }

    fn break_off(&mut self, _: &mut Console) {}

    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console) {
        let (provenance, open) = (provenance(input), mem::take(&mut self.open));
        let replaced = open.replaced;
        self.is_undecided |= tally.undecided > 0;
        let revised = self.complete(input, tally, open).unwrap_or_else(|error| {
            let is_binary = error.get_ref().is_some_and(|cause| cause.is::<IsBinary>());
            if !is_binary || provenance.is_operand && !self.edit.skips_binary_operands {
                self.refuse(&input.name, &error, console);
            }
            None
        });
        let outcome = match revised {
            Some(revised) => self.deliver(input, revised, replaced, console),
            None if provenance.path.is_none() && !self.edit.is_diff => {
                (provenance.reopen()).and_then(|file| print(FileBytes::of(file), console))
            }
            None => Ok(()),
        };
        if let Err(error) = outcome {
            self.refuse(&input.name, &error, console);
        }
    }

    fn finish(&mut self, console: &mut Console) {
        for mut file in mem::take(&mut self.waiting) {
            let outcome = match self.is_undecided {
                true => Err(io::Error::other("not all inputs could be searched")),
                false => file.write(),
            };
            match outcome {
                Ok(()) => self.announce(&file.name, file.replaced, console),
                Err(error) => self.refuse(&file.name, &error, console),
            }
        }
    }

    fn edits(&self) -> Option<Edits> {
        Some(self.edits)
    }
}

impl Waiting {
    fn write(&mut self) -> io::Result<()> {
        let mut successor = Successor::begin(&self.path, &self.metadata)?;
        self.text.rewind()?;
        io::copy(&mut self.text, &mut successor)?;
        successor.commit()
    }
}

fn provenance(input: &Input) -> &Provenance {
    (input.provenance.as_deref()).expect("the inputs of an edit can be read again")
}

/// The name of a symbolic link's target, since `patch` refuses the link's own.
fn link_target(provenance: &Provenance) -> Option<Vec<u8>> {
    let link = (provenance.path.as_ref()).filter(|path| path.is_symlink())?;
    let (target, here) = (fs::canonicalize(link).ok()?, env::current_dir().ok()?);
    let target = target.strip_prefix(here).unwrap_or(&target);
    Some(target.as_os_str().as_encoded_bytes().to_vec())
}

fn print(mut text: impl BufRead, console: &mut Console) -> io::Result<()> {
    while let bytes @ [_, ..] = text.fill_buf()? {
        let length = bytes.len();
        console.put(bytes);
        console.write_if_long();
        text.consume(length);
    }
    Ok(())
}
