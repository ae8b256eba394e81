//! The values that options take.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::num::IntErrorKind;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use encoding_rs::Encoding;

use crate::input::{self, Decoding};
use crate::platform::{self, Blocking};

/// A few words and their meanings.
pub struct Words<T, const N: usize> {
    pub names: [&'static str; N],
    meanings: [T; N],
}

pub const fn words<T, const N: usize>(names: [&'static str; N], meanings: [T; N]) -> Words<T, N> {
    Words { names, meanings }
}

impl<T: Copy, const N: usize> Words<T, N> {
    pub fn exactly(&self, word: &OsStr) -> Result<T> {
        self.the_one(word, |name| name == word)
    }

    pub fn find(&self, word: &str) -> Option<T> {
        let index = self.names.iter().position(|&name| name == word)?;
        Some(self.meanings[index])
    }

    pub fn abbreviated(&self, word: &OsStr) -> Result<T> {
        self.the_one(word, |name| {
            name.as_bytes().starts_with(word.as_encoded_bytes())
        })
    }

    fn the_one(&self, word: &OsStr, fits: impl Fn(&str) -> bool) -> Result<T> {
        let mut fitting = (0..N).filter(|&index| fits(self.names[index]));
        match (fitting.next(), fitting.next()) {
            (Some(index), None) => Ok(self.meanings[index]),
            _ => bail!(
                "'{}' is not one of: {}",
                word.display(),
                self.names.join(", ")
            ),
        }
    }
}

pub fn bytes(value: &OsStr) -> Vec<u8> {
    value.as_encoded_bytes().to_vec()
}

pub fn text(value: &OsStr) -> Result<&str> {
    (value.to_str()).with_context(|| format!("'{}' is not UTF-8", value.display()))
}

/// As in GNU grep, a number too large to hold is as good as the largest.
pub fn integer(value: &OsStr) -> Result<i64> {
    let parsed = text(value)?.trim_ascii_start().parse::<i64>();
    parsed.or_else(|error| match error.kind() {
        IntErrorKind::PosOverflow => Ok(i64::MAX),
        IntErrorKind::NegOverflow => Ok(i64::MIN),
        _ => bail!("'{}' is not a whole number", value.display()),
    })
}

pub fn count(value: &OsStr) -> Result<usize> {
    let count = integer(value)?;
    ensure!(count >= 0, "'{}' is negative", value.display());
    Ok(count.try_into().unwrap_or(usize::MAX))
}

pub fn seconds(value: &OsStr) -> Result<Duration> {
    let text = text(value)?;
    let seconds = positive(text.strip_suffix('s').unwrap_or(text))
        .with_context(|| format!("'{text}' is not a number of seconds above zero, such as 0.5"))?;
    // A deadline has to fit the clock.
    Ok(Duration::from_secs_f64(seconds.min(u32::MAX.into())))
}

/// A number of bytes, perhaps in a unit that is a power of 1024.
pub fn size(value: &OsStr) -> Result<usize> {
    let text = text(value)?;
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_uppercase().as_bytes() {
        [] | [b'B'] => Some(0),
        [unit] | [unit, b'B'] | [unit, b'I', b'B'] => (1..)
            .zip(b"KMGT")
            .find_map(|(power, known)| (known == unit).then_some(power)),
        _ => None,
    };
    // The cast saturates, and a limit beyond the address space is no limit.
    (positive(number).zip(power))
        .map(|(number, power)| (number * 1024f64.powi(power)).ceil() as usize)
        .with_context(|| format!("'{text}' is not a size above zero, such as 512M or 2G"))
}

fn positive(text: &str) -> Option<f64> {
    text.parse().ok().filter(|&number| number > 0.0)
}

pub fn separator(value: &OsStr) -> Result<Vec<u8>> {
    ensure!(
        !value.is_empty(),
        "the separator is empty; for records between empty lines use --paragraph"
    );
    let mut bytes = value.as_encoded_bytes().iter().copied();
    let mut separator = Vec::new();
    while let Some(byte) = bytes.next() {
        separator.push(match (byte == b'\\').then(|| bytes.next()) {
            None => byte,
            Some(Some(b'n')) => b'\n',
            Some(Some(b'r')) => b'\r',
            Some(Some(b't')) => b'\t',
            Some(Some(b'0')) => 0,
            Some(Some(b'\\')) => b'\\',
            Some(_) => bail!(
                r"in '{}', a backslash starts none of \n \r \t \0 \\",
                value.display()
            ),
        });
    }
    Ok(separator)
}

pub fn encoding(label: &OsStr) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_encoded_bytes()).with_context(|| {
        let known = "utf-16le, windows-1251, shift_jis, gbk or euc-kr";
        format!(
            "'{}' is not the label of a WHATWG encoding, such as {known}",
            label.display()
        )
    })
}

/// The text of a file that lists patterns or names. Unless `verbatim`, a byte-order mark is heeded.
pub fn list_file(path: &Path, verbatim: bool) -> Result<Vec<u8>> {
    let read = || {
        let mut bytes = Vec::new();
        let file = if path.as_os_str() == "-" {
            platform::unbuffered(io::stdin())?
        } else {
            File::open(path)?
        };
        Blocking(&file).read_to_end(&mut bytes)?;
        let decoding = Decoding {
            named: None,
            marks: !verbatim,
            utf32: true,
            keeps_utf8_mark: false,
            guess: false,
        };
        input::decode_whole(&bytes, decoding)
    };
    read().map_err(|error| anyhow!("{}: {}", path.display(), input::describe(&error)))
}
