//! Finding the text that ends a record, however its newlines were saved.

use std::ops::Range;

use memchr::memchr_iter;
use memchr::memmem::Finder;

pub enum Separator {
    Exact(Box<Finder<'static>>),
    /// Text with newlines, each of which may be `\r\n`: what precedes the first, and what follows
    /// each.
    Lines {
        lead: Vec<u8>,
        parts: Vec<Vec<u8>>,
    },
}

impl Separator {
    /// With `crlf`, `text` must hold no carriage return.
    pub fn new(text: &[u8], crlf: bool) -> Separator {
        let mut parts: Vec<_> = text
            .split(|&byte| byte == b'\n')
            .map(<[u8]>::to_vec)
            .collect();
        if crlf && parts.len() > 1 {
            Separator::Lines {
                lead: parts.remove(0),
                parts,
            }
        } else {
            Separator::Exact(Box::new(Finder::new(text).into_owned()))
        }
    }

    /// The first occurrence that starts at `from` or later.
    pub fn find(&self, text: &[u8], from: usize) -> Option<Range<usize>> {
        let text = &text[from..];
        let found = match self {
            Separator::Exact(finder) => finder
                .find(text)
                .map(|start| start..start + finder.needle().len()),
            Separator::Lines { lead, parts } => memchr_iter(b'\n', text).find_map(|newline| {
                let (before, mut after) = text.split_at(newline);
                for part in parts {
                    after = without_newline(after)?.strip_prefix(&part[..])?;
                }
                let before = before.strip_suffix(b"\r").unwrap_or(before);
                Some(before.strip_suffix(&lead[..])?.len()..text.len() - after.len())
            }),
        }?;
        Some(from + found.start..from + found.end)
    }
}

fn without_newline(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\r").unwrap_or(text).strip_prefix(b"\n")
}
