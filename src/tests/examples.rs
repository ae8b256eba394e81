//! Cases chosen for what they show, on every engine.

use regex_syntax::hir::ClassUnicode;

use super::agreement::Case;
use crate::pattern::syntax::{Options, word_class};
use crate::strategy::Thresholds;
use crate::text::unicode;
use crate::{Bound, Dialect, ErrorKind, Regex};

/// Checks the plain matcher's answer, and every engine against the plain matcher.
fn check(pattern: &str, text: &str, matches: bool) {
    let case = Case::plainly(pattern);
    let expected = case.expected(text.as_bytes()).unwrap();
    assert_eq!(!expected.is_empty(), matches, "{pattern} on {text}");
    case.compare(text.as_bytes(), &expected);
}

#[test]
fn the_papers_examples_match() {
    check(r"^c(a*)(b|c)a\1$", "caabaaa", true);
    check(r"^c(a*)(b|c)a\1$", "caabaa", false);
    // As it stands its group has two values. With a star it needs the interval tree.
    for group in ["(ac|b)", "(ac*|b)"] {
        let pattern = format!(r"^[abc]*[bc]{group}ac*b[ac]*\1[bc]*a[bc]*$");
        check(&pattern, "abcbcbacbccbcabc", true);
        check(&pattern, "abcbcbacbccccbcc", false);
    }
}

#[test]
fn captures_and_gaps_may_be_empty() {
    check(r"^(a*)\1b\1$", "b", true);
    check(r"^(a*)(?:bc)*\1(d*)\2$", "", true);
    check(r"^(a+)(?:bc)*\1$", "aa", true);
}

#[test]
fn reference_ignores_group_assertions() {
    check(r"(\ba+)-x\1", "aa-xaa", true);
    check(r"(^a+)b\1", "aabaa", true);
    check(r"x(\ba+)-\1", "xaa-aa", false);
}

#[test]
fn reference_to_an_unset_group_fails() {
    check(r"^(?:(a+)|b)\1$", "b", false);
    check(r"^(a+)?b\1?$", "b", true);
}

#[test]
fn an_atomic_group_is_remembered_with_its_outcome() {
    check(r"a?(?>a*)ab", "ab", false);
    check(r"a?(?>(?:a|c)*)ab", "aab", false);
}

#[test]
fn a_group_that_starts_with_a_loop_is_read_backwards_too() {
    check(r"(a*b)\1", "abab", true);
}

#[test]
fn a_copy_that_ignores_case_may_have_another_length_in_bytes() {
    check(r"(?i)(\w+)-\1$", "kſ-\u{212A}S", true);
    check(r"(.+)-\1$", "é-\u{169}", false);
}

#[test]
fn records_with_more_symbols_than_a_byte_holds_are_compared_exactly() {
    let symbols: String = ('\u{4E00}'..'\u{4F40}').collect();
    for (last, matches) in [("\u{4E07}\u{4E08}", true), ("\u{4E07}\u{4E88}", false)] {
        for (_, regex) in Case::plainly(r"(.{2,}).*\1").regexes {
            assert_eq!(regex.is_match(&format!("{symbols}-{last}")), Ok(matches));
        }
    }
}

#[test]
fn long_copies_are_compared_to_their_last_symbol() {
    let word: String = (0..1500).map(|number| format!("{number},")).collect();
    for (_, regex) in Case::plainly(r"^(.+)=\1$").regexes {
        assert_eq!(regex.is_match(&format!("{word}={word}")), Ok(true));
        for place in [0, 300, 3000, word.len() - 1] {
            let mut copy = word.clone();
            copy.replace_range(place..=place, "x");
            assert_eq!(regex.is_match(&format!("{word}={copy}")), Ok(false));
        }
    }
}

#[test]
fn a_reference_that_is_written_out_many_times_is_answered() {
    let case = Case::plainly(r"(?i)((abcdefghij.\2){120}x.*\1){120}");
    assert!(case.check(b"a"));
}

#[test]
fn automata_that_outgrow_their_memory_still_answer() {
    let mut rng = fastrand::Rng::with_seed(1);
    let noise: String = (0..60_000)
        .map(|_| if rng.bool() { 'a' } else { 'b' })
        .collect();
    let regex = &Case::plainly(r"^(x+)[ab]*a[ab]{17}\1$").regexes[1].1;
    for (letter, matches) in [('a', true), ('b', false)] {
        let text = format!("xx{noise}{letter}{}xx", &noise[..17]);
        assert_eq!(regex.find(&text).unwrap().is_some(), matches);
    }
}

/// Checks the matches that the plain matcher lists, and every engine against it.
fn check_list(patterns: &[&str], text: &str, matches: &[&str]) {
    let patterns: Vec<String> = patterns.iter().map(|&pattern| pattern.into()).collect();
    let options = Options {
        dialect: Dialect::Perl,
        ..Options::default()
    };
    let case = Case::new(&patterns, options, Thresholds::default()).unwrap();
    let expected = case.expected(text.as_bytes()).unwrap();
    let listed: Vec<&str> = expected
        .iter()
        .map(|parse| &text[parse.0[0].clone().unwrap()])
        .collect();
    assert_eq!(listed, matches, "{patterns:?} on {text}");
    case.compare(text.as_bytes(), &expected);
}

#[test]
fn a_call_can_be_backtracked_into_and_leaves_no_captures() {
    check(r"^((.)(?1)\2|.?)$", "abcba", true);
    check(r"^((.)(?1)\2|.?)$", "abcab", false);
    check(r"^(.)(\1|a(?2))", "bab", true);
    check(r"^((.)\2)(?1)\2$", "aabba", true);
    check(r"^((.)\2)(?1)\2$", "aabbb", false);
    check(r"^(?|(a)|(b))(?1)$", "bb", false);
}

#[test]
fn a_recursion_condition_asks_about_the_innermost_call() {
    check_list(&[r"((?(R1)a+|(?1)b))"], "aab b", &["aab"]);
    check_list(&[r"(?(R)a|(?R)b)"], "aab", &["ab"]);
    check_list(&[r"(?1)(?(DEFINE)(x(?2))((?(R1)y|z)))"], "xy xz", &["xz"]);
}

#[test]
fn a_skip_gives_up_the_attempt_or_what_encloses_it() {
    check_list(&[r"'[^']*'(*SKIP)(*F)|\w+"], "a 'b c' d", &["a", "d"]);
    check_list(&[r"aa(*SKIP)b|a"], "aaa", &["a"]);
    check_list(&[r"(?=aa(*SKIP)b)|ac"], "aac", &[]);
    check_list(&[r"(?>aa(*SKIP))b|ac"], "aac", &["ac"]);
    check_list(&[r"(?!a(*SKIP)b|ac)."], "ac", &["a", "c"]);
    check_list(&[r"(?1)|a(?(DEFINE)(a(*SKIP)b|ac))"], "ac", &["a"]);
}

#[test]
fn a_state_that_led_to_a_skip_skips_again() {
    check_list(&[r"a*(*SKIP)c|b"], "aab", &[]);
}

#[test]
fn a_skip_holds_back_only_its_own_pattern() {
    check_list(&[r"'[^']*'(*SKIP)(*F)|a", "b"], "'ab' a", &["b", "a"]);
}

#[test]
fn the_search_start_moves_to_the_end_of_each_match() {
    check_list(&[r"\G\w"], "ab c", &["a", "b"]);
    check_list(&[r"(?:^ids:|\G(?!^)),?\K\d+"], "ids:4,15 x 9", &["4", "15"]);
}

#[test]
fn calls_nest_deeper_than_any_stack() {
    let nest = "(".repeat(100_000) + &")".repeat(100_000);
    for (_, regex) in Case::plainly(r"\((?:[^()]++|(?R))*\)").regexes {
        let span = |text: &str| regex.find(text).unwrap().map(|found| found.range());
        assert_eq!(span(&nest), Some(0..200_000));
        assert_eq!(span(&nest[..100_001]), Some(99_999..100_001));
    }
}

#[test]
fn a_call_that_cannot_move_forward_is_refused() {
    for pattern in [
        "(?R)",
        "a|(?R)b",
        "(a?(?1))",
        "((?2))(b*(?1))",
        "((?=(?1))a)",
        "(a(?<=(?1)))",
        r"(?=(?1))(a\Kb)",
    ] {
        assert_eq!(
            Regex::new(pattern).err().map(|error| error.kind()),
            Some(ErrorKind::Syntax),
            "{pattern}"
        );
    }
    check(r"^(a)(\1(?2)|b)$", "aaab", true);
    check(r"^((?2)(?1)|b)(a(?2)?)$", "aaba", true);
}

#[test]
fn calls_that_do_not_recur_are_written_out_while_they_stay_small() {
    assert_eq!(
        Regex::new(r"(\d{1,3})(?:\.(?1)){3}").unwrap().bound(),
        Bound::Linear
    );
    let doublings: String = (2..60)
        .map(|next| format!("((?{next})?(?{next})?)"))
        .collect();
    for (_, regex) in Case::plainly(&format!("^(?1)b(?(DEFINE){doublings}(a))")).regexes {
        assert_eq!(regex.is_match("aaaaab"), Ok(true));
        assert_eq!(regex.is_match("aaaaac b"), Ok(false));
    }
}

#[test]
fn runs_end_at_the_right_place_at_every_length() {
    for pattern in [
        r"[a-c]+",
        r"[^;]+",
        r"[^;:]+",
        r"[^;:,]+",
        r"a.*?(?=;)",
        r"(?:[a-c]|;;)+",
        r"(a)(?:(?!\1)[^;])*",
    ] {
        let case = Case::plainly(pattern);
        for length in 0..200 {
            let text = format!("a{};{}", "b".repeat(length), "-".repeat(70));
            for (_, regex) in &case.regexes {
                assert_eq!(
                    regex.find(&text).unwrap().unwrap().range(),
                    0..length + 1,
                    "{pattern}"
                );
            }
        }
    }
}

#[test]
fn a_copy_that_ignores_case_may_hold_every_case_of_a_large_class() {
    let word = word_class(true);
    let mut folded = ClassUnicode::clone(&word);
    unicode::add_other_cases(&mut folded, true);
    assert_eq!(folded, *word);
    for class in [
        r"\w", r"[^\WK]", r"[^\Wж]", r"[\w-]", r"[\wⓐ]", r"\pL", r"\S",
    ] {
        let case = Case::plainly(&format!(r"({class}+) (?i:\1)$"));
        for text in ["ak AK", "k \u{212A}", "Жук жУК", "ⓐ Ⓐ", "a-b A-B", "ab ba!"] {
            case.compare(text.as_bytes(), &case.expected(text.as_bytes()).unwrap());
        }
    }
}
