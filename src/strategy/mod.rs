//! The one chooser: a pattern's compiled forms, the order of the stages, and every threshold.

mod bound;
mod cascade;
mod explain;
mod fingerprints;
mod indexed;
mod list;
mod matcher;
mod members;
mod prefilter;
mod router;
mod searcher;
mod stats;
mod thresholds;
mod walk;
mod wanted;
mod waves;

pub use bound::Bound;
pub use matcher::Engine;
pub(crate) use matcher::Matcher;
pub(crate) use searcher::Searcher;
pub use stats::Stats;
pub(crate) use thresholds::Thresholds;
pub use wanted::Wanted;
