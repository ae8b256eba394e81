//! What repeats cost, judging by steps and claimed memory at n, 2n and 4n: at worst with references
//! in lookaround, and for listing all of them in ordinary text.

use fastrand::Rng;

use super::repeats::fibonacci;
use crate::{Bound, Engine, ErrorKind, Regex, RegexBuilder};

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
    take_linear_time(&jobs, 16);
}

/// Checks that listing takes linear time and memory, and at most so many steps a symbol.
fn take_linear_time(jobs: &[Family], most: u64) {
    let mut slow = Vec::new();
    for &(pattern, text) in jobs {
        let regex = Regex::new(pattern).unwrap();
        let mut length = 0;
        let (time, _, (steps, memory)) = growth(50_000, |n| {
            let text = text(n);
            let (matches, cost) = listing(&regex, &text);
            assert!(matches > 0, "{pattern}");
            length = text.len() as u64;
            cost
        });
        // Where the cost is slight, it leaps at the size from which a table is built.
        let is_linear = time < 1.35 || steps < 8 * length;
        if !is_linear || steps >= most * length || memory as u64 >= 16 * length {
            slow.push(format!(
                "{pattern}: n^{time:.2}, {steps} steps and {memory} bytes for {length}"
            ));
        }
    }
    assert!(slow.is_empty(), "{}", slow.join("\n"));
}

/// Many copies of one unit, each with a few letters changed.
fn satellite(length: usize) -> String {
    let (mut rng, unit) = (Rng::with_seed(3), genome(3000));
    let letters = unit[..1500].chars().cycle().take(length);
    letters
        .map(|letter| if rng.u32(..500) == 0 { 'A' } else { letter })
        .collect()
}

/// Two lines of prose that get stuck in a loop. The first recovers before its end.
fn replies(length: usize) -> String {
    let line = prose(length / 8).replace('\n', " ") + &"over and out ".repeat(length / 40);
    format!("{line}.\n{line}")
}

/// One group of spellings for each job that people bring. No two take the same way to the copy.
#[test]
fn each_job_takes_linear_time_however_it_is_spelled() {
    let two_genomes = |n| {
        genome(n / 2)
            .repeat(2)
            .replacen(&genome(n / 2), &(genome(n / 2) + "\n"), 1)
    };
    let with_gap = |n| genome(n / 2) + &"N".repeat(n / 2) + "CACACACACA";
    let jobs: &[Family] = &[
        // Lines.
        (r"(?m)^( *)(\S[^\n]{19,})$(?=.*^\1\2$)", prose),
        (r"(?m)^([^\n]*\w[^\n]*)$(?!(?:[^\n]*\n){10,}\1$)", prose),
        (r"(?m)^([^\n]+)$(?<=^\1\n(?:[^\n]*\n)*[^\n]+)", prose),
        (r"(?m)^([^\n]+)$(?=(?:\n[^\n]*)*^\1$)", |n| {
            "a line\nof a log\n".repeat(n / 16)
        }),
        (r"(?m)^([^\n]+)\n(?=(?:[^\n]*\n){0,500}\1$)", prose),
        (r"(?m)^([^\n]+)$(?=(?:[^\n]|\r?\n)*^\1$)", prose),
        // Blocks.
        (r"(?m)^((?:[^\n]*\S[^\n]*\n){3,})(?=.*^\1)", prose),
        (r"((?:[^\n]+\n){3,})(?=.{1000,}\1)", prose),
        // Passages.
        (r"(.{60,})(?<=\1.+)", prose),
        (r"(?m)(.{60,})(?=.*\1$)", prose),
        (r"(.{60,})(?!(?!.*\1))", prose),
        (r"(.{30,2000})(?=(?:[^\n]*\n)*\1)", prose),
        (r"((?:\w+\s+){3,})(?=\n.*\1)", |n| {
            "one two six \none two six ".to_owned() + &prose(n)
        }),
        // Names.
        (r"(?:end\n(\w+)|(\w+) end)(?!.*\b(?:\1|\2)\b)", prose),
        (r"\b(\w+) (\w+)\b(?<!\b\1 \2\b.+)", prose),
        // Loops.
        (r"(?m)([^\n]+?)\1{4,}$", replies),
        (r"([^\n]{10,})\s*\1", replies),
        (r"(?m)([^\n]{3,}?)(?=(?:\s*\1){4,}$)", replies),
        (r"(?m)([^\n]+?)\1{4,}+$", replies),
        (r"(?m)([^\n]{4,}?) ?(?:\1 ?){3,}$", replies),
        (r"([^\n]{4,}) ?\1 ?\1\.", replies),
        // Tandem repeats.
        (r"(.{4,})(.{4,})(?:\1\2){2,}", with_gap),
        (r"(.{15,})(.)(.{15,})\1(?!N).\3", |n| {
            let unit = genome(40);
            format!(
                "{}{}A{}{}C{}",
                genome(n),
                &unit[..20],
                &unit[20..40],
                &unit[..20],
                &unit[20..40]
            )
        }),
        (r"([ACGT]{2,6})\1{4,}", with_gap),
        (r"([ACGT]{10,})(?:N*\1)+", with_gap),
        (r"(.{8,})(.{8,})\1\2", genome),
        (r"(.{15,}).(.{15,})\1.\2", with_gap),
        (r"(.{6,})(.{1,20})\1\2\1", |n| {
            genome(n) + &"GATTACA".repeat(5)
        }),
        // Copies in genomes.
        (r"([ACGT]{100,})(?=[^\n]*\n[^\n]*\1)", two_genomes),
        (r"([ACGT]{500,})(?=.*\1)", satellite),
        (r"([ACGT]{20,})(?=(?:(?:...)*\1){2})", genome),
        (r"([ACGT]{50,})(?=.*\1)(?!.*\1.*\1)", genome),
        (r"([ACGT]{80})(?=.+\1)(?<!\1.+)", satellite),
    ];
    take_linear_time(jobs, 64);
}

#[test]
fn overlapping_matches_do_not_each_compare_their_repeat() {
    let (doubled, gap) = (genome(100_000).repeat(2), "N".repeat(100_000) + "A");
    for (pattern, text, end) in [
        (r"([ACGT]{100,})(?=.*\1)", &doubled, doubled.len() / 2),
        (r"(.)\1{9,}", &gap, gap.len() - 1),
    ] {
        let mut builder = RegexBuilder::new(pattern);
        let regex = builder
            .max_steps(Some(64 * text.len() as u64))
            .build()
            .unwrap();
        let all: Result<Vec<_>, _> = regex.find_overlapping_iter(text).collect();
        assert_eq!(all.expect(pattern)[0].range(), 0..end);
    }
}

#[test]
fn a_table_that_does_not_fit_costs_a_few_times_the_steps() {
    let lines: String = (0..40_000u32)
        .map(|line| format!("{:x}\n", (line % 20_000).wrapping_mul(0x9E37_79B1)))
        .collect();
    let mut builder = RegexBuilder::new(r"(?m)^([^\n]+)$(?=.*^\1$)");
    let (matches, (steps, memory)) = listing(&builder.build().unwrap(), &lines);
    let cramped = builder.max_memory(memory).build().unwrap();
    let (cramped_matches, (cramped_steps, _)) = listing(&cramped, &lines);
    assert_eq!((matches, cramped_matches), (20_000, 20_000));
    assert!(
        steps < cramped_steps && cramped_steps < 10 * steps,
        "{steps}, {cramped_steps}"
    );
}

#[test]
fn a_gap_of_one_letter_stops_at_the_limit() {
    let (text, most) = (genome(20_000) + &"N".repeat(300_000) + "A", 200_000);
    for pattern in [
        r"(.{2,6})\1{4,}$",
        r"(.{10,})(?:N*\1)+T",
        r"(.{8,})(.{8,})\2\1A",
    ] {
        let regex = RegexBuilder::new(pattern)
            .max_steps(Some(most))
            .build()
            .unwrap();
        let mut scanner = regex.scanner();
        let outcome = scanner.spans(text.as_bytes(), &mut Vec::new());
        assert!(outcome.is_ok() || outcome.is_err_and(|error| error.kind() == ErrorKind::Steps));
        // No single piece of work is larger than a few passes over the record.
        assert!(
            scanner.cost().0 < most + 8 * text.len() as u64,
            "{pattern}: {:?}",
            scanner.cost()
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
