//! Seeded patterns and texts, small and repetitive enough that references often match.

use fastrand::Rng;

use crate::strategy::Thresholds;

/// Characters that texts and patterns are made of, the commonest first. Among them are letters
/// whose other case has another length in UTF-8, and bytes that are not UTF-8.
const ALPHABETS: [&[&[u8]]; 8] = [
    &[b"a"],
    &[b"a", b"b"],
    &[b"a", b"b"],
    &[b"a", b"b", b"c"],
    &[b"a", b"b", b" ", b"A"],
    &[b"a", b" ", b"b", b"1", b"B", b"\r", b"\n", b"-"],
    &[
        b"\xC3\xA9",
        b"a",
        b" ",
        b"\xC3\x89",
        b"\xD0\xB6",
        b"\xD0\x96",
        b"\xE2\x80\x94",
    ],
    &[
        b"k",
        b"\xE2\x84\xAA",
        b"\xE9",
        b"\xC3\xA9",
        b"s",
        b"\xC5\xBF",
        b"\xF0\x9F\x98\x80",
        b"\xA9",
    ],
];

pub(super) struct Maker {
    pub(super) rng: Rng,
    alphabet: &'static [&'static [u8]],
    groups: usize,
    /// Out of 100, how often a pattern uses lookaround, atomic groups and the like.
    fancy: u32,
    /// Out of 100, how often it uses calls, verbs, `\G` and branch reset.
    steering: u32,
}

impl Maker {
    pub(super) fn new(seed: u64) -> Maker {
        let mut rng = Rng::with_seed(seed);
        Maker {
            alphabet: ALPHABETS[rng.usize(..ALPHABETS.len())],
            groups: 0,
            fancy: [0, 0, 10, 30][rng.usize(..4)],
            steering: [0, 0, 0, 0, 10, 25][rng.usize(..6)],
            rng,
        }
    }

    pub(super) fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    /// Thresholds under which even short texts take every path.
    pub(super) fn thresholds(&mut self) -> Thresholds {
        Thresholds::random(&mut self.rng)
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn character(&mut self) -> &'static [u8] {
        let index = self
            .rng
            .usize(..self.alphabet.len())
            .min(self.rng.usize(..=self.alphabet.len()));
        self.alphabet[index]
    }

    /// A text of at most `most` characters, in which stretches recur.
    pub(super) fn text(&mut self, most: usize) -> Vec<u8> {
        let length = self.rng.usize(..=most);
        let mut text: Vec<&[u8]> = Vec::new();
        while text.len() < length {
            if !text.is_empty() && self.chance(30) {
                let from = self.rng.usize(..text.len());
                text.extend_from_within(from..self.rng.usize(from..=text.len()));
            } else {
                text.push(self.character());
            }
        }
        text[..length].concat()
    }

    /// Texts that grow with n: one or two periodic stretches or Fibonacci words, with a few other
    /// characters round them.
    pub(super) fn repetitive(&mut self) -> impl Fn(usize) -> Vec<u8> + use<> {
        let [head, middle, tail] = [0; 3].map(|_| {
            if self.chance(50) {
                self.text(2)
            } else {
                Vec::new()
            }
        });
        let period = self.rng.usize(1..=3).min(self.rng.usize(1..=3));
        let unit: Vec<&[u8]> = (0..period).map(|_| self.character()).collect();
        let (is_fibonacci, is_split) = (period > 1 && self.chance(30), self.chance(30));
        move |n| {
            let golden = |place: usize| (place as f64 * 0.618_033_988_749_894_9) as usize;
            let pick = |place: usize| {
                unit[if is_fibonacci {
                    golden(place + 1) - golden(place)
                } else {
                    place % period
                }]
            };
            let stretch = |length: usize| (0..length).map(pick).collect::<Vec<_>>().concat();
            match is_split {
                true => [
                    head.clone(),
                    stretch(n / 2),
                    middle.clone(),
                    stretch(n / 2),
                    tail.clone(),
                ]
                .concat(),
                false => [head.clone(), stretch(n), tail.clone()].concat(),
            }
        }
    }

    fn literal(&mut self) -> String {
        match crate::text::unicode::decode(self.character()).0 {
            '\r' | '\n' => "a".into(),
            character => character.into(),
        }
    }

    fn symbol(&mut self) -> String {
        match self.rng.u32(..10) {
            0..5 => self.literal(),
            5..7 => ".".into(),
            7 => format!("[{}{}]", self.literal(), self.literal().replace('-', "c")),
            8 => format!("[^{}]", self.literal()),
            _ => self
                .pick(&[r"\w", r"\w", r"\W", r"\s", r"\S", "[a-z]", r"\d", r"[\s\S]"])
                .into(),
        }
    }

    fn quantifier(&mut self) -> String {
        let count = self.pick(&[
            "*", "*", "+", "+", "+", "?", "{2}", "{0,2}", "{1,3}", "{2,}", "{3,}", "{2,5}",
        ]);
        format!(
            "{count}{}",
            if self.chance(self.fancy) {
                self.pick(&["?", "?", "+"])
            } else {
                ""
            }
        )
    }

    fn assertion(&mut self) -> String {
        self.pick(&[
            "^", "$", r"\b", r"\b", r"\B", r"\<", r"\>", r"\A", r"\z", r"\Z", "(?m:^)", "(?m:$)",
        ])
        .into()
    }

    fn reference(&mut self) -> String {
        let group = self.rng.usize(1..=self.groups.max(1));
        if self.chance(self.fancy / 3) {
            format!(r"(?i:\g{{{group}}})")
        } else {
            format!(r"\g{{{group}}}")
        }
    }

    fn group(&mut self, body: impl FnOnce(&mut Maker) -> String) -> String {
        self.groups += 1;
        format!("({})", body(self))
    }

    /// A call to the pattern, to a group so far, or now and then to the next.
    fn call(&mut self) -> String {
        let last = self.groups + usize::from(self.chance(15));
        format!(
            "(?{})",
            self.rng.usize(..=last).max(self.rng.usize(..=last))
        )
    }

    /// What depends on more than the text and the captures, and the rest of Perl's additions.
    fn steered(&mut self, depth: u32) -> String {
        let inner = |maker: &mut Maker| maker.free(depth.saturating_sub(1), true);
        match self.rng.u32(..14) {
            0 | 1 => self.symbol() + &self.call() + self.pick(&["", "?", "?", "*", "??"]),
            2 => self.call(),
            3 | 4 => self.group(|maker| {
                let group = maker.groups;
                format!(
                    "{}{}(?{group}){}|{}",
                    maker.symbol(),
                    inner(maker),
                    inner(maker),
                    inner(maker)
                )
            }),
            5 | 6 => inner(self) + "(*SKIP)" + &inner(self),
            7 => format!(
                "(?:{}{}|{})",
                inner(self),
                self.pick(&["(*SKIP)(*F)", "(*SKIP)(*F)", "(*FAIL)"]),
                inner(self)
            ),
            8 => self.pick(&[r"\G", r"\G", r"(?:\G|\b)", r"(?!\G)"]).into(),
            9 => {
                let asked = self.rng.usize(..=self.groups);
                let asked = if asked == 0 {
                    String::new()
                } else {
                    asked.to_string()
                };
                format!("(?(R{asked}){}|{})", inner(self), inner(self))
            }
            10 | 11 => {
                let before = self.groups;
                let first = self.group(inner);
                let after = std::mem::replace(&mut self.groups, before);
                let second = self.gap() + &self.group(inner);
                self.groups = self.groups.max(after);
                format!("(?|{first}|{second})")
            }
            12 => format!("(?(DEFINE){})", self.group(inner)),
            _ => self
                .pick(&[r"\X", r"(?a:\w)", r"(?a:\b)", "(?ir:k)"])
                .into(),
        }
    }

    /// Loops and lookaround round references, as people write them.
    fn idiom(&mut self) -> String {
        let count = self.pick(&["", "", "", "?", "+", "{2}", "{1,3}"]);
        let head = self.group(|maker| maker.symbol() + count);
        let (copy, next) = (self.reference(), self.groups + 1);
        let (a, b, rounds) = (
            self.symbol(),
            self.symbol(),
            self.pick(&["*", "*?", "+", "+?", "*+"]),
        );
        let body = match self.rng.u32(..7) {
            5 => format!(
                "{a}(?<{}{}{copy}{}{b}*)",
                self.pick(&["=", "!"]),
                self.gap(),
                self.gap()
            ),
            0 => format!("(?!{copy}){a}"),
            1 => format!("{}{a}|(?!{copy}){b}", self.literal()),
            2 => format!("{a}|{b}{}", self.gap()),
            3 => format!(
                r"(?={})\g{{{next}}}{a}",
                self.group(|maker| maker.symbol() + &maker.quantifier())
            ),
            4 => format!("(?!{a}{b}){}", self.symbol()),
            _ => (0..self.rng.u32(4..7))
                .map(|_| self.literal() + &self.gap())
                .collect::<Vec<_>>()
                .join("|"),
        };
        let head = match self.chance(25) {
            true => format!(
                "{b}{rounds}{head}{}",
                self.pick(&[r"\g{-1}", r"(?=\g{-1})"])
            ),
            false => head,
        };
        let tail = if self.chance(70) { copy } else { self.gap() };
        let kind = self.pick(&["?:", "?:", "?:", "?>"]);
        format!("{head}({kind}{body}){rounds}{tail}{}", self.gap())
    }

    /// Any pattern; without `references`, one that has neither those nor groups.
    fn free(&mut self, depth: u32, references: bool) -> String {
        if references && self.chance(self.steering) {
            return self.steered(depth);
        }
        let inner = |maker: &mut Maker| maker.free(depth - 1, references);
        match self.rng.u32(..if depth == 0 { 8 } else { 24 }) {
            0..3 => self.symbol(),
            3..5 => self.symbol() + &self.quantifier(),
            5 if self.chance(60) => self.assertion(),
            6 | 7 if references && self.groups > 0 => self.reference(),
            5..8 => self.symbol(),
            _ if self.chance(self.fancy) => match self.rng.u32(..8) {
                0..5 => format!(
                    "({}{})",
                    self.pick(&["?=", "?!", "?<=", "?<!", "?>"]),
                    inner(self)
                ),
                5 if references && self.groups > 0 => format!(
                    "(?({}){}|{})",
                    self.rng.usize(1..=self.groups),
                    inner(self),
                    inner(self)
                ),
                6 => format!(
                    "(?({}{}){}|{})",
                    self.pick(&["?=", "?!", "?<="]),
                    inner(self),
                    inner(self),
                    inner(self)
                ),
                _ => inner(self) + r"\K",
            },
            8..12 if references => self.group(inner),
            8..18 => (0..self.rng.u32(2..4)).map(|_| inner(self)).collect(),
            18..21 => format!(
                "(?:{}|{})",
                inner(self),
                if self.chance(15) {
                    String::new()
                } else {
                    inner(self)
                }
            ),
            _ => format!("(?:{}){}", inner(self), self.quantifier()),
        }
    }

    fn gap(&mut self) -> String {
        match self.rng.u32(..10) {
            0..3 => String::new(),
            3 => ".*".into(),
            4 => self.symbol() + &self.quantifier(),
            _ => {
                let depth = self.rng.u32(..3);
                self.free(depth, false)
            }
        }
    }

    /// A group and its references, with gaps between them.
    fn block(&mut self) -> String {
        let mut block = self.group(|maker| match maker.rng.u32(..4) {
            0 => maker.gap(),
            1 => maker.gap() + &maker.symbol() + &maker.quantifier(),
            _ => maker.symbol() + &maker.quantifier(),
        });
        let reference = format!(r"\g{{{}}}", self.groups);
        for _ in 0..self.rng.u32(1..4).min(self.rng.u32(1..4)) {
            block += &match self.rng.u32(..12) {
                0 => format!("(?:{}{reference}){}", self.gap(), self.quantifier()),
                1 => format!(
                    "(?:{reference}{}|{}){}",
                    self.gap(),
                    self.gap(),
                    self.quantifier()
                ),
                3 if self.chance(self.fancy) => format!("(?={}{reference})", self.gap()),
                2 => format!("(?:{}{reference}|{reference}{})", self.gap(), self.gap()),
                _ => self.gap() + &reference,
            };
        }
        block
    }

    /// A pattern in or near the quadratic class.
    pub(super) fn blocks(&mut self) -> String {
        let mut pattern = if self.chance(25) {
            "^".into()
        } else {
            String::new()
        } + &self.gap();
        for _ in 0..if self.chance(70) { 1 } else { 2 } {
            pattern += &match self.rng.u32(..12) {
                0 => format!("(?:{}|{})", self.block(), self.block()),
                1 => format!("(?:{})?", self.block()),
                _ => self.block(),
            };
            pattern += &self.gap();
        }
        pattern + if self.chance(25) { "$" } else { "" }
    }

    /// One block of runs, of the kind that probes settle, which long texts do not always match.
    pub(super) fn probed(&mut self) -> String {
        let runs = |maker: &mut Maker, most: usize| -> String {
            let count = maker.rng.usize(1..=most);
            let run = |_| match maker.rng.u32(..8) {
                0 => maker.assertion(),
                1 | 2 => maker.symbol(),
                _ => {
                    maker.symbol() + maker.pick(&["*", "+", "*?", "?", "{0,5}", "{3,40}", "{0,70}"])
                }
            };
            (0..count).map(run).collect()
        };
        let symbol = self.pick(&[".", r"\w", r"\S", "[^b]"]);
        let count = self.pick(&[
            "+", "{2,}", "{4,}", "{5}", "{7,}", "{3,30}", "{12,}", "{60,}",
        ]);
        let copies = self.pick(&["", "", "", "{2}", "{3,}", r".*\1"]);
        let [head, inner, gap, tail] = [1, 1, 3, 1].map(|most| {
            if self.chance(60) {
                runs(self, most)
            } else {
                String::new()
            }
        });
        format!(r"{head}({symbol}{count}{inner}){gap}\g{{1}}{copies}{tail}")
    }

    pub(super) fn pattern(&mut self) -> String {
        self.groups = 0;
        match self.rng.u32(..12) {
            0..5 if self.steering == 0 => self.blocks(),
            5 => self.free(3, false),
            6 => self.idiom(),
            _ => (0..self.rng.u32(1..5))
                .map(|_| self.free(2, true))
                .collect(),
        }
    }
}
