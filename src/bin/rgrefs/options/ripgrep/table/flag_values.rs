//! The values of flags, which ripgrep reads more strictly than grep does.

use std::ffi::OsStr;

use anyhow::{Context, Result};

use crate::options::values;

pub fn add_text(list: &mut Vec<String>, value: &OsStr) -> Result<()> {
    values::text(value).map(|text| list.push(text.into()))
}

pub fn number(value: &OsStr) -> Result<usize> {
    let text = values::text(value)?;
    text.parse()
        .ok()
        .with_context(|| format!("'{text}' is not a valid number"))
}

pub fn size(value: &OsStr) -> Result<u64> {
    let text = values::text(value)?;
    let units = [("K", 1 << 10), ("M", 1 << 20), ("G", 1 << 30), ("", 1)];
    let size = units.into_iter().find_map(|(suffix, unit)| {
        let digits = text
            .strip_suffix(suffix)
            .filter(|digits| !digits.starts_with('+'))?;
        digits.parse::<u64>().ok()?.checked_mul(unit)
    });
    size.with_context(|| {
        format!("'{text}' is not a size that fits 64 bits, such as 500, 50K, 80M or 2G")
    })
}
