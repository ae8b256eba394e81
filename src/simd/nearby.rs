//! Finding bytes that are most likely near, with no call and no choice of kernel.
//!
//! The backtracker looks for the end of a run or the start of a copy many times in each record, and
//! mostly finds it within a word or two. `memchr` takes longer than that to set out.

use std::ops::Range;

/// After so many bytes `memchr` takes over.
const NEAR: usize = 64;

/// Which of the bytes are among the wanted ones.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn hits<const N: usize>(block: &[u8; 16], wanted: [u8; N]) -> u32 {
    use std::arch::x86_64::*;
    // SAFETY: the target has SSE2, and any 16 bytes are a vector.
    unsafe {
        let block = std::mem::transmute::<[u8; 16], __m128i>(*block);
        let mut any = _mm_setzero_si128();
        for byte in wanted {
            any = _mm_or_si128(any, _mm_cmpeq_epi8(block, _mm_set1_epi8(byte as i8)));
        }
        _mm_movemask_epi8(any) as u32
    }
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
use portable_hits as hits;

#[allow(dead_code, reason = "some targets have their own")]
#[inline(always)]
pub(super) fn portable_hits<const N: usize>(block: &[u8; 16], wanted: [u8; N]) -> u32 {
    let mut flags = [0; 64];
    for (flag, byte) in flags.iter_mut().zip(block) {
        *flag = wanted
            .iter()
            .fold(0, |any, wanted| any | u8::from(wanted == byte));
    }
    super::gather(&flags, 0) as u32
}

/// A set of bytes that is a few ranges, each as its first byte and how many follow that.
#[derive(Clone, Copy)]
pub(crate) struct Ranges([[[u8; 16]; 2]; 4]);

impl Ranges {
    /// The bytes up to `last` that pass a test, unless those are none or too many ranges.
    pub(crate) fn of(last: u8, test: impl Fn(u8) -> bool) -> Option<Ranges> {
        let bytes = Vec::from_iter(0..=last);
        let stretches = bytes.chunk_by(|&one, &other| test(one) == test(other));
        let mut ranges = stretches
            .filter(|stretch| test(stretch[0]))
            .map(|stretch| [[stretch[0]; 16], [(stretch.len() - 1) as u8; 16]]);
        let first = ranges.next()?;
        let [second, third, fourth] = [(); 3].map(|()| ranges.next().unwrap_or(first));
        ranges
            .next()
            .is_none()
            .then_some(Ranges([first, second, third, fourth]))
    }

    /// How many members stand in a row from a place on, up to 16, unless the text has fewer bytes.
    #[inline(always)]
    pub(crate) fn run(&self, text: &[u8], at: usize) -> Option<usize> {
        let from = at.min(text.len().checked_sub(16)?);
        let block = text[from..].first_chunk::<16>()?;
        // By how much each byte misses the nearest range. The compiler makes vector code of this.
        let mut misses = [u8::MAX; 16];
        for [first, more] in &self.0 {
            for index in 0..16 {
                let miss = block[index]
                    .wrapping_sub(first[index])
                    .saturating_sub(more[index]);
                misses[index] = misses[index].min(miss);
            }
        }
        Some((hits(&misses, [0]) >> (at - from)).trailing_ones() as usize)
    }
}

/// Whether two bytes stand at their offsets from one of the first so many places of a text. With
/// more than 96 places it says yes unseen. It seldom branches on their number, which could not be
/// predicted.
#[inline(always)]
pub(crate) fn may_have_pair(text: &[u8], places: usize, pair: [(usize, u8); 2]) -> bool {
    let [(one, first), (other, second)] = pair;
    if places == 0 || places > 96 {
        return places > 0;
    }
    let (ones, others) = (&text[one..][..places], &text[other..][..places]);
    let Some(last) = places.checked_sub(16) else {
        return (0..places).any(|place| ones[place] == first && others[place] == second);
    };
    let mut found = 0;
    for sixth in 0..6 {
        let start = last.min(16 * sixth);
        if let (Some(ones), Some(others)) =
            (ones[start..].first_chunk(), others[start..].first_chunk())
        {
            found |= hits(ones, [first]) & hits(others, [second]);
        }
    }
    found != 0
}

/// The first place in the span that has one of up to three bytes. It may read the text outside the span.
#[inline(always)]
pub(crate) fn first_of<const N: usize>(
    text: &[u8],
    Range { start, end }: Range<usize>,
    wanted: [u8; N],
) -> Option<usize> {
    debug_assert!(start <= end && end <= text.len());
    let Some(last) = text.last_chunk() else {
        return (start..end).find(|&at| wanted.contains(&text[at]));
    };
    let mut at = start;
    while at < end {
        let found = match text[at..].first_chunk() {
            _ if at >= start + NEAR => return Some(at + first_far(&text[at..end], &wanted)?),
            Some(block) => hits(block, wanted),
            None => hits(last, wanted) >> (at + 16 - text.len()),
        };
        if found != 0 {
            return Some(at + found.trailing_zeros() as usize).filter(|&at| at < end);
        }
        at += 16;
    }
    None
}

/// The last that has one of two, which may be equal.
#[inline(always)]
pub(crate) fn last_of(
    text: &[u8],
    Range { start, end }: Range<usize>,
    wanted: [u8; 2],
) -> Option<usize> {
    debug_assert!(start <= end && end <= text.len());
    let Some(first) = text.first_chunk() else {
        return (start..end).rfind(|&at| wanted.contains(&text[at]));
    };
    let mut at = end;
    while at > start {
        let found = match text[..at].last_chunk() {
            _ if at + NEAR <= end => return Some(start + last_far(&text[start..at], wanted)?),
            Some(block) => hits(block, wanted),
            None => hits(first, wanted) << (16 - at) & 0xFFFF,
        };
        if found != 0 {
            return Some(at + found.ilog2() as usize - 16).filter(|&at| at >= start);
        }
        at = at.saturating_sub(16);
    }
    None
}

fn first_far(text: &[u8], wanted: &[u8]) -> Option<usize> {
    match *wanted {
        [a] => memchr::memchr(a, text),
        [a, b] if a == b => memchr::memchr(a, text),
        [a, b] => memchr::memchr2(a, b, text),
        [a, b, c] if a == b => memchr::memchr2(b, c, text),
        [a, b, c] => memchr::memchr3(a, b, c, text),
        _ => unreachable!("one to three bytes are wanted"),
    }
}

fn last_far(text: &[u8], [a, b]: [u8; 2]) -> Option<usize> {
    match a == b {
        true => memchr::memrchr(a, text),
        false => memchr::memrchr2(a, b, text),
    }
}
