//! Text past ASCII as one byte for each character, so that the sieve has only one kind of text.
//!
//! The byte tells which of the recipe's sets hold the character, and its low bits are a hash that
//! is equal for characters that a reference finds equal.

use super::recipe::Recipe;
use crate::automaton::Alphabet;
use crate::engine::kernel::{Job, Lanes};
use crate::unicode;

/// The byte for a character that the scheme cannot express.
const INEXPRESSIBLE: u8 = 0xFF;

pub(super) struct Narrowing {
    alphabet: Alphabet,
    /// The letters that have characters past ASCII. A byte holds an index into these.
    letters: Vec<u32>,
    hash_bits: u32,
    folds: bool,
    /// The bytes found so far for the first 65,536 characters, or 0.
    known: Box<[u8; 1 << 16]>,
    /// Boundaries with their byte offsets, about 64 bytes apart.
    milestones: Vec<(usize, usize)>,
    is_expressed: bool,
}

impl Narrowing {
    pub(super) fn new(recipe: &Recipe) -> Narrowing {
        let alphabet = Alphabet::of(&recipe.sets);
        let letters = alphabet.wide_letters();
        let hash_bits = if recipe.compares {
            (127 / letters.len()).max(1).ilog2()
        } else {
            0
        };
        let known = vec![0; 1 << 16].try_into().expect("the length is right");
        Narrowing {
            alphabet,
            letters,
            hash_bits,
            folds: recipe.folds,
            known,
            milestones: Vec::new(),
            is_expressed: true,
        }
    }

    /// A character that is in the same sets as those that the byte stands for.
    pub(super) fn example(&self, byte: u8) -> Option<char> {
        let letter = self
            .letters
            .get(usize::from(byte & 0x7F) >> self.hash_bits)?;
        Some(self.alphabet.examples[*letter as usize])
    }

    /// The bits of a byte past ASCII that do not depend on case.
    pub(super) fn caseless_bits(&self) -> u8 {
        0x80 | ((1 << self.hash_bits) - 1)
    }

    #[inline(always)]
    fn byte(&mut self, character: char) -> u8 {
        match self.known.get(character as usize) {
            Some(&byte @ 1..) => byte,
            _ => self.learn(character),
        }
    }

    #[cold]
    fn learn(&mut self, character: char) -> u8 {
        let key = if self.folds {
            unicode::fold(character, true)
        } else {
            character
        };
        let byte = match self.letters.binary_search(&self.alphabet.letter(character)) {
            _ if character.is_ascii() => character as u8,
            Ok(index) if !key.is_ascii() => u8::try_from(
                0x80 + (index << self.hash_bits) + key as usize % (1 << self.hash_bits),
            )
            .unwrap_or(INEXPRESSIBLE),
            _ => INEXPRESSIBLE,
        };
        self.is_expressed &= byte != INEXPRESSIBLE;
        if let Some(known) = self
            .known
            .get_mut(character as usize)
            .filter(|_| byte != INEXPRESSIBLE)
        {
            *known = byte;
        }
        byte
    }

    /// The byte offset of a boundary in the text that was last narrowed.
    pub(super) fn offset(&self, text: &[u8], boundary: usize) -> usize {
        let (from, mut offset) = self.milestones[self
            .milestones
            .partition_point(|milestone| milestone.0 <= boundary)
            - 1];
        if text[offset..offset + boundary - from].is_ascii() {
            return offset + boundary - from;
        }
        (from..boundary).for_each(|_| offset += unicode::decode(&text[offset..]).1);
        offset
    }
}

/// Narrows `text` into `out`, and gives the number of characters, unless one is inexpressible.
pub(super) struct Narrow<'n> {
    pub(super) narrowing: &'n mut Narrowing,
    pub(super) text: &'n [u8],
    pub(super) out: &'n mut [u8],
}

impl Job for Narrow<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Option<usize> {
        let Narrow {
            narrowing,
            text,
            out,
        } = self;
        narrowing.milestones.clear();
        narrowing.is_expressed = true;
        let (mut read, mut written) = (0, 0);
        while read < text.len() {
            narrowing.milestones.push((written, read));
            if let (Some(ahead), Some(room)) = (
                text[read..].first_chunk::<65>(),
                out[written..].first_chunk_mut::<64>(),
            ) {
                let block = ahead.first_chunk().expect("65 bytes hold 64");
                let (high, tails) = (lanes.below(block, 0), lanes.below(block, 0xC0u8 as i8));
                let leads = lanes.below(block, 0xE0u8 as i8) & !lanes.below(block, 0xC2u8 as i8);
                if high == 0 {
                    *room = *block;
                    (read, written) = (read + 64, written + 64);
                    continue;
                }
                // Characters of one and two bytes alternate unpredictably, so this takes no branch.
                if high == leads | tails && tails == leads << 1 {
                    let starts = !tails & !(leads & 1 << 63);
                    for (slot, at) in room
                        .iter_mut()
                        .zip(crate::boundaries::Boundaries::ones(starts))
                    {
                        let (first, second) =
                            (u32::from(ahead[at & 63]), u32::from(ahead[(at & 63) + 1]));
                        let value = std::hint::select_unpredictable(
                            first < 0x80,
                            first,
                            (first & 0x1F) << 6 | second & 0x3F,
                        );
                        *slot = narrowing.byte(char::from_u32(value & 0x7FF).unwrap_or_default());
                    }
                    (read, written) = (
                        read + 64 - (leads >> 63) as usize,
                        written + starts.count_ones() as usize,
                    );
                    continue;
                }
            }
            let end = text.len().min(read + 64);
            while read < end {
                let (character, length) = unicode::decode(&text[read..]);
                out[written] = narrowing.byte(character);
                (read, written) = (read + length, written + 1);
            }
        }
        narrowing.is_expressed.then_some(written)
    }
}
