//! Thompson automata: made from a program, cut into pieces, and swept over a record.
//!
//! A [`Graph`] is the whole pattern with gaps where references stand. An [`Nfa`] is the piece of
//! it between some nodes, with state sets as machine words, and a [`Dfa`] remembers that piece's
//! steps. They read a [`View`] of the record, and take and give sets of boundaries.

mod class;
mod dfa;
mod graph;
mod nfa;
mod unfold;
mod view;
mod view_builder;

pub(crate) use class::Refusal;
pub(crate) use dfa::{Dfa, StateId};
pub(crate) use graph::{Block, Graph, Label, NodeId};
pub(crate) use nfa::Nfa;
pub(crate) use unfold::unfold;
pub(crate) use view::{Side, View};
pub(crate) use view_builder::ViewBuilder;
