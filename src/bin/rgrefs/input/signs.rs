//! Signs, met while an input is read or searched, that its results may not be what was wanted.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Any thread may raise one. They are complete once the whole input has been searched.
#[derive(Default)]
pub struct Signs {
    /// BGZF data ends without the empty block that closes it.
    pub unclosed_bgzf: Sign,
    /// A sequence has lower case, which the pattern does not allow for.
    pub lower_case: Sign,
    /// It took no part in a search across inputs.
    pub left_out_as_binary: Sign,
}

#[derive(Default)]
pub struct Sign(AtomicBool);

impl Sign {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}
