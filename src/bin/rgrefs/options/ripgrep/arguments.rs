//! ripgrep's arguments and its file of them. No flag may be abbreviated.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use clap_lex::OsStrExt;

use super::table;
use crate::options::choices::Choices;
use crate::options::spec::{Spec, Takes};
use crate::options::values;
use crate::output::Console;

/// A file of arguments that cannot be read is reported, and the search goes on without it.
pub fn read(arguments: Vec<OsString>, console: &mut Console) -> Result<Choices> {
    let path = env::var_os("RIPGREP_CONFIG_PATH").filter(|path| !path.is_empty());
    let choices = apply(&arguments)?;
    let Some(path) =
        path.filter(|_| !choices.ripgrep.no_config && !choices.help && !choices.version)
    else {
        return Ok(choices);
    };
    match configured(path.as_ref()) {
        Ok(first) => apply(&[first, arguments].concat()),
        Err(error) => {
            console.tell(b"RIPGREP_CONFIG_PATH", error);
            Ok(choices)
        }
    }
}

fn configured(path: &Path) -> Result<Vec<OsString>> {
    let text = values::list_file(path, false)?;
    let lines = text.lines().map(<[u8]>::trim_ascii);
    lines
        .filter(|line| !line.is_empty() && !line.starts_with(b"#"))
        .map(|line| Ok(line.to_os_str()?.to_owned()))
        .collect()
}

fn apply(arguments: &[OsString]) -> Result<Choices> {
    let mut choices = Choices {
        strict_utf8: true,
        ..Choices::default()
    };
    let mut rest = arguments.iter().map(OsString::as_os_str);
    while let Some(argument) = rest.next() {
        if argument == "--" {
            break;
        } else if let Some(text) = argument.strip_prefix("--") {
            long(text, &mut rest, &mut choices)?;
        } else if let Some(letters) = argument.strip_prefix("-").filter(|rest| !rest.is_empty()) {
            shorts(letters, &mut rest, &mut choices)?;
        } else {
            choices.operands.push(argument.to_owned());
        }
    }
    choices.operands.extend(rest.map(OsStr::to_owned));
    Ok(choices)
}

fn long<'a>(
    text: &'a OsStr,
    rest: &mut impl Iterator<Item = &'a OsStr>,
    choices: &mut Choices,
) -> Result<()> {
    let (name, attached) = text
        .split_once("=")
        .map_or((text, None), |(name, value)| (name, Some(value)));
    let name = &*name.to_string_lossy();
    let Some(spec) = table::flags().find(|spec| spec.longs.contains(&name)) else {
        let longs = table::flags().flat_map(|spec| spec.longs);
        let similar: Vec<_> = longs
            .filter(|long| name.len() > 2 && long.contains(name))
            .map(|long| format!("--{long}"))
            .collect();
        ensure!(!similar.is_empty(), "unrecognized flag --{name}");
        bail!(
            "unrecognized flag --{name}\n\nsimilar flags that are available: {}",
            similar.join(", ")
        );
    };
    let value = match (spec.takes, attached) {
        (Takes::Nothing, Some(_)) => bail!("--{name} takes no value"),
        (Takes::Nothing, None) => OsStr::new(""),
        (Takes::OptionalWord(_, words), None) => words[0].as_ref(),
        _ => value_of(spec, attached, rest)?,
    };
    spec.apply(choices, Some(name), value)
        .with_context(|| format!("error parsing flag --{name}"))
}

fn shorts<'a>(
    mut text: &'a OsStr,
    rest: &mut impl Iterator<Item = &'a OsStr>,
    choices: &mut Choices,
) -> Result<()> {
    while let Some(letter) = text.to_string_lossy().chars().next() {
        let spec = table::flags().find(|spec| spec.shorts.contains(letter));
        let spec = spec.with_context(|| format!("unrecognized flag -{letter}"))?;
        text = text
            .strip_prefix(letter.encode_utf8(&mut [0; 4]))
            .unwrap_or_default();
        let mut value = OsStr::new("");
        if spec.needs_value() {
            let attached = text
                .strip_prefix("=")
                .or((!text.is_empty()).then_some(text));
            (value, text) = (value_of(spec, attached, rest)?, OsStr::new(""));
        }
        spec.apply(choices, None, value)
            .with_context(|| format!("error parsing flag -{letter}"))?;
    }
    Ok(())
}

fn value_of<'a>(
    spec: &Spec,
    attached: Option<&'a OsStr>,
    rest: &mut impl Iterator<Item = &'a OsStr>,
) -> Result<&'a OsStr> {
    (attached.or_else(|| rest.next()))
        .with_context(|| format!("missing value for flag {}", spec.name()))
}
