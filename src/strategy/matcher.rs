//! A pattern in every form that an engine needs. It never changes, and threads share it.
//!
//! Each form is made when it is first needed, so a search that the filters or the backtracker
//! settle pays for no automaton.

use std::sync::{Arc, OnceLock};

use super::prefilter::Filter;
use super::thresholds::{LARGEST_SWEPT, Thresholds};
use crate::engine::automaton::{self, Graph, Refusal};
use crate::engine::backtrack::Knowledge;
use crate::engine::index::Plan;
use crate::engine::sieve::Aim;
use crate::meter::Limits;
use crate::pattern::analysis::Groups;
use crate::pattern::program::{self, Liveness, Program};
use crate::pattern::rewrite::{self, Combined, Numbering};
use crate::pattern::syntax::{Node, Spelled};
use crate::simd::Kernel;
use crate::text::decoding::Decoding;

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
    has_few_values: OnceLock<bool>,
    graph: OnceLock<Result<Graph, Refusal>>,
    plan: OnceLock<Option<Plan>>,
}

impl Compiled {
    fn new(tree: Node, unicode: bool) -> Compiled {
        let (program, liveness, has_few_values, graph) = Default::default();
        Compiled {
            groups: Groups::of(&tree, unicode),
            tree,
            program,
            liveness,
            has_few_values,
            graph,
            plan: OnceLock::new(),
        }
    }

    #[inline]
    pub(super) fn program(&self) -> &Program {
        self.program
            .get_or_init(|| program::compile(&self.tree, &self.groups))
    }

    pub(super) fn liveness(&self) -> &Liveness {
        self.liveness.get_or_init(|| Liveness::of(self.program()))
    }

    pub(super) fn knowledge(&self) -> Knowledge<'_> {
        Knowledge {
            groups: &self.groups,
            liveness: self.liveness(),
            guide: None,
        }
    }

    /// Whether the general engine takes linear time.
    pub(super) fn has_few_values(&self) -> bool {
        *self
            .has_few_values
            .get_or_init(|| program::has_few_values(self.program(), &self.groups, self.liveness()))
    }

    pub(super) fn graph(&self) -> Result<&Graph, Refusal> {
        let graph = self
            .graph
            .get_or_init(|| automaton::unfold(self.program(), &self.groups, self.liveness()));
        graph.as_ref().map_err(|refusal| *refusal)
    }

    /// The graph, if the interval engine is the one that carries the bound.
    pub(super) fn graph_for(&self, engine: Engine) -> Option<&Graph> {
        let is_general = engine == Engine::General
            || (engine == Engine::Auto && self.needs_general_engine())
            || (engine == Engine::Auto
                && self.program().insts.len() > LARGEST_SWEPT
                && self.has_few_values());
        if is_general { None } else { self.graph().ok() }
    }
}

pub(crate) struct Matcher {
    pub(super) whole: Compiled,
    /// A smaller pattern that the same records match.
    pub(super) trimmed: Option<Compiled>,
    /// By [`Aim`].
    filters: [OnceLock<Filter>; 2],
    pub(super) engine: Engine,
    pub(super) limits: Limits,
    pub(super) thresholds: Thresholds,
    pub(super) perl_order: bool,
    pub(crate) numberings: Vec<Arc<Numbering>>,
    pub(crate) spelled: Spelled,
    pub(super) decoding: Decoding,
}

impl Matcher {
    pub(crate) fn new(
        pattern: Combined,
        unicode: bool,
        engine: Engine,
        limits: Limits,
        thresholds: Thresholds,
    ) -> Matcher {
        let Combined {
            node,
            numberings,
            perl_order,
            spelled,
            decoding,
        } = pattern;
        let node = rewrite::write_out_calls(node);
        let trimmed = if engine == Engine::Auto {
            rewrite::trim(&node)
        } else {
            None
        };
        let trimmed = trimmed.map(|tree| Compiled::new(tree, unicode));
        Matcher {
            whole: Compiled::new(node, unicode),
            trimmed,
            filters: Default::default(),
            engine,
            limits,
            thresholds,
            perl_order,
            numberings,
            spelled,
            decoding,
        }
    }

    /// The form that decides whether a record matches.
    #[inline]
    pub(super) fn deciding(&self) -> &Compiled {
        self.trimmed.as_ref().unwrap_or(&self.whole)
    }

    /// The form that decides a record, or the one that finds its matches.
    #[inline]
    pub(super) fn form(&self, is_deciding: bool) -> &Compiled {
        if is_deciding {
            self.deciding()
        } else {
            &self.whole
        }
    }

    /// A form's plan for the record's index, if it has one and the engine allows that stage.
    #[inline]
    pub(super) fn plan<'m>(&self, form: &'m Compiled) -> Option<&'m Plan> {
        let make = || {
            let kernel = self
                .thresholds
                .prefilter
                .kernel
                .unwrap_or_else(Kernel::best);
            let plan = || Plan::of(&form.tree, &form.groups, self.thresholds.index, kernel);
            (self.engine == Engine::Auto).then(plan).flatten()
        };
        form.plan.get_or_init(make).as_ref()
    }

    /// Whether a record of this length goes straight to the search with an index. An anchored
    /// pattern has one start, and often needs none.
    #[inline]
    pub(super) fn indexes(&self, is_deciding: bool, length: usize) -> bool {
        length >= self.thresholds.indexing
            && self
                .plan(self.form(is_deciding))
                .is_some_and(|plan| !plan.program.anchored)
    }

    /// The filters, if they are worth it for a text of this length.
    pub(super) fn filter(&self, aim: Aim, length: usize) -> Option<&Filter> {
        let Compiled { tree, groups, .. } = if aim == Aim::Deciding {
            self.deciding()
        } else {
            &self.whole
        };
        let is_worth_it =
            self.engine == Engine::Auto && length >= self.thresholds.prefilter.filtering;
        is_worth_it.then(|| {
            self.filters[aim as usize].get_or_init(|| {
                Filter::new(
                    tree,
                    groups,
                    aim,
                    self.perl_order,
                    self.decoding,
                    self.thresholds.prefilter,
                )
            })
        })
    }

    #[inline]
    pub(crate) fn unicode(&self) -> bool {
        self.whole.groups.unicode
    }
}
