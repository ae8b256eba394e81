//! Asking for memory before it is read, so that the wait overlaps with other work.

use std::cell::Cell;

/// A pass asks for one cache line with each 256 bytes that it works on. Requests that come much
/// faster hold the pass up, so a text is fetched in four passes.
const LINE: usize = 64;

/// A hint that the memory at this address will soon be read. It reads nothing, so any address will do.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: the target has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    let _ = address;
}

/// The addresses of text that is read next, which passes over the present text fetch as they go.
#[derive(Default)]
pub(crate) struct Upcoming {
    next: Cell<usize>,
    end: usize,
}

impl Upcoming {
    /// As many bytes as `text` has, from its end on.
    #[inline]
    pub(crate) fn after(text: &[u8]) -> Upcoming {
        let start = text.as_ptr_range().end.addr();
        Upcoming {
            next: Cell::new(start),
            end: start.saturating_add(text.len()),
        }
    }

    /// For a pass over so many blocks of 256 bytes, what it has to call at each.
    #[inline(always)]
    pub(crate) fn share(&self, blocks: usize) -> impl FnMut() + use<> {
        let mut address = self.next.get();
        let pace = if address < self.end { LINE } else { 0 };
        self.next.set(address.saturating_add(blocks * pace));
        move || {
            prefetch::<u8>(std::ptr::without_provenance(address));
            address = address.wrapping_add(pace);
        }
    }
}
