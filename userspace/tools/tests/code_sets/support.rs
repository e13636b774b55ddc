// SPDX-License-Identifier: MIT OR GPL-2.0

//! Translates whole texts with a table.

use gls_core::table::Table;
use gls_core::translate::{build_index, Codec, Decoder, Encoder, Index, EMPTY_INDEX, MAX_STEP};
use gls_tools::catalog::{self, iconv::Iconv};
use gls_tools::compile::{self, maps, Model};
use gls_tools::source;

pub struct Converter {
    pub table: Table<Vec<u8>>,
    index: Index,
}

impl Converter {
    pub fn new(table: Vec<u8>) -> Converter {
        let table = compile::load(table).unwrap();
        let mut index = EMPTY_INDEX;
        build_index(&table, table.nls().map(maps::charset), &mut index);
        Converter { table, index }
    }

    pub fn named(name: &str) -> Converter {
        Converter::new(catalog::build(name, None).unwrap())
    }

    /// What the commands make of `--terminal terminal table`.
    pub fn fitted(table: &str, terminal: Option<&str>) -> Converter {
        let image = catalog::argument::table_for(table.as_ref(), None, terminal).unwrap();
        Converter::new(image.bytes().into())
    }

    pub fn pair(name: &str, system: &str) -> Converter {
        Converter::new(catalog::build(name, Some(system)).unwrap())
    }

    pub fn from_source(source: impl AsRef<[u8]>, entry: &str) -> Converter {
        let device = source::read(source.as_ref(), entry, None).unwrap().codeset;
        Converter::new(
            compile::compile(&Model {
                device,
                ..Model::default()
            })
            .unwrap(),
        )
    }

    pub fn codec(&self) -> Codec<'_> {
        Codec::new(
            &self.table,
            self.table.nls().map(maps::charset),
            &self.index,
        )
    }

    /// What a program reads, and how many sequences were replaced.
    pub fn input(&self, bytes: &[u8]) -> (Vec<u8>, usize) {
        let (mut decoder, mut out) = (Decoder::default(), vec![0; 16 * bytes.len() + 2 * MAX_STEP]);
        let first = decoder.decode(&self.codec(), bytes, &mut out);
        let last = decoder.finish(&self.codec(), &mut out[first.written..]);
        assert_eq!(first.read, bytes.len());
        out.truncate(first.written + last.written);
        (out, first.replaced + last.replaced)
    }

    /// What the device receives, and how many characters were replaced.
    pub fn output(&self, bytes: &[u8]) -> (Vec<u8>, usize) {
        let (mut encoder, mut out) = (Encoder::default(), vec![0; 16 * bytes.len() + 2 * MAX_STEP]);
        let first = encoder.encode(&self.codec(), bytes, &mut out);
        let last = encoder.finish(&self.codec(), &mut out[first.written..]);
        assert_eq!(first.read, bytes.len());
        out.truncate(first.written + last.written);
        (out, first.replaced + last.replaced)
    }

    pub fn read(&self, bytes: &[u8]) -> String {
        String::from_utf8(self.input(bytes).0).unwrap()
    }

    pub fn write(&self, text: &str) -> Vec<u8> {
        self.output(text.as_bytes()).0
    }

    /// The one character that `code` stands for.
    pub fn character(&self, code: &[u8]) -> Option<char> {
        let (text, replaced) = self.input(code);
        String::from_utf8(text)
            .unwrap()
            .parse()
            .ok()
            .filter(|_| replaced == 0)
    }

    /// The device's own code for `c`, as opposed to a stand-in.
    pub fn code(&self, c: char) -> Option<Vec<u8>> {
        let (bytes, replaced) = self.output(c.encode_utf8(&mut [0; 4]).as_bytes());
        (replaced == 0).then_some(bytes)
    }

    #[track_caller]
    pub fn assert_both_ways(&self, bytes: &[u8], text: &str) {
        assert_eq!(self.read(bytes), text);
        assert_eq!(self.write(text), bytes, "{text:?}");
    }
}

/// iconv's view of a code set.
pub struct Oracle {
    decoder: Iconv,
    encoder: Iconv,
}

impl Oracle {
    pub fn new(name: &str) -> Option<Oracle> {
        Some(Oracle {
            decoder: Iconv::open("UTF-8", name)?,
            encoder: Iconv::open(name, "UTF-8")?,
        })
    }

    pub fn read(&mut self, bytes: &[u8]) -> Option<String> {
        String::from_utf8(self.decoder.convert(bytes).ok()?).ok()
    }

    pub fn write(&mut self, text: &str) -> Option<Vec<u8>> {
        self.encoder.convert(text.as_bytes()).ok()
    }

    pub fn character(&mut self, code: &[u8]) -> Option<char> {
        self.read(code)?.parse().ok()
    }

    pub fn code(&mut self, c: char) -> Option<Vec<u8>> {
        self.write(c.encode_utf8(&mut [0; 4]))
    }
}

/// The names that `iconv -l` prints.
pub fn iconv_names() -> Vec<String> {
    let listing = std::process::Command::new("iconv")
        .arg("-l")
        .output()
        .unwrap()
        .stdout;
    let names: Vec<String> = String::from_utf8(listing)
        .unwrap()
        .lines()
        .map(|name| name.replace("//", ""))
        .collect();
    assert!(names.len() > 1000, "iconv lists only {} names", names.len());
    names
}
