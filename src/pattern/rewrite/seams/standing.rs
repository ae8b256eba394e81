//! What is known, at a point of the pattern, of where a search can stand at a seam.

/// How far a part of the pattern may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    OneInput,
    /// Across seams, in a lookahead.
    Ahead,
    /// Across seams, in a lookbehind, which must end just where it was asked.
    Behind,
}

/// The boundaries of a seam at which a search can stand at some point of the pattern.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub(super) before: bool,
    pub(super) within: bool,
    /// Or at the start of the text.
    pub(super) after: bool,
    /// Before a seam on one way and after it on another that is otherwise the same, as after
    /// `[\s\S]*`. What fails on one side for want of the other needs no help.
    pub(super) both_sides: bool,
}

impl Standing {
    pub(super) fn or(self, other: Standing) -> Standing {
        Standing {
            before: self.before || other.before,
            within: self.within || other.within,
            after: self.after || other.after,
            both_sides: self.both_sides || other.both_sides,
        }
    }

    /// For a part that chooses among ways, and so must choose rightly on either side alone.
    pub(super) fn apart(self) -> Standing {
        Standing {
            before: self.before || self.both_sides,
            after: self.after || self.both_sides,
            both_sides: false,
            ..self
        }
    }
}

/// What a part can do from within a seam, where a newline is next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FromWithin {
    Fail,
    MatchNothing,
    MatchText,
}
