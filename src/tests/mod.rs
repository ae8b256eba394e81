//! Tests that need the crate's insides: every engine, filter and rewrite against a plain matcher,
//! and the bounds by counting steps.

mod agreement;
mod bounds;
mod chunks;
mod examples;
mod filters;
mod listing_costs;
mod plain;
mod random;
mod repeats;
