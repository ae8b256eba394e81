//! The steps that lead from an operand to its output.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::across::ReadInput;
use super::queue::Scheduled;
use crate::input::{Chunk, Failure, FileWalk, Input, Source, Target};
use crate::search::Findings;

/// An input that is being searched.
pub struct OpenInput {
    pub id: u64,
    pub input: Arc<Input>,
    /// Bytes that are not UTF-8 have been reported, so nobody need look for more.
    pub noted: AtomicBool,
}

pub enum Task {
    /// Find the next targets. After a pipe or a device, only once that has been read.
    Walk {
        walk: Box<FileWalk>,
        in_order: bool,
    },
    Open(Target),
    Read {
        opened: Arc<OpenInput>,
        source: Box<Source>,
        in_order: bool,
    },
    Search(Arc<OpenInput>, Chunk),
    Print {
        opened: Arc<OpenInput>,
        findings: Arc<Findings>,
        /// The input ends with these.
        last: bool,
    },
    /// The input has ended, or cannot be read further.
    Close(Arc<OpenInput>, io::Result<()>),
    /// Under `--across`, these two stand for all that follows the opening of an input.
    Join(ReadInput),
    SearchJoined,
    /// The names of files that would be searched.
    List(Vec<Vec<u8>>),
    Fail(Failure),
}

impl Scheduled for Task {
    fn weight(&self) -> usize {
        match self {
            // A mapped chunk holds no memory of its own, but its findings will.
            Task::Search(_, chunk) if chunk.is_mapped() => chunk.len() / 4,
            Task::Search(_, chunk) => chunk.len(),
            Task::Print { findings, .. } => {
                findings.room() + findings.text().map_or(0, |(text, _)| text.weight())
            }
            Task::Join(read) => read.weight(),
            _ => 0,
        }
    }

    fn in_order(&self) -> bool {
        match self {
            Task::Walk { in_order, .. } | Task::Read { in_order, .. } => *in_order,
            Task::Open(target) => !target.is_plain_file,
            Task::Search(..) => false,
            Task::Print { .. } | Task::Close(..) | Task::List(_) | Task::Fail(_) => true,
            Task::Join(_) | Task::SearchJoined => true,
        }
    }

    fn supplies(&self) -> bool {
        matches!(
            self,
            Task::Walk {
                in_order: false,
                ..
            }
        )
    }

    fn input(&self) -> Option<u64> {
        match self {
            Task::Read { opened, .. }
            | Task::Search(opened, _)
            | Task::Print { opened, .. }
            | Task::Close(opened, _) => Some(opened.id),
            Task::Walk { .. } | Task::Open(_) | Task::List(_) | Task::Fail(_) => None,
            Task::Join(_) | Task::SearchJoined => None,
        }
    }
}
