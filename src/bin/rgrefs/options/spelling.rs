//! The arguments as `getopt_long` understands them, rewritten so that clap agrees.
//!
//! The two differ on `-5` for five lines of context, on `-e=y`, whose pattern starts with `=`, and
//! on abbreviations. Every option leaves here as `--name` or `--name=value`, and one that is
//! unknown or lacks its value is left for clap to report.

use std::env;
use std::ffi::{OsStr, OsString};

use anyhow::{Result, bail};
use clap_lex::OsStrExt;

use super::spec::{Seniority, Spec};
use super::table;

#[derive(Default)]
pub struct Arguments {
    pub options: Vec<OsString>,
    pub operands: Vec<OsString>,
}

/// With `gnu_letters`, a letter that GNU grep lacks is an error.
pub fn respell(given: Vec<OsString>, gnu_letters: bool) -> Result<Arguments> {
    let mut rest = given.into_iter();
    let mut arguments = Arguments::default();
    while let Some(argument) = rest.next() {
        if argument == "--" {
            break;
        } else if let Some(long) = argument.strip_prefix("--") {
            arguments.long(long, &mut rest)?;
        } else if let Some(shorts) = argument.strip_prefix("-").filter(|rest| !rest.is_empty()) {
            arguments.shorts(shorts, gnu_letters, &mut rest)?;
        } else {
            arguments.operands.push(argument);
            if env::var_os("POSIXLY_CORRECT").is_some() {
                break;
            }
        }
    }
    arguments.operands.extend(rest);
    Ok(arguments)
}

impl Arguments {
    fn long(&mut self, text: &OsStr, rest: &mut impl Iterator<Item = OsString>) -> Result<()> {
        let (name, value) = match text.split_once("=") {
            Some((name, value)) => (name, Some(value.to_owned())),
            None => (text, None),
        };
        let name = name.to_string_lossy();
        match expand(&name)? {
            Some(spec) if spec.needs_value() => {
                self.push(spec.name(), value.or_else(|| rest.next()))
            }
            Some(spec) => self.push(spec.name(), value),
            None => self.push(format!("--{name}"), value),
        }
        Ok(())
    }

    fn shorts(
        &mut self,
        mut text: &OsStr,
        gnu_letters: bool,
        rest: &mut impl Iterator<Item = OsString>,
    ) -> Result<()> {
        while let Some(letter) = text.to_string_lossy().chars().next() {
            let digits = text
                .as_encoded_bytes()
                .iter()
                .take_while(|byte| byte.is_ascii_digit());
            let digits: String = digits.map(|&digit| char::from(digit)).collect();
            if !digits.is_empty() {
                text = text.strip_prefix(&digits).unwrap_or_default();
                self.push("--context".into(), Some(digits.into()));
                continue;
            }
            let Some(spec) = table::options().find(|spec| spec.shorts.contains(letter)) else {
                self.push(format!("-{letter}"), None);
                break;
            };
            if gnu_letters && spec.seniority != Seniority::Gnu {
                bail!(
                    "GNU grep has no option -{letter}; for rgrefs's, use {}",
                    spec.name()
                );
            }
            text = text
                .strip_prefix(letter.encode_utf8(&mut [0; 4]))
                .unwrap_or_default();
            if spec.needs_value() {
                let attached = (!text.is_empty()).then(|| text.to_owned());
                self.push(spec.name(), attached.or_else(|| rest.next()));
                break;
            }
            self.push(spec.name(), None);
        }
        Ok(())
    }

    fn push(&mut self, name: String, value: Option<OsString>) {
        let mut option = OsString::from(name);
        if let Some(value) = value {
            option.push("=");
            option.push(value);
        }
        self.options.push(option);
    }
}

/// The option that `name` stands for. Whatever GNU grep or an earlier rgrefs accepts keeps
/// its meaning.
fn expand(name: &str) -> Result<Option<&'static Spec>> {
    if let Some(exact) = table::options().find(|spec| spec.longs.contains(&name)) {
        return Ok(Some(exact));
    }
    let begun = |spec: &&Spec| spec.longs.iter().any(|long| long.starts_with(name));
    let all: Vec<_> = table::options().filter(begun).collect();
    let Some(seniority) = all.iter().map(|spec| spec.seniority).min() else {
        return Ok(None);
    };
    let mut senior = all.iter().filter(|spec| spec.seniority == seniority);
    if let (Some(only), None) = (senior.next(), senior.next()) {
        return Ok(Some(only));
    }
    let names: Vec<_> = all.iter().map(|spec| spec.name()).collect();
    bail!("--{name} is ambiguous: it could be {}", names.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The long options of version 0.1.0, each with a bar after its shortest abbreviation there.
    const RELEASED: &str = "
        a|fter-context ba|sic-regexp be|fore-context binary-|files binary| by|te-offset colu|mn
        col|or col|our con|text cou|nt der|eference-recursive dev|ices di|rectories enc|oding
        eng|ine exclude-d|ir exclude-f|rom exclude| exp|lain ext|ended-regexp files-with-|matches
        files-witho|ut-match file| fix|ed-regexp fix|ed-strings ge|nerate gi|tignore gl|ob
        gu|arantee g|roup-separator hi|ghlight-refs h|elp ig|nore-case inc|lude ini|tial-tab
        inv|ert-match j|son la|bel line-b|uffered line-n|umber line-r|egexp max-col|umns
        max-m|emory m|ax-count no-f|ilename no-g|roup-separator no-i|gnore-case no-m|essages
        no-u|nicode null-|data null| o|nly-matching pa|ragraph p|erl-regexp q|uiet
        reco|rd-separator rec|ursive reg|exp rep|lace sm|art-case st|ats s|ilent th|reads ti|meout
        ty|pe t|ext u|nix-byte-offsets v|ersion wi|th-filename wo|rd-regexp
    ";

    #[test]
    fn every_released_abbreviation_keeps_its_meaning() {
        for entry in RELEASED.split_whitespace() {
            let name = entry.replace('|', "");
            for length in entry.find('|').unwrap()..=name.len() {
                let meaning = expand(&name[..length]).unwrap().unwrap();
                assert!(meaning.longs.contains(&&*name), "--{}", &name[..length]);
            }
        }
    }
}
