// SPDX-License-Identifier: MIT OR GPL-2.0

//! The library's one type for other programs.

use std::io;
use std::path::Path;

use gls_core::translate::{Decoder, Encoder, Progress, MAX_STEP};
use gls_tables::compile::Indexed;
use gls_tables::printing::printable;

use crate::device::Description;

/// Translates both directions of one conversation with a device, as the gls line discipline does.
///
/// It keeps the shift state, and a character or a sequence may be split between calls. What the
/// device lacks is sent as a look-alike or `?`, and what it sends wrongly is read as U+FFFD.
pub struct Translator {
    table: Indexed,
    encoder: Encoder,
    decoder: Decoder,
}

impl Translator {
    /// Takes what the commands take for TABLE: a code set, a type of terminal, or a table's file.
    pub fn new(table: impl AsRef<Path>) -> io::Result<Self> {
        let device = Description::default().with_table(table.as_ref()).complete();
        let device = device.map_err(|error| io::Error::other(printable(format!("{error:#}"))))?;
        if !device.serves_utf8() {
            let origin = printable(device.compiled.origin());
            return Err(io::Error::other(format!(
                "{origin} is not for programs that use UTF-8"
            )));
        }
        Ok(Self {
            table: Indexed::new(device.compiled.table().clone()),
            encoder: Encoder::default(),
            decoder: Decoder::default(),
        })
    }

    /// Returns what the device is sent for UTF-8 `text`.
    pub fn encode(&mut self, text: impl AsRef<[u8]>) -> Vec<u8> {
        let codec = self.table.codec();
        collect(text.as_ref(), |text, room| {
            self.encoder.encode(&codec, text, room)
        })
    }

    /// Returns the text that the device's `bytes` stand for.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        let codec = self.table.codec();
        let text = collect(bytes, |bytes, room| {
            self.decoder.decode(&codec, bytes, room)
        });
        String::from_utf8_lossy(&text).into()
    }

    /// Ends the output, and returns what takes the device back to its initial shift state.
    pub fn finish_encoding(&mut self) -> Vec<u8> {
        collect(&[], |_, room| {
            self.encoder.finish(&self.table.codec(), room)
        })
    }

    /// Ends the input, and returns what was waiting for more of it, such as a lone ESC.
    pub fn finish_decoding(&mut self) -> String {
        let text = collect(&[], |_, room| {
            self.decoder.finish(&self.table.codec(), room)
        });
        String::from_utf8_lossy(&text).into()
    }
}

/// Returns all that `step` makes of `source`.
fn collect(mut source: &[u8], mut step: impl FnMut(&[u8], &mut [u8]) -> Progress) -> Vec<u8> {
    let (mut result, mut room) = (Vec::new(), [0; 16 * MAX_STEP]);
    loop {
        let progress = step(source, &mut room);
        result.extend(&room[..progress.written]);
        source = &source[progress.read..];
        if !progress.full {
            return result;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Translator;

    #[test]
    fn long_text_keeps_its_shift_between_calls() {
        let mut device = Translator::new("iso-2022-jp").unwrap();
        let text = "日本".repeat(5000);
        let (start, rest) = text.as_bytes().split_at(10_000);
        let wire = [
            device.encode(start),
            device.encode(rest),
            device.finish_encoding(),
        ]
        .concat();
        assert!(wire == format!("\x1b$B{}\x1b(B", "F|K\\".repeat(5000)).as_bytes());
        assert!(device.decode(&wire[..4]) + &device.decode(&wire[4..]) == text);
        assert_eq!(
            [device.decode(b"\x1b"), device.finish_decoding()],
            ["", "\x1b"]
        );
        let unknown = Translator::new("koi8-rr").err().unwrap();
        assert!(unknown.to_string().contains("did you mean koi8-r"));
    }
}
