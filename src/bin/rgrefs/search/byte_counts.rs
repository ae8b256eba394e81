//! One pass over a chunk that counts its lines and looks for NULs and for bytes beyond ASCII.
//!
//! The three questions together cost no more than loading the text from the cache does.

/// The loops run over this many independent lanes, which the compiler turns into vectors.
const LANES: usize = 64;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct ByteCounts {
    pub line_ends: usize,
    pub has_nul: bool,
    pub beyond_ascii: bool,
}

impl ByteCounts {
    #[allow(unsafe_code)]
    pub fn of(text: &[u8], line_end: u8) -> ByteCounts {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function needs.
            return unsafe { ByteCounts::with_avx2(text, line_end) };
        }
        ByteCounts::portably(text, line_end)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn with_avx2(text: &[u8], line_end: u8) -> ByteCounts {
        ByteCounts::portably(text, line_end)
    }

    #[inline(always)]
    fn portably(text: &[u8], line_end: u8) -> ByteCounts {
        let (rows, tail) = text.as_chunks::<LANES>();
        let mut counts = ByteCounts {
            line_ends: tail.iter().filter(|&&byte| byte == line_end).count(),
            has_nul: tail.contains(&0),
            beyond_ascii: !tail.is_ascii(),
        };
        // A lane counts in one byte.
        for rows in rows.chunks(u8::MAX.into()) {
            let (mut ends, mut least, mut all) = ([0u8; LANES], [u8::MAX; LANES], [0u8; LANES]);
            for row in rows {
                for (lane, &byte) in row.iter().enumerate() {
                    ends[lane] += u8::from(byte == line_end);
                    least[lane] = least[lane].min(byte);
                    all[lane] |= byte;
                }
            }
            counts.line_ends += ends.iter().map(|&count| usize::from(count)).sum::<usize>();
            counts.has_nul |= least.contains(&0);
            counts.beyond_ascii |= !all.is_ascii();
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_byte_is_seen_wherever_it_lies() {
        for length in [1, LANES - 1, LANES, LANES + 1, 255 * LANES + 3, 600 * LANES] {
            for (place, byte) in [
                (0, 0),
                (length / 2, 0x80),
                (length - 1, 0),
                (length - 1, 0xFF),
            ] {
                let mut text = vec![b'\n'; length];
                text[place] = byte;
                let expected = ByteCounts {
                    line_ends: length - 1,
                    has_nul: byte == 0,
                    beyond_ascii: byte != 0,
                };
                assert_eq!(ByteCounts::of(&text, b'\n'), expected);
                assert_eq!(ByteCounts::portably(&text, b'\n'), expected);
            }
        }
    }
}
