// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads that the reader's batch serves, and what can happen to the line meanwhile.

use crate::{assert_bytes, bytes};
use gls_core::ldterm::{Termios, READ_PIECE};
use gls_differential::mock::{sane, Line};

fn numbers(count: usize) -> Vec<u8> {
    let number = |number| format!("{number:04} ").into_bytes();
    (0..count).flat_map(number).collect()
}

/// Takes ten pieces of what is queued, of which the last eight come from the batch.
fn begin_read(line: &mut Line) -> Vec<u8> {
    let mut read = vec![0; 10 * READ_PIECE];
    let (first, rest) = read.split_at_mut(READ_PIECE);
    assert!(line.ldterm.read(first).more);
    assert!(rest
        .chunks_mut(READ_PIECE)
        .all(|piece| line.read_more(piece).more));
    read
}

#[test]
fn a_read_of_any_size_leaves_just_the_rest() {
    let text = numbers(60);
    for size in 1..=text.len() + 1 {
        let mut line = Line::new(Termios::default());
        line.type_in(&text);
        let (read, rest) = text.split_at(size.min(text.len()));
        assert_bytes(line.read(size).unwrap(), read);
        assert_eq!(line.ldterm.readable_len(), rest.len());
        assert_bytes(line.read_all(), rest);
    }
}

#[test]
fn input_that_follows_a_flush_is_not_taken_for_what_the_batch_delivered() {
    let mut line = Line::new(Termios::default());
    line.type_in(&numbers(400));
    begin_read(&mut line);
    line.flush_input();
    line.type_in(b"after");
    assert!(!line.read_more(&mut []).more);
    assert_bytes(line.read_all(), "after");
}

#[test]
fn a_change_of_mode_neither_repeats_nor_drops_a_byte() {
    let mut line = Line::new(Termios::default());
    line.type_in(&numbers(400));
    let read = begin_read(&mut line);
    line.session().set_termios(sane());
    line.type_in(b"no\x15yes\r");
    assert!(!line.read_more(&mut []).more);
    assert_bytes(bytes![read, line.read_all()], bytes![numbers(400), "yes\n"]);
}

#[test]
fn input_that_moves_the_queue_leaves_the_batch_true() {
    let mut line = Line::with_table(Termios::default(), "koi8-r", None);
    let text = numbers(2400);
    line.type_in(&text[..7000]);
    let first = line.read(4000).unwrap();
    let second = begin_read(&mut line);
    line.type_in(&text[7000..]);
    line.read_more(&mut []);
    assert_bytes(bytes![first, second, line.read_all()], text);
}

#[test]
fn a_table_works_a_whole_read_ahead() {
    let mut line = Line::with_table(Termios::default(), "koi8-r", None);
    line.type_in(&[0xc4; 20_000]);
    let mut read = [0; 4096];
    line.ldterm.read(&mut read);
    assert!(line.ldterm.readable_len() > 3000 && line.ldterm.take_refill());
}

#[test]
fn a_line_behind_others_is_no_longer_than_one_by_itself() {
    for before in [1, 100, 3000, 4000] {
        let mut line = Line::with_table(sane(), "koi8-r", None);
        let first = "x".repeat(before);
        line.type_in(&bytes![first, "\r", [0xc4; 2048], "\r"]);
        assert_bytes(line.read_all(), bytes![first, "\n", "д".repeat(2047), "\n"]);
    }
}
