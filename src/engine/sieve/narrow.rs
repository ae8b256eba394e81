//! Text past ASCII as one byte for each character, so that the sieve has only one kind of text.
//!
//! The byte tells which of the program's sets hold the character, and its low bits are a hash that
//! is equal for characters that a reference finds equal.

use super::program::BitProgram;
use crate::pattern::program::Alphabet;
use crate::simd::{Job, Lanes, Upcoming};
use crate::text::boundaries::Boundaries;
use crate::text::decoding::Decoding;
use crate::text::{ByteOffset, unicode};

/// The byte for a character that the scheme cannot express.
const INEXPRESSIBLE: u8 = 0xFF;
/// Plain text is checked and copied so many bytes at a time.
const STRETCH: usize = 256;

pub(super) struct Narrowing {
    alphabet: Alphabet,
    /// The letters that have characters past ASCII. A byte holds an index into these.
    letters: Vec<u32>,
    hash_bits: u32,
    folds: bool,
    decoding: Decoding,
    /// The bytes found so far for the first 65,536 characters, or 0.
    known: Box<[u8; 1 << 16]>,
    /// The same by the two bytes at which a character of one or two bytes starts.
    known_pairs: Box<[u8; 1 << 16]>,
    /// Boundaries with their byte offsets, on both sides of each stretch that is not all ASCII.
    milestones: Vec<(usize, usize)>,
    is_expressed: bool,
}

impl Narrowing {
    pub(super) fn new(program: &BitProgram) -> Narrowing {
        let alphabet = Alphabet::of(&program.sets);
        let letters = alphabet.wide_letters();
        // The bits that are not needed to tell the letters apart.
        let spare_bits = (127 / letters.len().max(1)).max(1).ilog2();
        let table = || vec![0; 1 << 16].try_into().expect("the length is right");
        Narrowing {
            alphabet,
            letters,
            hash_bits: if program.compares { spare_bits } else { 0 },
            folds: program.folds,
            decoding: program.decoding,
            known: table(),
            known_pairs: table(),
            milestones: Vec::new(),
            is_expressed: true,
        }
    }

    /// A character that is in the same sets as those that the byte stands for.
    pub(super) fn example(&self, byte: u8) -> Option<char> {
        let index = usize::from(byte & 0x7F) >> self.hash_bits;
        Some(self.alphabet.examples[*self.letters.get(index)? as usize])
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
        let key = match self.folds {
            true => unicode::fold(character, true),
            false => character,
        };
        let hash = key as usize % (1 << self.hash_bits);
        let byte = match self.letters.binary_search(&self.alphabet.letter(character)) {
            _ if character.is_ascii() => character as usize,
            Ok(index) if !key.is_ascii() => 0x80 + (index << self.hash_bits) + hash,
            _ => INEXPRESSIBLE.into(),
        };
        let byte = u8::try_from(byte).unwrap_or(INEXPRESSIBLE);
        if byte == INEXPRESSIBLE {
            self.is_expressed = false;
        } else if let Some(known) = self.known.get_mut(character as usize) {
            *known = byte;
        }
        byte
    }

    #[cold]
    fn learn_pair(&mut self, pair: [u8; 2]) -> u8 {
        let byte = self.byte(self.decoding.decode(&pair).0);
        self.known_pairs[usize::from(u16::from_le_bytes(pair))] =
            if byte == INEXPRESSIBLE { 0 } else { byte };
        byte
    }

    /// The byte offset of a boundary in the text that was last narrowed, going on from the
    /// milestones `passed` so far.
    #[inline(never)]
    pub(super) fn offset(&self, text: &[u8], boundary: usize, passed: &mut usize) -> ByteOffset {
        let ahead = self.milestones[*passed..].iter();
        *passed += ahead.take_while(|next| next.0 <= boundary).count();
        let (from, mut offset) = *self.milestones[..*passed].last().unwrap_or(&(0, 0));
        // After an even number of milestones the text is ASCII.
        if passed.is_multiple_of(2) {
            return ByteOffset(offset + boundary - from);
        }
        (from..boundary).for_each(|_| offset += unicode::decode(&text[offset..]).1);
        ByteOffset(offset)
    }
}

pub(super) struct Narrowed {
    pub(super) length: usize,
    /// Whether the text has bytes past ASCII.
    pub(super) is_wide: bool,
    pub(super) may_have_return: bool,
}

/// Copies `text` into `out`, narrowing it if need be. It fails if a character is inexpressible.
pub(super) struct Narrow<'n> {
    pub(super) program: &'n BitProgram,
    /// Made when it is first needed.
    pub(super) narrowing: &'n mut Option<Box<Narrowing>>,
    pub(super) text: &'n [u8],
    pub(super) out: &'n mut [u8],
    pub(super) upcoming: &'n Upcoming,
}

impl Job for Narrow<'_> {
    type Output = Option<Narrowed>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Option<Narrowed> {
        let (program, narrowing, text, out) = (self.program, self.narrowing, self.text, self.out);
        let mut fetch = self.upcoming.share(text.len() / STRETCH);
        let (mut read, mut written, mut returns, mut is_wide) = (0, 0, 0, false);
        // Up to here the text is known to need a close look.
        let mut odd_until = 0;
        while let rest @ [_, ..] = &text[read..] {
            if read >= odd_until
                && let Some(stretch) = rest.first_chunk::<STRETCH>()
            {
                fetch();
                if is_plain(lanes, stretch) {
                    out[written..written + STRETCH].copy_from_slice(stretch);
                    (read, written) = (read + STRETCH, written + STRETCH);
                    continue;
                }
                odd_until = read + STRETCH;
            }
            let mut padded;
            let ahead: &[u8; 65] = match rest.first_chunk() {
                Some(ahead) => ahead,
                None => {
                    padded = [0; 65];
                    padded[..rest.len()].copy_from_slice(rest);
                    &padded
                }
            };
            let (block, size) = (super::window::block(ahead, 0), rest.len().min(64));
            returns |= lanes.equal_to(block, b'\r');
            let (has_high, was_wide) = (lanes.below(block, 0) != 0, is_wide);
            is_wide |= has_high;
            if !has_high || !program.unicode {
                out[written..written + 64].copy_from_slice(block);
                (read, written) = (read + size, written + size);
                continue;
            }
            let narrowing = narrowing.get_or_insert_with(|| Box::new(Narrowing::new(program)));
            if !was_wide {
                narrowing.milestones.clear();
                narrowing.is_expressed = true;
            }
            (written, read) = narrowing.block(lanes, ahead, rest, (written, read), out);
        }
        let is_lost = is_wide && narrowing.as_ref().is_some_and(|known| !known.is_expressed);
        (!is_lost).then_some(Narrowed {
            length: written,
            is_wide,
            may_have_return: returns != 0,
        })
    }
}

/// Whether the bytes are all ASCII, and none is a carriage return.
#[inline(always)]
fn is_plain(lanes: impl Lanes, stretch: &[u8; STRETCH]) -> bool {
    let mut odd = [0; 64];
    for block in stretch.as_chunks::<64>().0 {
        for (odd, &byte) in odd.iter_mut().zip(block) {
            *odd |= byte | if byte == b'\r' { 0xFF } else { 0 };
        }
    }
    lanes.below(&odd, 0) == 0
}

impl Narrowing {
    /// Narrows the characters that start in the first 64 bytes of `rest`, or all but the last. `from`
    /// is their boundary and byte offset; it gives those after them.
    #[inline(always)]
    fn block<L: Lanes>(
        &mut self,
        lanes: L,
        ahead: &[u8; 65],
        rest: &[u8],
        from: (usize, usize),
        out: &mut [u8],
    ) -> (usize, usize) {
        let out = &mut out[from.0..];
        let after = |written: usize, read: usize| (from.0 + written, from.1 + read);
        let block = ahead.first_chunk().expect("65 bytes hold 64");
        let (high, tails) = (lanes.below(block, 0), lanes.below(block, 0xC0u8 as i8));
        let leads = lanes.below(block, 0xE0u8 as i8) & !lanes.below(block, 0xC2u8 as i8);
        // Characters of one and two bytes alternate unpredictably, so this takes no branch on them.
        if high.count_ones() > 8 && high == leads | tails && tails == leads << 1 && rest.len() >= 64
        {
            let starts = !tails & !(leads & 1 << 63);
            // Eight at a time whether or not there are as many, which spares a branch for each.
            let mut left = starts;
            let pair = |at: u32| [ahead[at as usize & 63], ahead[(at as usize & 63) + 1]];
            let room: &mut [u8; 64] = out.first_chunk_mut().expect("a window is padded");
            for slots in room.as_chunks_mut::<8>().0 {
                for slot in slots {
                    let pair = u16::from_le_bytes(pair(left.trailing_zeros()));
                    *slot = self.known_pairs[usize::from(pair)];
                    left &= left.wrapping_sub(1);
                }
                if left == 0 {
                    break;
                }
            }
            if lanes.equal_to(room, 0).trailing_zeros() < starts.count_ones() {
                for (slot, at) in room.iter_mut().zip(Boundaries::ones(starts)) {
                    if *slot == 0 {
                        *slot = self.learn_pair(pair(at as u32));
                    }
                }
            }
            let to = after(starts.count_ones() as usize, 64 - (leads >> 63) as usize);
            self.milestones.push(from);
            self.milestones.push(to);
            return to;
        }
        let (mut read, mut written, size) = (0, 0, rest.len().min(64));
        while read < size {
            let ascii = ((high >> read).trailing_zeros() as usize).min(size - read);
            if ascii > 0 {
                out[written..written + ascii].copy_from_slice(&rest[read..read + ascii]);
                (read, written) = (read + ascii, written + ascii);
            } else {
                let (character, length) = self.decoding.decode(&rest[read..]);
                out[written] = self.byte(character);
                self.milestones.push(after(written, read));
                (read, written) = (read + length, written + 1);
                self.milestones.push(after(written, read));
            }
        }
        after(written, read)
    }
}
