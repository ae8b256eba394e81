//! `--across` and `--ignore-indent` beside a plain model of joined inputs, on random cases.
//!
//! The model has no seam and no map. Its text is one row of characters, each of which knows the
//! file and the bytes that it comes from, and its matcher tries every way in Perl's order.

use std::fmt::{self, Display};
use std::ops::Range;

use bstr::ByteSlice;
use fastrand::Rng;
use serde_json::Value;

use crate::harness::{Folder, run, seeds};

enum Pattern {
    /// Its spelling, and the characters that it matches.
    Symbol(&'static str, &'static str),
    Assert(&'static str),
    Sequence(Vec<Pattern>),
    Either(Box<[Pattern; 2]>),
    /// The least and the most rounds, and whether it is greedy. A round is never empty.
    Repeat(Box<Pattern>, Range<usize>, bool),
    Group(usize, Box<Pattern>),
    Reference(usize),
    /// Whether it looks behind, and whether it is negated.
    Look(bool, bool, Box<Pattern>),
}

const SYMBOLS: [(&str, &str); 8] = [
    ("a", "a"),
    ("b", "b"),
    (".", "abé"),
    (r"\n", "\n"),
    (r"\n", "\n"),
    (r"[\s\S]", "abé\n"),
    (r"[\s\S]", "abé\n"),
    ("[^a]", "bé\n"),
];
const ASSERTIONS: [&str; 8] = ["^", "^", "$", "$", r"\A", r"\z", r"\b", r"\B"];

impl Pattern {
    fn random(depth: usize, groups: &mut usize, rng: &mut Rng) -> Pattern {
        let part = |_| Pattern::random_part(depth, groups, rng);
        let length = 1 + depth.min(1) + depth % 2;
        Pattern::Sequence((0..length).map(part).collect())
    }

    fn random_part(depth: usize, groups: &mut usize, rng: &mut Rng) -> Pattern {
        let (spelling, members) = SYMBOLS[rng.usize(..SYMBOLS.len())];
        let symbol = Pattern::Symbol(spelling, members);
        let rounds = [0..99, 0..99, 1..99, 0..1, 2..3, 2..99][rng.usize(..6)].clone();
        let known = *groups;
        let mut inner = |rng: &mut Rng| Pattern::random(rng.usize(..depth), groups, rng);
        match rng.u32(..if depth == 0 { 9 } else { 20 }) {
            0..2 => symbol,
            2..5 => Pattern::Repeat(Box::new(symbol), rounds, rng.bool()),
            5..7 => Pattern::Assert(ASSERTIONS[rng.usize(..ASSERTIONS.len())]),
            7..9 if known > 0 => Pattern::Reference(rng.usize(1..=known)),
            7..9 => symbol,
            9 => Pattern::Either(Box::new([inner(rng), inner(rng)])),
            10 => {
                let round = Pattern::Sequence(vec![inner(rng), symbol]);
                Pattern::Repeat(Box::new(round), rounds, rng.bool())
            }
            11..14 if known < 2 => {
                // Nothing inside it is a group or a reference.
                let body = Pattern::random(0, &mut 0, rng);
                *groups += 1;
                Pattern::Group(
                    *groups,
                    Box::new(Pattern::Sequence(vec![
                        body,
                        Pattern::random(0, &mut 0, rng),
                    ])),
                )
            }
            _ => Pattern::Look(
                rng.u32(..3) == 0,
                rng.u32(..4) == 0,
                Box::new(Pattern::random(depth - 1, groups, rng)),
            ),
        }
    }

    /// Whether it has `\A` or `\z` inside two lookarounds, given that it is inside so many. The inner
    /// one may be asked between two inputs, and nothing says from which of them it then looks.
    fn is_ambiguous(&self, looks: usize) -> bool {
        match self {
            Pattern::Assert(assertion) => looks > 1 && [r"\A", r"\z"].contains(assertion),
            Pattern::Sequence(parts) => parts.iter().any(|part| part.is_ambiguous(looks)),
            Pattern::Either(both) => both.iter().any(|branch| branch.is_ambiguous(looks)),
            Pattern::Repeat(body, ..) | Pattern::Group(_, body) => body.is_ambiguous(looks),
            Pattern::Look(.., body) => body.is_ambiguous(looks + 1),
            Pattern::Symbol(..) | Pattern::Reference(_) => false,
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Symbol(spelling, _) | Pattern::Assert(spelling) => out.write_str(spelling),
            Pattern::Sequence(parts) => parts.iter().try_for_each(|part| part.fmt(out)),
            Pattern::Either(both) => write!(out, "(?:{}|{})", both[0], both[1]),
            Pattern::Repeat(round, Range { start, end }, greedy) => {
                let most = if *end == 99 {
                    String::new()
                } else {
                    end.to_string()
                };
                write!(
                    out,
                    "(?:{round}){{{start},{most}}}{}",
                    if *greedy { "" } else { "?" }
                )
            }
            Pattern::Group(_, body) => write!(out, "({body})"),
            Pattern::Reference(group) => write!(out, r"\{group}"),
            Pattern::Look(behind, negated, body) => {
                let (behind, sign) = (
                    if *behind { "<" } else { "" },
                    if *negated { '!' } else { '=' },
                );
                write!(out, "(?{behind}{sign}{body})")
            }
        }
    }
}

/// The characters of all inputs, and the share of each input that has any.
#[derive(Default)]
struct Joined {
    characters: Vec<char>,
    /// For each character, the name of its file and its bytes there.
    origins: Vec<(String, Range<usize>)>,
    inputs: Vec<Range<usize>>,
}

/// One way of having matched so far.
#[derive(Clone, Default)]
struct Way {
    at: usize,
    /// At the boundary of two inputs, it can be either.
    input: usize,
    groups: [Option<Range<usize>>; 3],
    copies: Vec<Range<usize>>,
}

type Then<'t> = &'t mut dyn FnMut(Way) -> bool;

impl Joined {
    /// Makes a random file, adds its text, and gives its bytes.
    fn add_file(&mut self, name: &str, ignores_indent: bool, rng: &mut Rng) -> String {
        let (mut file, first, lines) = (String::new(), self.characters.len(), rng.usize(..4));
        let ending = if rng.u32(..4) == 0 { "\r\n" } else { "\n" };
        for line in 1..=lines {
            let text = ["", "a", "a", "b", "ab", "é", "ba"][rng.usize(..7)];
            let ending = if line == lines && !text.is_empty() && rng.bool() {
                ""
            } else {
                ending
            };
            let mut blanks = || ["", " ", "\t "][rng.usize(..3) * usize::from(ignores_indent)];
            let (indent, trail) = (blanks(), blanks());
            file += indent;
            let mut add = |character, bytes: &str, file: &mut String| {
                self.characters.push(character);
                (self.origins).push((name.into(), file.len()..file.len() + bytes.len()));
                *file += bytes;
            };
            (text.chars()).for_each(|letter| add(letter, &letter.to_string(), &mut file));
            file += trail;
            match ignores_indent && text.is_empty() {
                true => file += ending,
                false => add('\n', ending, &mut file),
            }
        }
        let share = first..self.characters.len();
        self.inputs.extend((!share.is_empty()).then_some(share));
        file
    }

    /// Each match with its groups and copies, as [`described`] gives them.
    fn matches(&self, pattern: &Pattern, groups: usize) -> Vec<String> {
        let mut all = Vec::new();
        for (input, share) in self.inputs.iter().enumerate() {
            let (mut at, mut last_end) = (share.start, None);
            while at < share.end {
                let start = Way {
                    at,
                    input,
                    ..Way::default()
                };
                let Some(way) = self.first(pattern, start, false, |_| true) else {
                    at += 1;
                    continue;
                };
                if last_end.replace(way.at) != Some(at) || at < way.at {
                    let (name, bytes) = &self.origins[at];
                    let captures = way.groups[1..=groups].iter().cloned();
                    let spans = [Some(at..way.at)]
                        .into_iter()
                        .chain(captures)
                        .chain(way.copies.into_iter().map(Some));
                    let places: Vec<_> = spans.map(|span| self.place(span)).collect();
                    all.push(format!("{name} {} {}", bytes.start, places.join(" ")));
                }
                at = way.at.max(at + 1);
            }
        }
        all
    }

    fn place(&self, span: Option<Range<usize>>) -> String {
        let Some(span) = span else {
            return "unset".into();
        };
        match &self.origins[span] {
            [] => described("", 0, 0),
            all => {
                let (start, end) = (all[0].1.start, all[all.len() - 1].1.end);
                described(&all[0].0, start, end - start)
            }
        }
    }

    fn first(
        &self,
        pattern: &Pattern,
        way: Way,
        crosses: bool,
        fits: impl Fn(&Way) -> bool,
    ) -> Option<Way> {
        let mut found = None;
        self.walk(pattern, way, crosses, &mut |way| {
            found = Some(way).filter(&fits);
            found.is_some()
        });
        found
    }

    /// The same way in the next input, if it stands at the end of its own.
    fn crossed(&self, way: &Way) -> Option<Way> {
        let input = way.input + 1;
        (self.inputs.get(input)?.start == way.at).then(|| Way {
            input,
            ..way.clone()
        })
    }

    fn walk(&self, pattern: &Pattern, way: Way, crosses: bool, then: Then) -> bool {
        let needs_one_input = matches!(
            pattern,
            Pattern::Symbol(..)
                | Pattern::Group(..)
                | Pattern::Reference(_)
                | Pattern::Assert(r"\A")
        );
        if crosses && needs_one_input {
            let mut sides = self.crossed(&way).into_iter().chain([way]);
            return sides.any(|way| self.walk(pattern, way, false, then));
        }
        let (at, input) = (way.at, self.inputs[way.input].clone());
        let rest = &self.characters[at..input.end];
        match pattern {
            Pattern::Symbol(_, members) => {
                rest.first().is_some_and(|&next| members.contains(next))
                    && then(Way { at: at + 1, ..way })
            }
            Pattern::Assert(assertion) => self.holds(assertion, at, input) && then(way),
            Pattern::Sequence(parts) => self.in_turn(parts, way, crosses, then),
            Pattern::Either(both) => {
                (both.iter()).any(|branch| self.walk(branch, way.clone(), crosses, then))
            }
            Pattern::Repeat(..) => self.rounds(pattern, 0, way, crosses, then),
            Pattern::Group(group, body) => self.walk(body, way, false, &mut |mut way| {
                way.groups[*group] = Some(at..way.at);
                then(way)
            }),
            Pattern::Reference(group) => way.groups[*group].clone().is_some_and(|capture| {
                let (mut way, end) = (way, at + capture.len());
                way.copies.push(at..end);
                rest.starts_with(&self.characters[capture]) && then(Way { at: end, ..way })
            }),
            Pattern::Look(behind, negated, body) => match self.look(*behind, body, &way) {
                Some(found) => {
                    !negated
                        && then(Way {
                            at,
                            input: way.input,
                            ..found
                        })
                }
                None => *negated && then(way),
            },
        }
    }

    fn look(&self, behind: bool, body: &Pattern, way: &Way) -> Option<Way> {
        if !behind {
            return self.first(body, way.clone(), true, |_| true);
        }
        let inputs = self.inputs[..=way.input].iter().enumerate();
        let mut starts = inputs.flat_map(|(input, share)| {
            (share.start..=share.end.min(way.at)).map(move |at| (at, input))
        });
        starts.find_map(|(at, input)| {
            let ends_here = |end: &Way| end.at == way.at && end.input <= way.input;
            self.first(
                body,
                Way {
                    at,
                    input,
                    ..way.clone()
                },
                true,
                ends_here,
            )
        })
    }

    fn in_turn(&self, parts: &[Pattern], way: Way, crosses: bool, then: Then) -> bool {
        match parts {
            [] => then(way),
            [first, rest @ ..] => self.walk(first, way, crosses, &mut |way| {
                self.in_turn(rest, way, crosses, then)
            }),
        }
    }

    fn rounds(&self, repeat: &Pattern, done: usize, way: Way, crosses: bool, then: Then) -> bool {
        let Pattern::Repeat(round, counts, greedy) = repeat else {
            unreachable!()
        };
        [*greedy, !greedy].into_iter().any(|goes_on| match goes_on {
            true => {
                let more = &mut |way| self.rounds(repeat, done + 1, way, crosses, then);
                done < counts.end && self.walk(round, way.clone(), crosses, more)
            }
            false => done >= counts.start && then(way.clone()),
        })
    }

    /// Only `\A` and `\z` know of inputs.
    fn holds(&self, assertion: &str, at: usize, input: Range<usize>) -> bool {
        let (before, after) = (self.characters[..at].last(), self.characters.get(at));
        let is_word =
            |character: Option<&char>| character.is_some_and(|letter| letter.is_alphabetic());
        match assertion {
            "^" => after.is_some() && before.is_none_or(|&before| before == '\n'),
            "$" => after.is_none_or(|&after| after == '\n'),
            r"\A" => at == input.start,
            r"\z" => at == input.end,
            r"\b" => is_word(before) != is_word(after),
            _ => is_word(before) == is_word(after),
        }
    }
}

/// What has no bytes has no one place, if it lies between two inputs.
fn described(name: &str, offset: usize, length: usize) -> String {
    match length {
        0 => "empty".into(),
        _ => format!("{name}:{offset}+{length}"),
    }
}

/// What the messages of `--json --copies` say, in the model's terms.
fn reported(output: &[u8]) -> Vec<String> {
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let place = |found: &Value, name: &Value, offset: usize| {
        let length = found["match"]["text"].as_str().unwrap().len();
        described(name["text"].as_str().unwrap(), offset, length)
    };
    let mut all = Vec::new();
    for message in output
        .lines()
        .map(|line| serde_json::from_slice::<Value>(line).unwrap())
    {
        let data = &message["data"];
        for found in data["submatches"].as_array().into_iter().flatten() {
            let offset = number(&data["absolute_offset"]) + number(&found["start"]);
            let mut places = vec![place(found, &data["path"], offset)];
            let inner = ["groups", "copies"].map(|key| found[key].as_array().unwrap());
            places.extend(inner.into_iter().flatten().map(|inner| match inner {
                Value::Null => "unset".into(),
                _ => place(inner, &inner["path"], number(&inner["absolute_offset"])),
            }));
            all.push(format!(
                "{} {offset} {}",
                data["path"]["text"].as_str().unwrap(),
                places.join(" ")
            ));
        }
    }
    all
}

#[test]
fn matches_groups_and_copies_are_those_of_the_model() {
    let (folder, names, mut with_matches) = (Folder::new(), ["one", "two", "three"], 0);
    for seed in seeds("JOINED") {
        let (rng, mut joined, mut groups) = (&mut Rng::with_seed(seed), Joined::default(), 0);
        let pattern = Pattern::random(rng.usize(1..4), &mut groups, rng);
        if pattern.is_ambiguous(0) {
            continue;
        }
        let ignores_indent = rng.u32(..3) == 0;
        let files = names.map(|name| joined.add_file(name, ignores_indent, rng));
        (names.iter().zip(&files)).for_each(|(name, file)| folder.write(name, file));
        // A lazy part asks for the first match in Perl's order, and not for the longest.
        let spelled = format!("{pattern}x??");
        let mut command = folder.command(&["--across", "--json", "--copies", "-e", &spelled]);
        let outcome = run(command
            .args(ignores_indent.then_some("--ignore-indent"))
            .args(names));
        let expected = joined.matches(&pattern, groups);
        let case = format!("seed {seed}: {pattern} on {files:?}: {}", outcome.stderr);
        assert_eq!(reported(&outcome.stdout), expected, "{case}");
        assert_eq!(outcome.status, Some(expected.is_empty().into()), "{case}");
        with_matches += usize::from(!expected.is_empty());
    }
    assert!(with_matches > seeds("JOINED").count() / 5);
}
