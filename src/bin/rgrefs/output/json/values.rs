//! Writing the values of JSON straight into the output.

use base64::display::Base64Display;
use base64::prelude::BASE64_STANDARD;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::output::console::Console;

/// Bytes, as `text` if they are UTF-8 and else as `bytes` in base 64.
pub(super) struct Data<'a>(pub &'a [u8]);

impl Serialize for Data<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Data", 1)?;
        match simdutf8::basic::from_utf8(self.0) {
            Ok(text) => fields.serialize_field("text", text)?,
            Err(_) => {
                let encoded = Base64Display::new(self.0, &BASE64_STANDARD);
                fields.serialize_field("bytes", &format_args!("{encoded}"))?;
            }
        }
        fields.end()
    }
}

/// Writes a message from left to right. Each method takes the punctuation and the key that go
/// before its value, as they are to be printed.
pub(super) struct JsonWriter<'c>(pub &'c mut Console);

impl JsonWriter<'_> {
    #[inline(always)]
    pub(super) fn raw(&mut self, text: &str) -> &mut Self {
        self.0.buffer().extend_from_slice(text.as_bytes());
        self
    }

    #[inline(always)]
    pub(super) fn number(&mut self, key: &str, number: impl itoa::Integer) -> &mut Self {
        self.raw(key).raw(itoa::Buffer::new().format(number))
    }

    /// Writes [`Data`].
    #[inline(always)]
    pub(super) fn data(&mut self, key: &str, bytes: &[u8]) -> &mut Self {
        let needs_no_escape = |byte: &u8| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte);
        if !bytes.iter().all(needs_no_escape) {
            return self.value(key, &Data(bytes));
        }
        self.raw(key).raw(r#"{"text":""#).0.put(bytes);
        self.0.write_if_long();
        self.raw(r#""}"#)
    }

    pub(super) fn value(&mut self, key: &str, value: &impl Serialize) -> &mut Self {
        serde_json::to_writer(&mut *self.raw(key).0, value)
            .expect("keys are strings, and the console takes any write");
        self
    }

    /// Writes an array, with one call of `write` for each of the `items`.
    #[inline]
    pub(super) fn array<T>(
        &mut self,
        key: &str,
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.raw(key).raw("[");
        for (index, item) in items.enumerate() {
            write(self.raw(if index > 0 { "," } else { "" }), item);
        }
        self.raw("]");
    }

    pub(super) fn end_line(&mut self) {
        self.raw("\n").0.end_line();
    }
}
