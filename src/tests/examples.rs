//! Cases chosen for what they show, on every engine.

use super::agreement::Case;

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
