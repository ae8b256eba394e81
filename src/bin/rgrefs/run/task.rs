//! The steps that lead from an operand to its output.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::queue::Scheduled;
use crate::input::{Chunk, Failure, Input, Source, Target, Walk};
use crate::search::Findings;

/// An input that is being searched.
pub struct Subject {
    pub id: u64,
    pub input: Input,
    /// Bytes that are not UTF-8 have been reported, so nobody need look for more.
    pub noted: AtomicBool,
}

pub enum Task {
    /// Find the next targets. After a pipe or a device, only once that has been read.
    Walk {
        walk: Box<Walk>,
        keeps_turn: bool,
    },
    Open(Target),
    Read {
        subject: Arc<Subject>,
        source: Box<Source>,
        keeps_turn: bool,
    },
    Search(Arc<Subject>, Chunk),
    Print {
        subject: Arc<Subject>,
        findings: Arc<Findings>,
        /// The input ends with these.
        last: bool,
    },
    /// The input has ended, or cannot be read further.
    Close(Arc<Subject>, io::Result<()>),
    Complain(Failure),
}

impl Scheduled for Task {
    fn weight(&self) -> usize {
        match self {
            // A mapped chunk holds no memory of its own, but its findings will.
            Task::Search(_, chunk) if chunk.is_mapped() => chunk.len() / 4,
            Task::Search(_, chunk) => chunk.len(),
            Task::Print { findings, .. } => findings.weight().max(findings.room()),
            _ => 0,
        }
    }

    fn keeps_turn(&self) -> bool {
        match self {
            Task::Walk { keeps_turn, .. } | Task::Read { keeps_turn, .. } => *keeps_turn,
            Task::Open(target) => !target.is_plain_file,
            Task::Search(..) => false,
            Task::Print { .. } | Task::Close(..) | Task::Complain(_) => true,
        }
    }

    fn supplies(&self) -> bool {
        matches!(
            self,
            Task::Walk {
                keeps_turn: false,
                ..
            }
        )
    }

    fn input(&self) -> Option<u64> {
        match self {
            Task::Read { subject, .. }
            | Task::Search(subject, _)
            | Task::Print { subject, .. }
            | Task::Close(subject, _) => Some(subject.id),
            Task::Walk { .. } | Task::Open(_) | Task::Complain(_) => None,
        }
    }
}
