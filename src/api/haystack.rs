//! The kinds of text of which a search can give back parts of the same kind.

use std::borrow::Cow;
use std::ops::{Index, Range};
use std::rc::Rc;
use std::sync::Arc;

/// A string or a row of bytes, owned or borrowed. Splitting, replacing and indexing by group give
/// parts of the same kind.
pub trait Haystack {
    /// `str` or `[u8]`.
    type Slice: Slice + ?Sized;

    /// All of the text.
    fn whole(&self) -> &Self::Slice;
}

/// `str` or `[u8]`. No path outside the crate names it, so there are no others.
pub trait Slice:
    Haystack<Slice = Self> + AsRef<[u8]> + ToOwned<Owned: Default> + Index<Range<usize>, Output = Self>
{
    fn append_to(&self, out: &mut Self::Owned);

    /// For `str`, panics if they are not UTF-8.
    fn from_bytes(bytes: &[u8]) -> &Self;
}

impl Slice for str {
    fn append_to(&self, out: &mut String) {
        out.push_str(self);
    }

    fn from_bytes(bytes: &[u8]) -> &str {
        str::from_utf8(bytes).expect("a template for a string is UTF-8")
    }
}

impl Slice for [u8] {
    fn append_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }

    fn from_bytes(bytes: &[u8]) -> &[u8] {
        bytes
    }
}

macro_rules! haystacks {
    ($slice:ty: $($haystack:ty),*) => {$(
        impl Haystack for $haystack {
            type Slice = $slice;

            fn whole(&self) -> &$slice {
                self
            }
        }
    )*};
}

haystacks!(str: str, String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);
haystacks!([u8]: [u8], Vec<u8>, Box<[u8]>, Rc<[u8]>, Arc<[u8]>, Cow<'_, [u8]>);

impl<const N: usize> Haystack for [u8; N] {
    type Slice = [u8];

    fn whole(&self) -> &[u8] {
        self
    }
}

impl<H: Haystack + ?Sized> Haystack for &H {
    type Slice = H::Slice;

    fn whole(&self) -> &H::Slice {
        H::whole(self)
    }
}
