//! One match with its captures, from what the interval engine knows of the record.
//!
//! That engine shows where matches start and where groups can open. With that the general engine
//! finds one match in O(n²m): it tries at most n captures for each block.

use crate::engine::automaton::Graph;
use crate::engine::backtrack::{General, Knowledge};
use crate::engine::interval::Interval;
use crate::engine::{Found, Goal, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::strategy::matcher::Matcher;
use crate::text::Text;

/// Finds the match from the query's one start, which the interval engine has found.
pub(super) fn find(
    (matcher, graph): (&Matcher, &Graph),
    interval: &mut Interval,
    (general, found): (&mut General, &mut Found),
    text: Text,
    query: Query,
    meter: &mut Meter,
) -> Outcome<bool> {
    let (compiled, start) = (&matcher.whole, query.starts.0);
    let mut follow = |interval: &Interval, goal: Goal, mut budget: usize, meter: &mut Meter| {
        let guide = interval.guide(graph, matches!(goal, Goal::EndingAt(_)));
        let knowledge = Knowledge {
            guide: Some(&guide),
            ..compiled.knowledge()
        };
        let query = Query {
            hints: None,
            goal,
            ..query
        };
        let mut search = general.begin(compiled.program(), knowledge, text, query);
        search.resume(&mut budget, meter, found)
    };
    let budget = match query.goal {
        Goal::First => usize::MAX,
        _ => matcher.thresholds.longest_budget(text.len()),
    };
    if let verdict @ (Verdict::Found | Verdict::Absent) =
        follow(interval, query.goal, budget, meter)?
    {
        return Ok(verdict == Verdict::Found);
    }
    let Some(end) = interval.longest_end(graph, text, start, meter)? else {
        return Ok(false);
    };
    if query.captures {
        interval.lead_to(graph, text, Some(end), meter)?;
        return Ok(follow(interval, Goal::EndingAt(end), usize::MAX, meter)? == Verdict::Found);
    }
    (found.origin, found.span) = (start, start..end);
    Ok(true)
}
