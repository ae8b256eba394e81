//! Characters that no set of a pattern tells apart are one letter.

use rustc_hash::FxHashMap;

use super::Sets;

pub(crate) type Letter = u32;

pub(crate) struct Alphabet {
    low: [Letter; 256],
    /// Where each stretch of characters starts, and its letter.
    stretches: Vec<(u32, Letter)>,
    /// One character of each letter.
    pub(crate) examples: Vec<char>,
}

impl Alphabet {
    pub(crate) fn of(sets: &Sets) -> Alphabet {
        let after = |end: char| {
            if end == '\u{D7FF}' {
                0xE000
            } else {
                u32::from(end) + 1
            }
        };
        let edges = sets
            .classes()
            .flat_map(|class| class.iter())
            .flat_map(|range| [u32::from(range.start()), after(range.end())]);
        let mut stretches: Vec<(u32, Letter)> = edges
            .chain([0])
            .filter(|&start| start <= u32::from(char::MAX))
            .map(|start| (start, 0))
            .collect();
        stretches.sort_unstable();
        stretches.dedup();
        // Each set splits the letters so far into members and others.
        let (mut members, mut unused) = (FxHashMap::default(), 0);
        for class in sets.classes() {
            members.clear();
            for range in class.iter() {
                let first =
                    stretches.partition_point(|&(start, _)| start < u32::from(range.start()));
                for (_, letter) in stretches[first..]
                    .iter_mut()
                    .take_while(|(start, _)| *start <= u32::from(range.end()))
                {
                    *letter = *members.entry(*letter).or_insert_with(|| {
                        unused += 1;
                        unused
                    });
                }
            }
        }
        let mut examples = Vec::new();
        members.clear();
        for (start, letter) in &mut stretches {
            *letter = *members.entry(*letter).or_insert_with(|| {
                examples.push(char::from_u32(*start).expect("a stretch starts at a character"));
                examples.len() as Letter - 1
            });
        }
        let low = std::array::from_fn(|byte| search(&stretches, byte as u32));
        Alphabet {
            low,
            stretches,
            examples,
        }
    }

    /// The letters that have a character past ASCII, sorted.
    pub(crate) fn wide_letters(&self) -> Vec<Letter> {
        let wide = self
            .stretches
            .iter()
            .filter(|stretch| stretch.0 > 0x80)
            .map(|stretch| stretch.1);
        let mut letters: Vec<Letter> = wide.chain([self.low[0x80]]).collect();
        letters.sort_unstable();
        letters.dedup();
        letters
    }

    #[inline]
    pub(crate) fn letter(&self, symbol: char) -> Letter {
        self.low
            .get(symbol as usize)
            .copied()
            .unwrap_or_else(|| search(&self.stretches, symbol.into()))
    }
}

fn search(stretches: &[(u32, Letter)], symbol: u32) -> Letter {
    stretches[stretches.partition_point(|&(start, _)| start <= symbol) - 1].1
}
