//! Seeded properties that hold for any pattern text.

use fastrand::Rng;
use rgrefs::ErrorKind;

use crate::syntax::{ALL, BASIC, DEFAULT, EXTENDED, FIXED, PERL, RUST, Syntax};

/// Pieces of every dialect's syntax, whole and broken, between spaces.
const PIECES: &str = r"x y é 日 0 1 9 , - : = . ^ $ * + ? | # < > ' ( ( ) ) [ ] { } \ \( \) \| \{ \} \1 \2
    \10 \b \< \w \Q \E \K \R \N \c \x \x{ \o{ \p \p{ \pL \g \g{ \g{-1} \k< \k<n> {2} {1,3} {,2} 99999999999
    [^ [: :] [. .] [= =] [:alpha:] [[:<:]] (? (?: (?= (?<= (?<! (?> (?i) (?x) (?xx) (?J) (?# (?<n> (?P= (?(
    (?(1) (?(n) (?(?= (?(?# (?(DEFINE) (?(VERSION= (* (*UTF) (*LIMIT_HEAP= (*pla:
    (?R) (?1) (?&n) \g< (?(R (?| (*SKIP) (*F) \G (?a) (?r) (?-u) && -- \u{ \b{";

fn pattern(rng: &mut Rng, pieces: &[&str]) -> Vec<u8> {
    let mut pattern = Vec::new();
    for _ in 0..rng.usize(..10) {
        match rng.u8(..16) {
            0 => pattern.push(rng.u8(..)),
            _ => pattern.extend(rng.choice(pieces).unwrap().bytes()),
        }
    }
    pattern
}

fn assert_built_or_explained(syntax: Syntax, pattern: &[u8]) {
    match syntax.builder(pattern).build() {
        Ok(regex) => assert!(regex.explain().starts_with("bound: ")),
        Err(error) if error.kind() == ErrorKind::Syntax => {
            let message = error.to_string();
            assert_eq!(
                message.lines().nth(2).map(str::trim),
                Some("^"),
                "{message}"
            );
        }
        Err(error) => assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}"),
    }
}

#[test]
fn any_bytes_are_built_or_refused_with_a_caret() {
    let (mut rng, pieces) = (Rng::with_seed(1), Vec::from_iter(PIECES.split_whitespace()));
    for _ in 0..3000 {
        let pattern = pattern(&mut rng, &pieces);
        for syntax in ALL.into_iter().chain([RUST]) {
            let varied = [syntax, syntax.ignoring_case(), syntax.without_unicode()];
            assert_built_or_explained(rng.choice(varied).unwrap(), &pattern);
        }
    }
}

/// A parser that went back over the text at each piece would take hours here.
#[test]
fn a_long_run_of_any_piece_is_read_to_its_end() {
    for piece in PIECES.split_whitespace() {
        let run = piece.repeat(30_000);
        for syntax in [DEFAULT, BASIC, PERL, RUST] {
            // The ending is a fault in most places, which spares the work of compiling.
            assert_built_or_explained(syntax, format!(r"{run} \").as_bytes());
            assert_built_or_explained(syntax, format!("[{run}").as_bytes());
        }
    }
}

#[test]
fn a_quoted_text_matches_itself() {
    let (mut rng, pieces) = (Rng::with_seed(2), Vec::from_iter(PIECES.split_whitespace()));
    for _ in 0..500 {
        let text = String::from_utf8_lossy(&pattern(&mut rng, &pieces)).into_owned();
        let escaped = |special: &str| -> String {
            let backslash = |next| special.contains(next).then_some('\\');
            text.chars()
                .flat_map(|next| backslash(next).into_iter().chain([next]))
                .collect()
        };
        let extended = escaped(r"\.[*^$+?{(|)");
        for (syntax, quoted) in [
            (FIXED, &text),
            (BASIC, &escaped(r"\.[*^$")),
            (EXTENDED, &extended),
            (DEFAULT, &extended),
            (PERL, &extended),
            (PERL, &format!(r"\Q{}", text.replace(r"\E", r"\E\\E\Q"))),
        ] {
            let found = syntax.regex(quoted).find(&text).unwrap();
            assert_eq!(
                found.map(|found| found.as_str()),
                Some(&*text),
                "{syntax:?} {quoted}"
            );
        }
    }
}
