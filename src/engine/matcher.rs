//! A pattern in every form that an engine needs. It never changes, and threads share it.
//!
//! Each form is made when it is first needed, so a search that the filters or the backtracker
//! settle pays for no automaton.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::machine::Knowledge;
use crate::error::{Error, ErrorKind};
use crate::meter::Limits;
use crate::plan::{self, Combined, Groups, Numbering};
use crate::program::{self, Liveness, Program};
use crate::syntax::{Node, Spelled};

/// The worst case of the time to search a text of n characters with a pattern of size m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// O(nm).
    Linear,
    /// O(n²m).
    Quadratic,
    /// O(n^(2k+1) m), where k groups are needed at once.
    Polynomial,
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Bound::Linear => "linear",
            Bound::Quadratic => "quadratic",
            Bound::Polynomial => "polynomial",
        })
    }
}

/// Which engine searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Filters, then a backtracker with a budget, then the engine with the best bound.
    #[default]
    Auto,
    /// The interval-tree engine alone. It refuses a pattern outside its class.
    Interval,
    /// The general engine alone.
    General,
}

/// One syntax tree, and what is made from it.
pub(super) struct Compiled {
    pub(super) tree: Node,
    pub(super) groups: Groups,
    program: OnceLock<Program>,
    liveness: OnceLock<Liveness>,
}

impl Compiled {
    fn new(tree: Node, unicode: bool) -> Compiled {
        Compiled {
            groups: Groups::of(&tree, unicode),
            tree,
            program: OnceLock::new(),
            liveness: OnceLock::new(),
        }
    }

    #[inline]
    pub(super) fn program(&self) -> &Program {
        self.program
            .get_or_init(|| program::compile(&self.tree, &self.groups))
    }

    pub(super) fn knowledge(&self) -> Knowledge<'_> {
        let liveness = self.liveness.get_or_init(|| Liveness::of(self.program()));
        Knowledge {
            groups: &self.groups,
            liveness,
            guide: None,
        }
    }
}

pub(crate) struct Matcher {
    pub(super) whole: Compiled,
    /// A smaller pattern that the same records match.
    trimmed: Option<Compiled>,
    pub(super) engine: Engine,
    pub(super) limits: Limits,
    pub(super) perl_order: bool,
    pub(crate) numberings: Vec<Arc<Numbering>>,
    pub(crate) spelled: Spelled,
}

impl Matcher {
    pub(crate) fn new(pattern: Combined, unicode: bool, engine: Engine, limits: Limits) -> Matcher {
        let Combined {
            node,
            numberings,
            perl_order,
            spelled,
        } = pattern;
        let trimmed = if engine == Engine::Auto {
            plan::trim(&node)
        } else {
            None
        };
        let trimmed = trimmed.map(|tree| Compiled::new(tree, unicode));
        Matcher {
            whole: Compiled::new(node, unicode),
            trimmed,
            engine,
            limits,
            perl_order,
            numberings,
            spelled,
        }
    }

    /// The form that decides whether a record matches.
    #[inline]
    pub(super) fn deciding(&self) -> &Compiled {
        self.trimmed.as_ref().unwrap_or(&self.whole)
    }

    #[inline]
    pub(crate) fn unicode(&self) -> bool {
        self.whole.groups.unicode
    }

    pub(crate) fn bound(&self) -> Bound {
        if self.whole.groups.any_read() {
            Bound::Polynomial
        } else {
            Bound::Linear
        }
    }

    pub(crate) fn explain(&self) -> String {
        format!("bound: {}\n", self.bound())
    }

    /// Refuses a pattern that is outside the guarantee or the chosen engine's class.
    pub(crate) fn check(&self, guarantee: Bound) -> Result<(), Error> {
        if guarantee < Bound::Polynomial && self.bound() > guarantee {
            return Err(Error::new(
                ErrorKind::Bound,
                format!("the pattern's bound is {}, not {guarantee}", self.bound()),
            ));
        }
        Ok(())
    }
}
