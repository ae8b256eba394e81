//! Plain strings.

use crate::syntax::{ALL, FIXED};

#[test]
fn no_character_is_special() {
    FIXED.finds(&[
        (r"^(x.*)\1$", r"xx «^(x.*)\1$»"),
        ("[x", "«[x»"),
        (r"x\", r"«x\»"),
    ]);
}

#[test]
fn case_can_be_ignored() {
    FIXED.ignoring_case().finds(&[("é.x", "«É.X» éyx")]);
}

#[test]
fn the_empty_pattern_matches_everything() {
    for syntax in ALL {
        assert_eq!(syntax.regex("").is_match(""), Ok(true));
        assert_eq!(syntax.regex("").is_match("x"), Ok(true));
    }
}
