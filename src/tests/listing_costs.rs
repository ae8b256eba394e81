//! What repeats cost, judging by steps and claimed memory at n, 2n and 4n: at worst with references
//! in lookaround, and for listing all of them in ordinary text.

use fastrand::Rng;

use super::repeats::fibonacci;
use crate::{Bound, Engine, Regex, RegexBuilder};

/// The exponents by which steps and memory grow over two doublings, and the last cost.
fn growth(n: usize, mut cost: impl FnMut(usize) -> (u64, usize)) -> (f64, f64, (u64, usize)) {
    let [once, twice, fourfold] = [n, 2 * n, 4 * n].map(&mut cost);
    let exponent = |small: f64, large: f64| (large.max(1.0) / small.max(1.0)).log2();
    let steps = exponent(twice.0 as f64, fourfold.0 as f64)
        .max(exponent(once.0 as f64, fourfold.0 as f64) / 2.0);
    (
        steps,
        exponent(once.1 as f64, fourfold.1 as f64) / 2.0,
        fourfold,
    )
}

fn a(count: usize) -> String {
    "a".repeat(count)
}

/// How many matches there are, and what listing them cost.
fn listing(regex: &Regex, text: &str) -> (usize, (u64, usize)) {
    let (mut scanner, mut spans) = (regex.scanner(), Vec::new());
    scanner.spans(text.as_bytes(), &mut spans).unwrap();
    (spans.len(), scanner.cost())
}

/// A pattern, and its text for each n.
type Family = (&'static str, fn(usize) -> String);

#[test]
fn references_in_lookaround_take_quadratic_time_and_linear_space() {
    let hard: [Family; 9] = [
        (r"(a+)(?=(?:a|aa)*b\1c)b", |n| a(n) + "b" + &a(n + 1) + "c"),
        (r"^(?:aa)*(a+)(?=(?:aa)*\1(?:aa)*$)", |n| a(2 * n + 1)),
        (r"(a+)(?!(?:a|aa)*\1)a*b", |n| a(n) + "c" + &a(n)),
        (r"(a+)(?!.*\1)a*b", |n| a(n) + "b" + &a(n)),
        (r"(.+)(?=\1\1\1)", fibonacci),
        (r"(.+)\1(?=\1(?=\1))", fibonacci),
        (r"^(?:aa)*(a+)(?:aa)*\1a(?=(?:\1\1|aa)*\1\1$)", |n| a(2 * n)),
        (r"^(?!.*(.+)\1\1)", fibonacci),
        (r"$(?<=^(?:aa)*(a+)(?:aa)*\1)", |n| a(2 * n + 1)),
    ];
    for (pattern, text) in hard {
        let mut builder = RegexBuilder::new(pattern);
        let regex = builder.engine(Engine::Interval).build().unwrap();
        assert_eq!(regex.bound(), Bound::Quadratic, "{pattern}");
        let (time, space, _) = growth(200, |n| {
            let mut scanner = regex.scanner();
            assert_eq!(scanner.is_match(text(n).as_bytes()), Ok(false), "{pattern}");
            scanner.cost()
        });
        assert!(
            time < 2.2 && space < 1.2,
            "{pattern}: {time:.2}, {space:.2}"
        );
    }
}

/// Random letters in which, every so often, a stretch is copied from far back or from just before.
fn genome(length: usize) -> String {
    let (mut rng, mut text) = (Rng::with_seed(1), Vec::new());
    while text.len() < length {
        text.extend((0..3000).map(|_| b"ACGT"[rng.usize(..4)]));
        let (size, far) = (rng.usize(20..600), rng.usize(..text.len() - 600));
        let from = if rng.bool() { far } else { text.len() - size };
        (0..rng.usize(1..4)).for_each(|_| text.extend_from_within(from..from + size));
    }
    String::from_utf8(text).unwrap()
}

/// Lines of words of very different frequencies, some of them past ASCII. Some lines come again.
fn prose(length: usize) -> String {
    let (mut rng, mut lines, mut size) = (Rng::with_seed(2), Vec::<String>::new(), 0);
    while size < length {
        let mut word = |_| {
            let rarity = rng.u32(1..17);
            format!(
                "{}{:x} ",
                ["w", "W", "é"][rng.usize(..3)],
                rng.u32(..1 << rarity)
            )
        };
        let line = (0..8).map(&mut word).collect::<String>() + "end\n";
        let (old, from) = (lines.len(), rng.usize(..=lines.len()));
        lines.push(line);
        if rng.u32(..20) == 0 {
            lines.extend_from_within(from..(from + rng.usize(1..9)).min(old + 1));
        }
        size += lines[old..].iter().map(String::len).sum::<usize>();
    }
    lines.concat()
}

#[test]
fn listing_every_repeat_takes_linear_time_and_memory() {
    let jobs: [Family; 36] = [
        (r"(.{20,})\1", genome),
        (r"(.+)\1", genome),
        (r"(.{10,500}?)\1{2,}", genome),
        (r"(.{30,}).{100,2000}\1", genome),
        (r"(.{30,})(?=.{0,30000}\1)", genome),
        (r"(.{100,})(?=.*\1)", genome),
        (r"(?i)(.{8,})(?=.*\1)", genome),
        (r"(.{40,}?).*?\1", genome),
        (r"(.{25,})(?=.*\1.*\1)", genome),
        (r"(?m)^([^\n]{30,})$(?=.*^\1$)", prose),
        (r"(?m)^((?:[^\n]*\n){3,})(?=.*^\1)", prose),
        (r"(?m)^([^\n]+)\n(?=(?:[^\n]*\n)*\1$)", prose),
        (r"(?m)^([^\n]+)\r?\n(?=([^\n]*\r?\n)*\1$)", prose),
        (r"(?m)^([^\n]+)\R(?=(?:[^\n]*\R)*\1$)", prose),
        (r"(?m)^([^\n]+)$(?=(?:\n[^\n]*)*\n\1$)", prose),
        (r"(?m)^([^\n]+)\n(?=(?:[^\n]+\n)*\1$)", prose),
        (r"\b(\w{4,})\b(?=(?:\W+\w+)*?\W+\1\b)", prose),
        (r"\b(\w+) (\w+)\b(?=.*\b\1 \2\b)", prose),
        (r"\b(\w+)\s+(\w+)\b(?=.*\b\1\s+\2\b)", prose),
        (r"(?i)\b(\w+) (\w+) (\w+)\b(?!.*\b\3\W+\2\W+\1\b)", prose),
        (r"(?m)^((?:[^\n]+\n){3})(?=.*^\1)", prose),
        (r"((?:[AT][CG]){5,})(?=.*\1)", genome),
        (r"(.{50,})(?=\1|.*A\1)", genome),
        (r"(.{50,})(?=.*\1)|(.{10,})\2", genome),
        (r"(?=(.{100,}).*\1).{100}", genome),
        (r"(?m)^([^\n]{20,})$(?<=^\1$.+)", prose),
        (r"\b(\w+)\b(?<!\b\1\b.+)", prose),
        (r"(.{100})(?<=\1.+)", genome),
        (r"(.{20,})(?=(?:...)*\1)", genome),
        (r"(?m)^((?:[^\n]*\n){10,})(?=.*^\1)", |n| {
            "a line of a log\n".repeat(n / 16)
        }),
        (r"(?i)\b(\w+)\b(?!.*\b\1\b)", prose),
        (r"end\n(\w+) (?!.*\n\1 )", prose),
        (r"(.{20,})(?=.*\1)", a),
        (r"(.{20,})\1+", |n| {
            genome(n / 2) + &"N".repeat(n / 2 + 1) + "A"
        }),
        (r"(.{20,})(?=.*\1)", fibonacci),
        (r"(.{20,}?)\1\1", fibonacci),
    ];
    for (pattern, text) in jobs {
        let regex = Regex::new(pattern).unwrap();
        let mut length = 0;
        let (time, _, (steps, memory)) = growth(50_000, |n| {
            let text = text(n);
            let (matches, cost) = listing(&regex, &text);
            assert!(matches > 0, "{pattern}");
            length = text.len();
            cost
        });
        // Where the cost is slight, it jumps at the size from which postings are built.
        let is_linear = time < 1.35 || steps < 4 * length as u64;
        assert!(
            is_linear && steps < 16 * length as u64,
            "{pattern}: {time:.2}, {steps}"
        );
        assert!(
            memory < 16 * length,
            "{pattern}: {memory} bytes for {length}"
        );
    }
}

#[test]
fn the_captures_of_a_loop_over_lines_cost_no_walk_to_each_copy() {
    let regex = Regex::new(r"(?m)^([^\n]+)\n(?=([^\n]*\n)*\1$)").unwrap();
    let (time, ..) = growth(100_000, |n| {
        let (text, mut scanner) = (prose(n), regex.scanner());
        assert!(!scanner.captures(text.as_bytes()).unwrap().is_empty());
        scanner.cost()
    });
    assert!(time < 1.35, "{time:.2}");
}

#[test]
fn memory_follows_what_can_repeat() {
    let text = genome(2_000_000);
    for pattern in [r"([ACGT]{30,100})\1\1", r"([ACGT]{500,})(?=.*\1)"] {
        let mut builder = RegexBuilder::new(pattern);
        let regex = builder.max_memory(text.len()).build().unwrap();
        assert!(listing(&regex, &text).0 > 0, "{pattern}");
    }
}
