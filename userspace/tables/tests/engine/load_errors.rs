// SPDX-License-Identifier: MIT OR GPL-2.0

//! Each load error, from the damage that it names.

use crate::samples;
use gls_core::table::{self, scratch_size, Entry, Header, Kind, Table};
use gls_tables::compile::{compile, load, Codeset};
use std::ops::Range;

// The offsets of fields in `struct gls_table`.
const VERSION: usize = 100;
const FLAGS: usize = 102;
const SIZE: usize = 104;
const NLS: usize = 110;
const INSIZE: usize = 112;
const STRSIZE: usize = 116;
const SHIFTS: usize = 118;

/// A sound table that is about to be damaged.
struct Victim {
    bytes: Vec<u8>,
    header: Header,
}

impl Victim {
    fn of(set: Codeset, system: Option<Codeset>) -> Victim {
        let bytes = compile(&samples::model(set, system)).unwrap();
        let header = *load(&bytes).unwrap().view().header();
        Victim { bytes, header }
    }

    fn new() -> Victim {
        Victim::of(samples::accents(), None)
    }

    fn entry(&self, number: u16) -> Entry {
        Entry::from_bytes(self.bytes[self.offset(number)..].first_chunk().unwrap())
    }

    fn offset(&self, number: u16) -> usize {
        self.header.entry_offset(number.into())
    }

    fn all(&self, kind: Kind) -> Vec<u16> {
        (0..self.header.entries)
            .filter(|&n| self.entry(n).kind() == Some(kind))
            .collect()
    }

    /// Changes the `nth` entry of a kind, and returns its offset.
    fn change(&mut self, kind: Kind, nth: usize, change: impl FnOnce(&mut Entry)) -> usize {
        let number = self.all(kind)[nth];
        let (mut entry, at) = (self.entry(number), self.offset(number));
        change(&mut entry);
        self.bytes[at..][..Entry::SIZE].copy_from_slice(&entry.to_bytes());
        at
    }

    fn members(&self, nth_header: usize) -> Range<u16> {
        let header = self.entry(self.all(Kind::Header)[nth_header]);
        header.pointer as u16..header.value
    }

    fn add(&mut self, at: usize, amount: i16) -> &mut Victim {
        let field = self.bytes[at..].first_chunk_mut().unwrap();
        *field = (i16::from_le_bytes(*field) + amount).to_le_bytes();
        self
    }

    #[track_caller]
    fn fails(&self, code: u16, offset: usize) {
        let error = load(&self.bytes).expect_err("the table is accepted");
        assert_eq!(
            (error.code.code(), error.offset.into()),
            (code, offset),
            "{error}"
        );
    }
}

#[test]
fn error_1_codes_in_is_too_big() {
    Victim::new().add(INSIZE, 1000).fails(1, 0);
}

#[test]
fn error_2_the_string_array_is_too_big() {
    Victim::new().add(STRSIZE, 1).fails(2, 0);
}

#[test]
fn error_3_an_index_exceeds_the_string_array() {
    let mut victim = Victim::new();
    victim
        .add(
            victim.header.index_offset(0),
            victim.header.string_bytes as i16,
        )
        .fails(3, 0);
}

#[test]
fn error_4_strings_leave_a_hole_or_overlap() {
    for amount in [1, -1] {
        let mut victim = Victim::new();
        victim
            .add(victim.header.index_offset(1), amount)
            .fails(4, 0);
    }
    let mut victim = Victim::new();
    victim.bytes.push(0);
    victim.add(SIZE, 1).add(STRSIZE, 1).fails(4, 0);
}

#[test]
fn error_5_a_string_overflows_the_array() {
    let mut victim = Victim::new();
    victim
        .add(
            victim.header.strings_offset(),
            victim.header.string_bytes as i16,
        )
        .fails(5, 0);
}

#[test]
fn error_9_there_is_no_scratch_space() {
    let bytes = Victim::new().bytes;
    let mut dirty = vec![0xff; scratch_size(bytes.len())];
    assert_eq!(
        Table::validate(&bytes, &mut dirty[1..])
            .unwrap_err()
            .code
            .code(),
        9
    );
    assert!(Table::validate(&bytes, &mut dirty).is_ok());
}

#[test]
fn error_10_a_pointer_has_no_status() {
    let mut victim = Victim::new();
    let at = victim.change(Kind::Pointer, 0, |entry| entry.status = 0);
    victim.fails(10, at);
}

#[test]
fn error_11_a_pointer_is_out_of_range() {
    let Header {
        entries, strings, ..
    } = Victim::new().header;
    for (kind, pointer) in [
        (Kind::Pointer, entries as i16),
        (Kind::Pointer, -1),
        (Kind::Text, strings as i16),
    ] {
        let mut victim = Victim::new();
        let at = victim.change(kind, 0, |entry| entry.pointer = pointer);
        victim.fails(11, at);
    }
}

#[test]
fn error_12_a_pointer_leads_to_no_header() {
    let mut victim = Victim::new();
    let at = victim.change(Kind::Pointer, 0, |entry| entry.pointer += 1);
    victim.fails(12, at);
    Victim::new()
        .add(Header::SIZE + 6, 1)
        .fails(12, Header::SIZE);
}

#[test]
fn error_13_a_value_or_a_pointer_is_in_no_header() {
    let members = Victim::new().members(0);
    let mut victim = Victim::new();
    victim.change(Kind::Header, 0, |entry| entry.pointer += 1);
    victim.fails(13, victim.offset(members.start));

    let mut victim = Victim::new();
    assert_eq!(victim.entry(members.end - 1).kind(), Some(Kind::Pointer));
    victim.change(Kind::Header, 0, |entry| entry.value -= 1);
    victim.fails(13, victim.offset(members.end - 1));
}

#[test]
fn error_13_a_header_is_unused_or_in_a_loop() {
    let mut victim = Victim::new();
    let orphan = victim.entry(victim.all(Kind::Pointer)[2]).pointer as u16;
    victim.change(Kind::Pointer, 2, |entry| {
        (entry.status, entry.pointer) = (0, 0)
    });
    victim.fails(13, victim.offset(orphan));

    let mut victim = Victim::new();
    victim.change(Kind::Pointer, 2, |entry| entry.pointer = 0);
    victim.fails(13, victim.offset(0));
}

#[test]
fn error_14_a_header_is_within_another() {
    let mut victim = Victim::new();
    victim.change(Kind::Header, 0, |entry| entry.value += 1);
    victim.fails(14, victim.offset(victim.all(Kind::Header)[1]));
}

#[test]
fn error_15_a_header_has_a_negative_pointer() {
    let mut victim = Victim::new();
    let at = victim.change(Kind::Header, 1, |entry| entry.pointer = -1);
    victim.fails(15, at);
}

#[test]
fn error_16_a_header_holds_nothing() {
    let mut victim = Victim::new();
    let at = victim.change(Kind::Header, 1, |entry| entry.value = entry.pointer as u16);
    victim.fails(16, at);
}

#[test]
fn error_17_a_header_exceeds_the_table() {
    let mut victim = Victim::new();
    let end = victim.header.entries + 1;
    let at = victim.change(Kind::Header, 1, |entry| entry.value = end);
    victim.fails(17, at);
}

#[test]
fn error_18_an_entry_is_in_two_headers() {
    let mut victim = Victim::new();
    let taken = victim.members(0);
    victim.change(Kind::Header, 1, |entry| {
        (entry.pointer, entry.value) = (taken.start as i16, taken.end)
    });
    victim.fails(18, victim.offset(taken.start));
}

#[test]
fn a_foreign_or_newer_table_is_refused() {
    Victim::new().add(96, 1).fails(19, 0);
    Victim::new().add(VERSION, 4).fails(20, VERSION);
    Victim::new().add(SIZE, 1).fails(21, SIZE);
    Victim::new().add(94, 0x4100).fails(22, 0);
    Victim::new().add(FLAGS, 0x10).fails(23, FLAGS);
    Victim::new().add(NLS, 6).fails(23, NLS);
    Victim::new().add(Header::SIZE - 2, 1).fails(23, SHIFTS + 1);
    Victim::new()
        .add(Header::SIZE + 14, 1)
        .fails(23, Header::SIZE);
    let mut victim = Victim::new();
    let at = victim.change(Kind::Range, 0, |entry| entry.status = 8);
    victim.fails(23, at);
}

#[test]
fn every_truncation_is_refused() {
    let bytes = Victim::new().bytes;
    assert!((0..bytes.len()).all(|len| load(&bytes[..len]).is_err()));
    assert_eq!(
        table::declared_size(bytes.first_chunk().unwrap()),
        bytes.len()
    );
}

#[test]
fn a_layer_needs_its_charset_and_its_shift_states() {
    Victim::of(samples::euc_jp(), None)
        .add(NLS, -2)
        .fails(24, Header::SIZE);
    Victim::new()
        .add(Header::SIZE + 10, 2)
        .fails(24, Header::SIZE);
    Victim::new().add(SHIFTS, 9).fails(24, SHIFTS);
    Victim::new()
        .add(FLAGS, Header::SYSTEM as i16)
        .fails(24, NLS + 1);
}

#[test]
fn entries_must_be_ordered_and_make_sense() {
    let mut victim = Victim::new();
    let at = victim.change(Kind::Range, 1, |entry| entry.low = 0);
    victim.fails(25, at);

    let mut victim = Victim::of(samples::koi8_r(), None);
    let at = victim.change(Kind::List8, 0, |entry| entry.high -= 1);
    victim.fails(26, at);

    let mut victim = Victim::new();
    let at = victim.change(Kind::Range, 0, |entry| entry.value = 0xd7ff);
    victim.fails(27, at);
}

#[test]
fn a_long_shift_sequence_is_refused() {
    let mut set = samples::accents();
    samples::read(&mut set.layers[0], &[1, 1], "nine byte");
    let mut victim = Victim::of(set, None);
    let view_strings = load(victim.bytes.clone()).unwrap();
    let long = (0..8)
        .find(|&n| view_strings.view().string(n).len() > 8)
        .unwrap();
    let at = victim.header.index_offset(long.into());
    victim.add(SHIFTS, long as i16 + 1).fails(28, at);
}
