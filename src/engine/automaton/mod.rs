//! Thompson automata: made from a program, cut into pieces, and swept over a record.
//!
//! A [`Graph`] is the whole pattern with gaps where references stand. An [`Nfa`] is the piece of
//! it between some nodes, with state sets as machine words, and a [`Dfa`] remembers that piece's
//! steps. They read a [`View`] of the record, and take and give sets of boundaries.

mod blocks;
mod class;
mod config;
mod dfa;
mod graph;
mod lookaheads;
mod nfa;
mod unfold;
mod view;

pub(crate) use class::Refusal;
pub(crate) use dfa::{Dfa, Entry, StateId};
pub(crate) use graph::{Block, Ends, Graph, Label, Lookahead, NodeId, Region};
pub(crate) use nfa::{Nfa, NodeSets};
pub(crate) use unfold::unfold;
pub(crate) use view::{Side, View, mirrored};
