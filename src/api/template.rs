//! Templates: text in which `$1` and `$name` stand for what groups captured.

/// What takes the place of a match.
///
/// | Written | Gives |
/// | --- | --- |
/// | `$0` | The whole match |
/// | `$1`, `${1}` | A group |
/// | `$name`, `${name}` | A named group |
/// | `$$` | `$`; so does a `$` that starts none of these |
///
/// A group that is unset, or that the pattern does not have, gives nothing. A `$` in captured text
/// is only copied.
///
/// ```
/// use rgrefs::{Piece, Regex, Template};
///
/// let ordinal = Template::new("$1st");
/// assert_eq!(Vec::from_iter(ordinal.pieces()), [Piece::Number(1), Piece::Text(b"st")]);
/// assert_eq!(Regex::new(r"#(\d1)")?.replace("#21", &ordinal)?, "21st");
/// # Ok::<(), rgrefs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    pub(super) text: Box<[u8]>,
    pub(super) rules: Rules,
}

/// A part of a [`Template`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece<'t> {
    /// Text that stands for itself.
    Text(&'t [u8]),
    /// The group of this number; 0 is the whole match.
    Number(usize),
    /// The group of this name.
    Name(&'t str),
}

/// Where the name after a `$` ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    Own,
    Rust,
}

impl Template {
    /// Reads a template in which a number ends with its digits, so that `$1st` is group 1 and `st`.
    pub fn new(text: impl AsRef<[u8]>) -> Template {
        Template {
            text: text.as_ref().into(),
            rules: Rules::Own,
        }
    }

    /// Reads a template as the `regex` crate and ripgrep do, to which `$1st` is a group named `1st`.
    ///
    /// ```
    /// use rgrefs::{Piece, Template};
    ///
    /// assert_eq!(Vec::from_iter(Template::rust("$1st").pieces()), [Piece::Name("1st")]);
    /// ```
    pub fn rust(text: impl AsRef<[u8]>) -> Template {
        Template {
            rules: Rules::Rust,
            ..Template::new(text)
        }
    }

    /// Its parts in order, for a caller who keeps groups in some other form than
    /// [`Captures`](crate::Captures).
    pub fn pieces(&self) -> impl Iterator<Item = Piece<'_>> {
        self.rules.pieces(&self.text)
    }
}

impl Rules {
    pub(super) fn pieces(self, mut text: &[u8]) -> impl Iterator<Item = Piece<'_>> {
        std::iter::from_fn(move || {
            let (piece, length) = match text {
                [] => return None,
                [b'$', b'$', ..] => (Piece::Text(b"$"), 2),
                [b'$', rest @ ..] => match self.group(rest) {
                    Some((piece, length)) => (piece, 1 + length),
                    None => (Piece::Text(b"$"), 1),
                },
                _ => {
                    let length = memchr::memchr(b'$', text).unwrap_or(text.len());
                    (Piece::Text(&text[..length]), length)
                }
            };
            text = &text[length..];
            Some(piece)
        })
    }

    /// Reads what follows a `$` if it can be a group's number or name, and gives its length.
    fn group(self, text: &[u8]) -> Option<(Piece<'_>, usize)> {
        let is_rust = self == Rules::Rust;
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (name, length) = match text {
            [b'{', inside @ ..] => {
                let fits =
                    |byte| is_word(byte) || !byte.is_ascii() || is_rust && b".[]".contains(byte);
                let length = inside.iter().position(|byte| !fits(byte))?;
                (inside[length] == b'}').then_some((&inside[..length], length + 2))?
            }
            _ => {
                let is_number = !is_rust && text.first()?.is_ascii_digit();
                let fits = |byte: &&u8| {
                    if is_number {
                        byte.is_ascii_digit()
                    } else {
                        is_word(byte)
                    }
                };
                let length = text.iter().take_while(fits).count();
                (&text[..length], length)
            }
        };
        let name = str::from_utf8(name).ok().filter(|name| !name.is_empty())?;
        if name.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some((Piece::Number(name.parse().unwrap_or(usize::MAX)), length));
        }
        let is_name = (is_rust || !name.starts_with(char::is_numeric))
            && name
                .chars()
                .all(|next| next.is_ascii() || next.is_alphanumeric());
        is_name.then_some((Piece::Name(name), length))
    }
}
