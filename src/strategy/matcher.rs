//! A pattern in every form that an engine needs. It never changes, and threads share it.
//!
//! Each form is made when it is first needed, so a search that the filters or the backtracker
//! settle pays for no automaton.

use std::sync::{Arc, OnceLock};

use super::fingerprints::Fingerprints;
use super::list::List;
use super::prefilter::Filter;
use super::thresholds::{LARGEST_INDEXED, LARGEST_SWEPT, LARGEST_TRIMMED, Thresholds};
use super::wanted::Wanted;
use crate::engine::automaton::{self, Graph, Refusal};
use crate::engine::backtrack::Knowledge;
use crate::engine::index::Plan;
use crate::engine::sieve::Aim;
use crate::meter::{Limits, Meter, Outcome};
use crate::pattern::analysis::{self, Groups};
use crate::pattern::program::{self, Liveness, Program};
use crate::pattern::rewrite::{self, Combined, Joined, Numbering};
use crate::pattern::syntax::{Node, Spelled};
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
    /// By whether matches overlap, and whether every capture is wanted.
    plans: [[OnceLock<Option<Plan>>; 2]; 2],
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
            plans: Default::default(),
        }
    }

    #[inline]
    pub(super) fn program(&self) -> &Program {
        self.program.get_or_init(|| {
            let factored = rewrite::factor(&self.tree, self.groups.unicode);
            program::compile(factored.as_ref().unwrap_or(&self.tree), &self.groups)
        })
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

    /// Makes the graph, unless it is there or is of no use, under a record's limits.
    pub(super) fn unfold(&self, engine: Engine, meter: &mut Meter) -> Outcome<()> {
        if self.graph.get().is_none() && self.may_use_graph(engine) {
            let graph = automaton::unfold(self.program(), &self.groups, self.liveness(), meter)?;
            self.graph.get_or_init(|| graph);
        }
        Ok(())
    }

    pub(super) fn graph(&self) -> Result<&Graph, Refusal> {
        let graph = self.graph.get_or_init(|| {
            let meter = &mut Meter::new(Limits::default());
            automaton::unfold(self.program(), &self.groups, self.liveness(), meter)
                .unwrap_or(Err(Refusal::TooLarge))
        });
        graph.as_ref().map_err(|refusal| *refusal)
    }

    /// Whether an earlier record has needed the graph, and there was one.
    pub(super) fn is_known_to_have_graph(&self) -> bool {
        matches!(self.graph.get(), Some(Ok(_)))
    }

    fn may_use_graph(&self, engine: Engine) -> bool {
        match engine {
            Engine::Auto => self.program().insts.len() <= LARGEST_SWEPT || !self.has_few_values(),
            Engine::Interval => true,
            Engine::General => false,
        }
    }

    /// The graph, if the interval engine is the one that carries the bound.
    pub(super) fn graph_for(&self, engine: Engine) -> Option<&Graph> {
        let is_general =
            !self.may_use_graph(engine) || (engine == Engine::Auto && self.needs_general_engine());
        if is_general { None } else { self.graph().ok() }
    }
}

pub(crate) struct Matcher {
    pub(super) whole: Compiled,
    /// A smaller pattern that the same records match.
    pub(super) trimmed: Option<Compiled>,
    /// The groups that stand for several which are always copied together.
    pub(super) joined: Vec<Joined>,
    /// By [`Aim`].
    filters: [OnceLock<Filter>; 2],
    list: OnceLock<Option<Box<List>>>,
    pub(super) fingerprints: OnceLock<Fingerprints>,
    pub(super) engine: Engine,
    pub(super) limits: Limits,
    pub(super) thresholds: Thresholds,
    pub(super) perl_order: bool,
    /// Whether it has `\G`, so that a filter can tell only where a record's first match starts.
    pub(super) has_search_start: bool,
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
        let mut node = rewrite::write_out_calls(node);
        rewrite::merge_symbols(&mut node, unicode);
        rewrite::require_copied_groups(&mut node);
        rewrite::separate_branches(&mut node, unicode);
        let joined = rewrite::join_groups(&mut node, unicode);
        let trimmed = if engine == Engine::Auto && analysis::size(&node) <= LARGEST_TRIMMED {
            rewrite::trim(&node)
        } else {
            None
        };
        let trimmed = trimmed.map(|tree| Compiled::new(tree, unicode));
        Matcher {
            has_search_start: node.any(&|node| *node == Node::SearchStart),
            whole: Compiled::new(node, unicode),
            trimmed,
            joined,
            filters: Default::default(),
            fingerprints: OnceLock::new(),
            list: OnceLock::new(),
            engine,
            limits,
            thresholds,
            perl_order,
            numberings,
            spelled,
            decoding,
        }
    }

    /// A matcher with the same settings for some patterns of a list.
    pub(super) fn part(&self, node: Node) -> Matcher {
        let pattern = Combined {
            node,
            numberings: Vec::new(),
            perl_order: self.perl_order,
            spelled: self.spelled,
            decoding: self.decoding,
        };
        Matcher::new(
            pattern,
            self.unicode(),
            self.engine,
            self.limits,
            self.thresholds,
        )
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
    ///
    /// Groups that are short or have few values get one only for `overlapping` matches, where the
    /// other engines would compare a long row of copies again from each of its starts.
    #[inline]
    pub(super) fn plan<'m>(&self, form: &'m Compiled, wanted: Wanted) -> Option<&'m Plan> {
        let make = || {
            let (mut limits, kernel) = (self.thresholds.index, self.thresholds.prefilter.kernel());
            limits.capture *= usize::from(!wanted.overlapping);
            let is_allowed =
                self.engine != Engine::General && analysis::size(&form.tree) <= LARGEST_INDEXED;
            is_allowed
                .then(|| Plan::of(&form.tree, &form.groups, wanted.captures, limits, kernel))?
        };
        let plan = &form.plans[usize::from(wanted.overlapping)][usize::from(wanted.captures)];
        plan.get_or_init(make).as_ref()
    }

    /// Whether an index serves records of any length. A pattern that captures only at the record's
    /// start often needs none.
    #[inline]
    pub(super) fn is_indexable(&self, is_deciding: bool) -> bool {
        let form = self.form(is_deciding);
        let gets_on = |plan: &Plan| !form.program().anchored || plan.seeks_leads;
        self.engine == Engine::Auto && self.plan(form, Wanted::default()).is_some_and(gets_on)
    }

    /// Whether a record of this length goes straight to the search with an index.
    #[inline]
    pub(super) fn indexes(&self, is_deciding: bool, length: usize) -> bool {
        length >= self.thresholds.indexing && self.is_indexable(is_deciding)
    }

    /// Whether the matches of a record of this length are listed with an index, unless the sieve
    /// finds them in pieces. To list them twice would then be costly.
    pub(crate) fn indexes_long(&self, length: usize) -> bool {
        length > self.thresholds.prefilter.long
            && self.list().is_none()
            && self.indexes(false, length)
    }

    /// Whether filters are worth it for a text of this length. They learn from earlier records, on
    /// which a count of steps must not depend.
    #[inline]
    fn filters(&self, length: usize) -> bool {
        length >= self.thresholds.prefilter.filtering
            && self.engine == Engine::Auto
            && self.limits.steps.is_none()
    }

    #[inline]
    pub(super) fn filter(&self, aim: Aim, length: usize) -> Option<&Filter> {
        let filter = &self.filters[aim as usize];
        match self.filters(length) {
            true => Some(filter.get_or_init(|| Filter::new(self, aim))),
            false => filter.get().filter(|filter| filter.is_always_worth_it()),
        }
    }

    /// The pattern as a list, if it is too large for one filter. That pays on the shortest text.
    #[inline]
    pub(super) fn list(&self) -> Option<&List> {
        let make = || {
            self.filters(usize::MAX)
                .then(|| List::of(self))?
                .map(Box::new)
        };
        self.list.get_or_init(make).as_deref()
    }

    #[inline]
    pub(crate) fn unicode(&self) -> bool {
        self.whole.groups.unicode
    }
}
