//! Patterns as ripgrep reads them.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use rgrefs::{Dialect, Regex};

use crate::input::{Binary, Unit};
use crate::options::choices::{CaseRule, Choices, Division, PatternSource, Syntax};
use crate::options::patterns::Patterns;
use crate::options::values;

pub fn come_from_stdin(choices: &Choices) -> bool {
    (choices.patterns.iter())
        .any(|source| matches!(source, PatternSource::File(path) if path.as_os_str() == "-"))
}

/// A newline in an argument is part of its pattern.
pub fn gather(choices: &mut Choices) -> Result<Patterns> {
    let sources =
        Patterns::sources(choices).context("at least one pattern is required to search")?;
    let mut patterns = Patterns::default();
    for source in sources {
        match source {
            PatternSource::Text(text) => patterns.each.push(text),
            PatternSource::File(path) => {
                let text = values::list_file(&path, true)?;
                patterns.add_file(&path, &text.replace("\r\n", "\n"));
            }
        }
    }
    for pattern in &mut patterns.each {
        let Ok(text) = pattern.to_str() else {
            let pattern = pattern.escape_bytes();
            bail!(r"found invalid UTF-8 in pattern {pattern}; write a raw byte as (?-u:\xFF)");
        };
        if choices.ripgrep.fixed {
            *pattern = regex_syntax::escape(text).into();
        }
    }
    Ok(patterns)
}

/// Also gives the least that has to be searched in one piece.
pub fn compile(mut patterns: Patterns, choices: &Choices) -> Result<(Regex, Unit)> {
    if patterns.each.len() > 1
        && choices
            .replace
            .as_ref()
            .is_some_and(|text| text.contains(&b'$'))
    {
        patterns = joined(&patterns);
    }
    let rust = || compile_as(Dialect::Rust, &patterns, choices);
    let pcre2 = || compile_as(Dialect::Perl, &patterns, choices);
    match choices.ripgrep.syntax {
        Syntax::Rust => rust(),
        Syntax::Pcre2 => pcre2(),
        // The `Rust` dialect reads more than ripgrep's engine does, and `\h` otherwise than PCRE2.
        Syntax::Either if !patterns.each.iter().all(|pattern| is_plain_rust(pattern)) => {
            pcre2().context("regex parse error")
        }
        Syntax::Either => rust().or_else(|first| pcre2().map_err(|_| first)),
    }
}

fn is_plain_rust(pattern: &[u8]) -> bool {
    let mut parser = regex_syntax::ParserBuilder::new().utf8(false).build();
    parser.parse(&pattern.to_str_lossy()).is_ok()
}

/// One pattern for all, since a template numbers the groups of all in one series.
fn joined(patterns: &Patterns) -> Patterns {
    let mut seen = HashSet::new();
    let distinct = patterns.each.iter().filter(|&pattern| seen.insert(pattern));
    let grouped = distinct.map(|pattern| [b"(?:", &pattern[..], b")"].concat());
    let mut patterns = Patterns::default();
    patterns.each.push(bstr::join("|", grouped));
    patterns
}

fn compile_as(dialect: Dialect, patterns: &Patterns, choices: &Choices) -> Result<(Regex, Unit)> {
    let (crlf, nuls) = (choices.ripgrep.crlf, choices.division == Division::Nuls);
    let mut builder = patterns.builder(choices);
    builder
        .dialect(dialect)
        .pcre2_defaults(true)
        .prefers_regex_crate(true)
        .crlf(crlf)
        .multi_line(choices.multiline || crlf || nuls)
        .dot_matches_new_line(choices.multiline && choices.dot_all);
    if dialect == Dialect::Perl && choices.case == CaseRule::Smart {
        let has_capital = patterns
            .each
            .iter()
            .any(|pattern| has_bare_capital(pattern));
        builder.smart_case(false).case_insensitive(!has_capital);
    }
    // Editors know a bad pattern by these words.
    let regex = patterns.build(&builder).context(match dialect {
        Dialect::Perl => "PCRE2: error compiling pattern",
        _ => "regex parse error",
    })?;
    if dialect == Dialect::Rust {
        refuse_impossible(&regex, choices)?;
    }
    // Counts and JSON differ when the input is searched whole, so this is decided as ripgrep does.
    let is_whole = choices.multiline
        && (dialect == Dialect::Perl
            || nuls
            || regex.crosses_lines()
            || patterns.each.iter().any(|pattern| has_anchor(pattern))
            || choices.whole_record);
    Ok((regex, if is_whole { Unit::Input } else { Unit::Record }))
}

fn refuse_impossible(regex: &Regex, choices: &Choices) -> Result<()> {
    let terminators: &[u8] = match choices.division {
        _ if choices.multiline => b"",
        Division::Nuls => b"\0",
        _ if choices.ripgrep.crlf => b"\r\n",
        _ => b"\n",
    };
    if let Some(&byte) = terminators.iter().find(|&&byte| regex.spells_literal(byte)) {
        let literal = char::from(byte).escape_debug();
        bail!(
            "the literal \"{literal}\" is not allowed in a regex; to search across lines, add --multiline (-U)"
        );
    }
    let is_text = choices.binary == Some(Binary::Text) || choices.division == Division::Nuls;
    ensure!(
        is_text || !regex.spells_literal(0),
        "pattern contains \"\\0\" but it is impossible to match; to search binary files as text, add --text (-a)"
    );
    Ok(())
}

/// For PCRE2, ripgrep does not parse the pattern: any capital counts that no backslash precedes.
fn has_bare_capital(pattern: &[u8]) -> bool {
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character.is_uppercase() {
            return true;
        }
    }
    false
}

/// Whether a `^` or a `$` stands unescaped and outside brackets.
fn has_anchor(pattern: &[u8]) -> bool {
    let (mut bytes, mut depth) = (pattern.iter().peekable(), 0usize);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'[' => {
                depth += 1;
                // A bracket that comes first is a member.
                bytes.next_if_eq(&&b'^');
                bytes.next_if_eq(&&b']');
            }
            b']' => depth = depth.saturating_sub(1),
            b'^' | b'$' if depth == 0 => return true,
            _ => {}
        }
    }
    false
}
