//! A dialect with its options, and the checks that the tables of cases go through.

use rgrefs::{Dialect, Error, ErrorKind, Regex, RegexBuilder};

pub const DEFAULT: Syntax = Syntax::of(Dialect::Default);
pub const BASIC: Syntax = Syntax::of(Dialect::Basic);
pub const EXTENDED: Syntax = Syntax::of(Dialect::Extended);
pub const FIXED: Syntax = Syntax::of(Dialect::Fixed);
pub const PERL: Syntax = Syntax::of(Dialect::Perl);
/// As the library reads it.
pub const FANCY: Syntax = Syntax::of(Dialect::Rust);
/// As `--as=rg` reads it.
pub const RUST: Syntax = Syntax {
    prefers_regex_crate: true,
    ..FANCY
};
pub const ALL: [Syntax; 5] = [DEFAULT, BASIC, EXTENDED, FIXED, PERL];

#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    dialect: Dialect,
    ignore_case: bool,
    unicode: bool,
    prefers_regex_crate: bool,
}

impl Syntax {
    const fn of(dialect: Dialect) -> Syntax {
        Syntax {
            dialect,
            ignore_case: false,
            unicode: true,
            prefers_regex_crate: false,
        }
    }

    pub fn ignoring_case(self) -> Syntax {
        Syntax {
            ignore_case: true,
            ..self
        }
    }

    pub fn without_unicode(self) -> Syntax {
        Syntax {
            unicode: false,
            ..self
        }
    }

    pub fn builder(self, pattern: impl AsRef<[u8]>) -> RegexBuilder {
        let mut builder = RegexBuilder::new(pattern);
        builder
            .dialect(self.dialect)
            .prefers_regex_crate(self.prefers_regex_crate)
            .case_insensitive(self.ignore_case)
            .unicode(self.unicode);
        builder
    }

    #[track_caller]
    pub fn regex(self, pattern: &str) -> Regex {
        match self.builder(pattern).build() {
            Ok(regex) => regex,
            Err(error) => panic!("{self:?} refuses: {error}"),
        }
    }

    #[track_caller]
    pub fn error(self, pattern: &str) -> Error {
        match self.builder(pattern).build() {
            Ok(_) => panic!("{self:?} accepts {pattern:.200}"),
            Err(error) => error,
        }
    }

    /// Each case is a pattern and a text in which `«` and `»` enclose every match that is not empty.
    #[track_caller]
    pub fn finds(self, cases: &[(&str, &str)]) {
        for &(pattern, expected) in cases {
            let text = expected.replace(['«', '»'], "");
            let (mut marked, mut copied) = (String::new(), 0);
            for found in self.regex(pattern).find_iter(&text).map(Result::unwrap) {
                if !found.range().is_empty() {
                    marked += &format!("{}«{}»", &text[copied..found.start()], found.as_str());
                    copied = found.end();
                }
            }
            assert_eq!(marked + &text[copied..], expected, "{self:?} {pattern}");
        }
    }

    /// Each case is a pattern and words from the first line of its syntax error.
    #[track_caller]
    pub fn refuses(self, cases: &[(&str, &str)]) {
        for &(pattern, reason) in cases {
            let error = self.error(pattern);
            assert_eq!(error.kind(), ErrorKind::Syntax, "{self:?} {error}");
            let message = error.to_string();
            assert!(
                message.lines().next().unwrap().contains(reason),
                "{self:?} lacks {reason:?}: {message}"
            );
        }
    }
}
