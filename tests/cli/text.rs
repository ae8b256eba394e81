//! Encodings and line ends.

use crate::harness::{search, search_with};

const DOUBLED: &str = r"^(\w+) \1$";
const TEXT: &str = "été été\nun deux\nœuf œuf\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn utf32(text: &str, unit: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(unit).collect()
}

#[test]
fn every_unicode_encoding_gives_the_same_lines() {
    let marked = format!("\u{FEFF}{TEXT}");
    for saved in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        utf32(&marked, u32::to_le_bytes),
        utf32(&marked, u32::to_be_bytes),
    ] {
        search(&["-n", DOUBLED], saved).prints("1:été été\n3:œuf œuf\n");
    }
}

#[test]
fn offsets_count_a_utf8_mark_and_decoded_bytes() {
    search(&["-b", "."], "\u{FEFF}é\nb\n").prints("3:é\n6:b\n");
    search(&["-b", "."], utf16("\u{FEFF}😀\nb\n", u16::to_le_bytes)).prints("0:😀\n5:b\n");
}

#[test]
fn a_mark_is_content_when_it_is_asked_for() {
    search(&["^\u{FEFF}a"], "\u{FEFF}a\n").prints("\u{FEFF}a\n");
    search(&["-U", "^a"], "\u{FEFF}a\n").finds_nothing();
    search(&["-c", ""], "\u{FEFF}").gives(1, "0\n");
}

#[test]
fn utf16_is_not_guessed_where_nuls_are_expected() {
    let saved = utf16("so so\nno way\n", u16::to_le_bytes);
    search(&["-a", "so"], &saved).finds_nothing();
    search(&["-z", "so"], &saved).finds_nothing();
}

#[test]
fn utf16_in_any_script_is_recognised_without_a_mark() {
    for line in ["да да\n", "いろ いろ\r\n", "研究 研究\n", "so so\n"] {
        let lines = line.repeat(3);
        search(&[DOUBLED], utf16(&lines, u16::to_le_bytes)).prints(&lines);
        search(&[DOUBLED], utf16(&lines, u16::to_be_bytes)).prints(&lines);
    }
}

#[test]
fn utf16_without_spaces_is_recognised_without_a_mark() {
    for line in ["мама\n", "いろいろ。\r\n", "研究研究。\n", "นานา\n"] {
        let lines = line.repeat(200);
        search(&[r"(..)\1"], utf16(&lines, u16::to_le_bytes)).prints(&lines);
        search(&[r"(..)\1"], utf16(&lines, u16::to_be_bytes)).prints(&lines);
    }
}

#[test]
fn text_with_a_stray_nul_is_not_taken_for_utf16() {
    search(&["-c", "ab"], "ab ab\nnone\0\nb.b\0abab").prints("2\n");
}

#[test]
fn broken_wide_text_gets_replacement_characters() {
    search(&["a"], b"\xFF\xFEa\0\0\xD8b\0c").prints("a\u{FFFD}b\u{FFFD}\n");
    search(&["a"], b"\xFF\xFE\0\0a\0\0\0\0\0\x11\0c").prints("a\u{FFFD}\u{FFFD}\n");
}

#[test]
fn stray_bytes_are_windows_1252_with_one_note() {
    let saved = b"\xE9t\xE9 \xE9t\xE9\nun deux\n\x9Cuf \x9Cuf\n";
    let outcome = search(&["-c", DOUBLED], saved);
    outcome.gives(0, "2\n").says("--encoding");
    assert_eq!(outcome.stderr.lines().count(), 1);
    search(&["-s", "œ"], saved).prints(b"\x9Cuf \x9Cuf\n");
    search(&["-q", "œ"], saved).prints("");
    search(&["-c", "é"], b"\xE9\0\n").prints("1\n");
    search(&["--encoding=latin1", "œ"], saved).prints("œuf œuf\n");
}

#[test]
fn a_named_encoding_is_decoded() {
    let saved = b"\x83\x5C\x83\x5C\n\x83\x5C\x83\x93\n";
    search(&["--encoding=Shift_JIS", r"(.)\1"], saved).prints("ソソ\n");
    search(&["-c", "ソ"], saved)
        .gives(1, "0\n")
        .says("--encoding");
}

#[test]
fn without_unicode_a_byte_is_a_character() {
    search(&["--no-unicode", "-x", ".."], "é\n").prints("é\n");
    search(&["--no-unicode", r"\w"], b"\xE9\n").finds_nothing();
    search(&["--no-unicode", r"^\xFF\xFE"], b"\xFF\xFEa\n").prints(b"\xFF\xFEa\n");
}

#[test]
fn the_locale_counts_only_for_a_pattern_that_spells_out_high_bytes() {
    let c_locale = [("LC_ALL", "C")];
    search_with(&c_locale, &["-c", DOUBLED], TEXT).prints("2\n");
    search_with(&c_locale, &["-c", r"[\x80-\xFF]"], "ж\n").prints("1\n");
    search(&[r"[\x80-\xFF]"], "ж\n").finds_nothing();
}

#[test]
fn crlf_is_one_line_end_and_is_printed_as_it_is() {
    let saved = "so so\r\nno \r\n\r\ngo go\n";
    search(&["-b", DOUBLED], saved).prints("0:so so\r\n14:go go\n");
    search(&["-v", "o"], saved).prints("\r\n");
    search(&["-o", "s.*"], saved).prints("so so\n");
    search(&["-n", r"\s$"], saved).prints("2:no \r\n");
}

#[test]
fn a_carriage_return_is_content_when_it_is_asked_for() {
    search(&["-c", r"\r$"], "a\r\nb\n").prints("1\n");
    search(&["-Ux", "a"], "a\r\n").finds_nothing();
}

#[test]
fn carriage_returns_alone_bring_a_note() {
    let saved = TEXT.replace('\n', "\r");
    search(&[DOUBLED], &saved)
        .gives(1, "")
        .says("--record-separator");
    search(&["-c", r"--record-separator=\r", DOUBLED], &saved).prints("2\n");
    search(&["-c", "a"], "a\nb\rc").prints("1\n");
}

#[test]
fn a_utf8_mark_overrides_the_encoding_even_if_the_pattern_spells_it() {
    search(&["--encoding=latin1", r"^\x{FEFF}.$"], "\u{FEFF}é\n").prints("\u{FEFF}é\n");
}

#[test]
fn a_nul_after_the_mark_of_named_utf16_is_no_mark_of_utf32() {
    search(&["-a", "--encoding=utf-16le", "a"], b"\xFF\xFE\0\0a\0\n\0").prints("\0a\n");
}
