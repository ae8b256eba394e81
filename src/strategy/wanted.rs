//! What a listing of a record's matches is asked for.

/// What a walk is to give.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    /// Each match's groups and copies.
    pub captures: bool,
    /// The matches from every start.
    pub overlapping: bool,
    /// The caller is likely to stop after one match.
    pub only_first: bool,
}
