//! Every kernel that can run here does what [`Lanes`] says, for every byte in every place.

use super::{
    ByteSet, Bytes, Job, Kernel, Lanes, Nibbles, Ranges, first_of, last_of, may_have_pair, nearby,
};

fn word(test: impl Fn(usize) -> bool) -> u64 {
    (0..64).fold(0, |word, index| word | u64::from(test(index)) << index)
}

struct Check;

impl Job for Check {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        for (start, value) in (0..=255).flat_map(|start| (0..=255).map(move |byte| (start, byte))) {
            let block = |step: u8| -> Bytes {
                std::array::from_fn(|index| (index as u8).wrapping_mul(step).wrapping_add(start))
            };
            let blocks = [block(1), block(value), block(37)];
            let [a, b, _] = &blocks;
            assert_eq!(lanes.equal(a, b), word(|index| a[index] == b[index]));
            assert_eq!(lanes.equal_to(a, value), word(|index| a[index] == value));
            let bound = value as i8;
            assert_eq!(
                lanes.below(a, bound),
                word(|index| (a[index] as i8) < bound)
            );
            let (first, last) = (value.min(start ^ 0x55), value.max(start ^ 0x55));
            let is_between = |index: usize| (first..=last).contains(&b[index]);
            assert_eq!(lanes.between(b, first, last), word(is_between));
            let is_member = |byte: u8| byte.wrapping_mul(value | 1) % 7 < 3;
            let set = ByteSet::of(is_member);
            assert_eq!(lanes.within(a, &set), word(|index| is_member(a[index])));
            let mut tables = [Nibbles::default(); 3];
            for index in 0..36 {
                tables[index % 3].insert(blocks[index % 3][index / 3 * 5], index / 3 % 8);
            }
            let buckets =
                |index| (0..3).fold(!0, |all, nth| all & tables[nth].get(blocks[nth][index]));
            let shared = lanes.share_bucket(blocks.each_ref(), &tables);
            assert_eq!(shared, word(|index| buckets(index) != 0));
        }
    }
}

#[test]
fn every_kernel_keeps_the_contract() {
    Kernel::available().for_each(|kernel| kernel.run(Check));
}

#[test]
fn runs_and_pairs_are_found_from_every_place() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in 0..90 {
        let text: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        let stops = [(); 3].map(|()| rng.u8(..));
        let is_member = |byte: u8| stops.iter().all(|stop| stop.abs_diff(byte) > 5);
        let ranges = Ranges::of(u8::MAX, is_member).unwrap();
        for at in 0..=length {
            let run = text[at..]
                .iter()
                .take(16)
                .take_while(|&&byte| is_member(byte));
            assert_eq!(ranges.run(&text, at), (length >= 16).then(|| run.count()));
        }
        for at in 3..length {
            let (places, pair) = (length - 3, [(0, text[at - 3]), (3, text[at] ^ rng.u8(..2))]);
            let is_there = |place: usize| {
                pair.iter()
                    .all(|&(offset, byte)| text[place + offset] == byte)
            };
            assert_eq!(
                may_have_pair(&text, places, pair),
                (0..places).any(is_there)
            );
        }
    }
    assert!(Ranges::of(u8::MAX, |byte| byte % 50 == 0).is_none());
}

#[test]
fn nearby_bytes_are_found_in_every_span() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in (0..40).chain([100, 170]) {
        let rarity = rng.u8(4..200);
        let text: Vec<u8> = (0..length).map(|_| rng.u8(..rarity)).collect();
        for span in (0..=length).flat_map(|end| (0..=end).map(move |start| start..end)) {
            let [a, b, c] = [(); 3].map(|()| rng.u8(..4));
            let first = |wanted: &[u8]| span.clone().find(|&at| wanted.contains(&text[at]));
            assert_eq!(first_of(&text, span.clone(), [a]), first(&[a]));
            assert_eq!(first_of(&text, span.clone(), [a, b]), first(&[a, b]));
            assert_eq!(first_of(&text, span.clone(), [a, b, c]), first(&[a, b, c]));
            let last = span.clone().rfind(|&at| [a, b].contains(&text[at]));
            assert_eq!(last_of(&text, span.clone(), [a, b]), last);
        }
        for block in text.as_chunks().0 {
            let expected = word(|index| index < 16 && block[index] < 2);
            assert_eq!(u64::from(nearby::portable_hits(block, [0, 1])), expected);
        }
    }
}
