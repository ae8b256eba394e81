//! Every engine gives the plain matcher's answers, spans and captures.

use std::ops::Range;

use super::plain::Plain;
use super::random::Maker;
use crate::pattern::rewrite::{self, Combined, Edges};
use crate::pattern::syntax::{self, Options};
use crate::strategy::Thresholds;
use crate::text::unicode;
use crate::{Dialect, Engine, ErrorKind, Regex, RegexBuilder};

/// A pattern as the plain matcher and as each engine that takes it has it.
pub(super) struct Case {
    name: String,
    pub(super) pattern: Combined,
    pub(super) unicode: bool,
    pub(super) regexes: Vec<(Engine, Regex)>,
}

/// A match's span and groups, and where its references matched.
type Parse = (Vec<Option<Range<usize>>>, Vec<(usize, Range<usize>)>);

impl Case {
    pub(super) fn new(
        patterns: &[String],
        options: Options,
        thresholds: Thresholds,
    ) -> Option<Case> {
        let pattern =
            rewrite::combine(syntax::parse_all(patterns, options).ok()?, Edges::Any).ok()?;
        let mut builder = RegexBuilder::any_of(patterns);
        builder
            .dialect(options.dialect)
            .case_insensitive(options.ignore_case)
            .unicode(options.unicode);
        builder.thresholds = thresholds;
        let build = |engine| match builder.engine(engine).build() {
            Err(error) if engine == Engine::Interval && error.kind() == ErrorKind::Bound => None,
            built => Some((engine, built.unwrap())),
        };
        let regexes = [Engine::Auto, Engine::Interval, Engine::General]
            .into_iter()
            .filter_map(build)
            .collect();
        Some(Case {
            name: format!("{patterns:?} {options:?} {thresholds:?}"),
            pattern,
            unicode: options.unicode,
            regexes,
        })
    }

    pub(super) fn plainly(pattern: &str) -> Case {
        Case::new(
            &[pattern.into()],
            Options {
                dialect: Dialect::Default,
                ignore_case: false,
                ..Options::default()
            },
            Thresholds::default(),
        )
        .expect(pattern)
    }

    pub(super) fn random(maker: &mut Maker) -> Option<Case> {
        let patterns: Vec<String> = (0..if maker.chance(8) { 3 } else { 1 })
            .map(|_| maker.pattern())
            .collect();
        Case::of(&patterns, maker)
    }

    /// The patterns with random options and thresholds.
    pub(super) fn of(patterns: &[String], maker: &mut Maker) -> Option<Case> {
        let dialect = if maker.chance(20) {
            Dialect::Perl
        } else {
            Dialect::Default
        };
        Case::new(
            patterns,
            Options {
                dialect,
                ignore_case: maker.chance(20),
                unicode: maker.chance(92),
                ..Options::default()
            },
            maker.thresholds(),
        )
    }

    pub(super) fn name(&self, record: &[u8]) -> String {
        format!("{} on \"{}\"", self.name, record.escape_ascii())
    }

    /// The plain matcher's matches, if it finds them in good time.
    pub(super) fn expected(&self, record: &[u8]) -> Option<Vec<Parse>> {
        let offsets: Vec<usize> = unicode::characters(record, self.unicode)
            .map(|(offset, _)| offset)
            .chain([record.len()])
            .collect();
        let bytes = |span: &Range<usize>| offsets[span.start]..offsets[span.end];
        let ways =
            Plain::new(&self.pattern.node, record, self.unicode).all(self.pattern.perl_order)?;
        let parses = ways.into_iter().map(|way| {
            let capture = |group: usize| way.groups.get(group)?.as_ref().map(bytes);
            let numbering = self.pattern.numberings.iter().find(|numbering| {
                numbering
                    .witness
                    .is_none_or(|witness| capture(witness).is_some())
            });
            let (base, count) =
                numbering.map_or((0, 0), |numbering| (numbering.base, numbering.groups));
            let groups = [Some(bytes(&(way.start..way.at)))]
                .into_iter()
                .chain((1..=count).map(|group| capture(base + group)));
            (
                groups.collect(),
                way.copies
                    .iter()
                    .map(|(group, span)| (group - base, bytes(span)))
                    .collect(),
            )
        });
        Some(parses.collect())
    }

    /// Compares every engine with `expected`.
    pub(super) fn compare(&self, record: &[u8], expected: &[Parse]) {
        let expected_spans: Vec<Range<usize>> = expected
            .iter()
            .map(|parse| parse.0[0].clone().unwrap())
            .collect();
        for (engine, regex) in &self.regexes {
            assert_eq!(
                regex.is_match(record),
                Ok(!expected.is_empty()),
                "{engine:?} {}",
                self.name(record)
            );
            let spans: Vec<Range<usize>> = regex
                .find_iter(record)
                .map(|found| found.unwrap().range())
                .collect();
            assert_eq!(spans, expected_spans, "{engine:?} {}", self.name(record));
            assert_eq!(
                parses(regex, record),
                expected,
                "{engine:?} {}",
                self.name(record)
            );
        }
    }

    /// Says whether the plain matcher answered.
    pub(super) fn check(&self, record: &[u8]) -> bool {
        self.expected(record)
            .map(|expected| self.compare(record, &expected))
            .is_some()
    }
}

fn parses(regex: &Regex, record: &[u8]) -> Vec<Parse> {
    let all = regex.scanner().captures(record).unwrap();
    let parse = |captures: &crate::Captures<[u8]>| {
        let groups = (0..captures.count())
            .map(|group| Some(captures.get(group)?.range()))
            .collect();
        (
            groups,
            captures
                .copies()
                .map(|(group, copy)| (group, copy.range()))
                .collect(),
        )
    };
    all.iter().map(parse).collect()
}

/// The seeds of a random test. `RGREFS_SEEDS=0..200000` runs others, or more.
pub(super) fn seeds(quick: u64) -> Range<u64> {
    let asked = std::env::var("RGREFS_SEEDS").ok().map(|seeds| {
        let (from, to) = seeds.split_once("..").expect("RGREFS_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    asked.unwrap_or(0..quick)
}

#[test]
fn engines_agree_with_the_plain_matcher_on_random_cases() {
    let (mut cases, mut in_class) = (0, 0);
    for seed in seeds(2500) {
        let mut maker = Maker::new(seed);
        let Some(case) = Case::random(&mut maker) else {
            continue;
        };
        for most in [3, 6, 8, 10, 12, 16, 20, 40] {
            if case.check(&maker.text(most)) {
                cases += 1;
                in_class += u64::from(case.regexes.len() == 3);
            }
        }
    }
    println!("{cases} cases, {in_class} of them in the interval engine's class");
    assert!(in_class * 2 > cases && cases > 0);
}

/// Past 64 symbols the plain matcher is too slow, so here the general engine stands in for it.
#[test]
fn engines_agree_with_each_other_on_longer_texts() {
    for seed in seeds(400) {
        let mut maker = Maker::new(seed);
        let pattern = maker.blocks();
        let options = Options {
            dialect: Dialect::Default,
            ignore_case: maker.chance(20),
            ..Options::default()
        };
        let Some(case) = Case::new(&[pattern], options, maker.thresholds())
            .filter(|case| case.regexes.len() == 3)
        else {
            continue;
        };
        for most in [70, 140] {
            let record = maker.text(most);
            case.compare(&record, &parses(&case.regexes[2].1, &record));
        }
    }
}

#[test]
fn engines_agree_on_every_small_pattern_and_text() {
    let pieces = ["a", "b", ".", "(", ")", "|", "*", "+", r"\1", "$"];
    let texts: Vec<Vec<u8>> = (1..64u32)
        .map(|bits| {
            (0..bits.ilog2())
                .map(|place| b"ab"[(bits >> place & 1) as usize])
                .collect()
        })
        .collect();
    let options = Options {
        dialect: Dialect::Default,
        ignore_case: false,
        ..Options::default()
    };
    let mut patterns = vec![String::new()];
    let mut checked = 0;
    for length in 1..=6 {
        patterns = patterns
            .iter()
            .flat_map(|pattern| pieces.map(|piece| format!("{pattern}{piece}")))
            .collect();
        // Of the longer ones, only those with a reference are worth their time.
        let worthy = patterns.iter().filter(|pattern| {
            length <= 3
                || (pattern.contains(r"\1") && pattern.contains('(') && pattern.contains(')'))
        });
        for case in worthy.filter_map(|pattern| {
            Case::new(
                std::slice::from_ref(pattern),
                options,
                Thresholds::default(),
            )
        }) {
            checked += texts.iter().filter(|text| case.check(text)).count();
        }
    }
    assert!(checked > 500_000, "{checked}");
}
