//! The library on short strings, beside `fancy-regex` and the JIT of `regexr`.
//!
//! Each library counts the matches of `find_iter`, called once a line. A figure is the peer's least
//! time over rgrefs's, so above 1 rgrefs is ahead. Arguments pick workloads by part of their names.
//!
//!     cargo bench --bench library

#[path = "../peers/texts.rs"]
#[allow(dead_code, reason = "the other benchmark uses more of it")]
mod texts;

use std::hint::black_box;
use std::time::{Duration, Instant};

use rgrefs::{Dialect, RegexBuilder};

const TEXT_BYTES: usize = 1 << 20;
const ROUNDS: usize = 7;

/// A name, a text and a pattern.
const WORKLOADS: [(&str, &str, &str); 16] = [
    ("doubled word", "prose", r"\b(\w+) \1\b"),
    ("triple letter", "prose", r"([a-z])\1\1"),
    ("date", "prose", r"\d{4}-\d\d-\d\d"),
    ("word", "prose", r"\w+"),
    ("names", "prose", r"Milton|Shakespeare|Dryden|Chaucer"),
    ("GPT-2 on prose", "prose", GPT_2),
    ("doubled letter in Russian", "russian", r"(\p{L})\1"),
    ("quoted string", "source", r#"(["'])(?:(?!\1).)*\1"#),
    ("self-assignment", "source", r"self\.(\w+) = \1\b"),
    ("call", "source", r"\b[a-z_]\w*(?=\()"),
    ("name after def", "source", r"(?<=def )\w+"),
    ("GPT-2 on source", "source", GPT_2),
    ("element", "html", r"<(\w+)[^>]*>.*?</\1>"),
    ("attribute", "html", r#"\b\w+=(["'])(.*?)\1"#),
    ("address", "html", r#"https?://[^\s"<>]+"#),
    ("ampersand", "html", r"&(?!amp;|lt;|gt;)"),
];

const GPT_2: &str = r"'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+";

/// Whole lines from the middle of the text.
fn text(name: &str) -> Result<String, String> {
    let bytes = std::fs::read(texts::path(name)?).map_err(|error| error.to_string())?;
    let middle = &bytes[bytes.len().saturating_sub(TEXT_BYTES) / 2..];
    let text = String::from_utf8_lossy(&middle[..TEXT_BYTES.min(middle.len())]);
    Ok(text
        .split_once('\n')
        .map_or("", |(_, rest)| rest)
        .to_owned())
}

/// How many matches there are, and how long that took.
fn timed(lines: &[&str], count: impl Fn(&str) -> usize) -> (usize, Duration) {
    let start = Instant::now();
    let matches = lines.iter().map(|line| count(black_box(line))).sum();
    (matches, start.elapsed())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|part| name.contains(part));
    println!("| Workload | Text | Matches | ns a line | `fancy-regex` | `regexr` |");
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    let mut ratios = [Vec::new(), Vec::new()];
    for (name, source, pattern) in WORKLOADS.into_iter().filter(|(name, ..)| is_wanted(name)) {
        let text = text(source)?;
        let lines: Vec<&str> = text.lines().collect();
        let rgrefs = RegexBuilder::new(pattern).dialect(Dialect::Rust).build()?;
        let fancy = fancy_regex::Regex::new(pattern)?;
        let regexr = regexr::RegexBuilder::new(pattern).jit(true).build()?;
        let round = || {
            [
                timed(&lines, |line| rgrefs.find_iter(line).flatten().count()),
                timed(&lines, |line| fancy.find_iter(line).flatten().count()),
                timed(&lines, |line| regexr.find_iter(line).count()),
            ]
        };
        let least = |one: [_; 3], other: [_; 3]| {
            [0, 1, 2].map(|library| Ord::min(one[library], other[library]))
        };
        let [(matches, time), peers @ ..] = (1..ROUNDS).map(|_| round()).fold(round(), least);
        let each = time.as_nanos() / lines.len() as u128;
        print!("| {name} | {source} | {matches} | {each} |");
        for ((count, peer_time), ratios) in peers.into_iter().zip(&mut ratios) {
            let ratio = peer_time.as_secs_f64() / time.as_secs_f64();
            ratios.push(ratio);
            match count == matches {
                true => print!(" {ratio:.2} |"),
                false => print!(" {ratio:.2}, finding {count} |"),
            }
        }
        println!();
    }
    let mean =
        |all: Vec<f64>| (all.iter().map(|ratio| ratio.ln()).sum::<f64>() / all.len() as f64).exp();
    let [fancy, regexr] = ratios.map(mean);
    println!("| Geometric mean | | | | {fancy:.2} | {regexr:.2} |");
    Ok(())
}
