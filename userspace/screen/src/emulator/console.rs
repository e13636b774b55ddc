// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where the consoles of PCs differ from an xterm in their control sequences.
//!
//! Sources: MS-DOS 4.0's ANSI.ASM; and for SCO, screen(HW) as Ben Harris's list of escape sequences
//! quotes it, and Kermit 95.

use gls_terminfo::commands::Family;

use super::machine::{Font, Machine};
use crate::page::Part;
use crate::style::Colour;
use crate::xterm::Sequence;

/// SCO's foreground and background of normal text, of reverse video and of graphics, where set.
#[derive(Default)]
pub(super) struct Console([[Option<u16>; 2]; 3]);

const NORMAL: usize = 0;
const REVERSE: usize = 1;
/// What they are at first: white on black, and black on white.
const USUAL: [[u16; 2]; 3] = [[7, 0], [0, 7], [7, 0]];

/// Returns one of the PC's sixteen colours.
fn pc_colour(colour: u16) -> Colour {
    Colour::in_pc_order(colour as u8 % 16)
}

impl Machine {
    pub(super) fn control(&mut self, sequence: Sequence<'_>) {
        let is_own = match self.dialect.family {
            Some(Family::Sco) => self.control_sco(sequence),
            Some(Family::AnsiSys) => self.control_ansi_sys(sequence),
            _ => false,
        };
        if !is_own {
            self.xterm.control(sequence);
            if self.dialect.has_fonts && (sequence.marks, sequence.last) == (&[], b'm') {
                sequence.numbers().for_each(|it| self.choose_font(it));
            }
        }
    }

    fn choose_font(&mut self, number: u16) {
        self.state.font = match number {
            10 => Font::Text,
            11 => Font::Pc(0),
            12 => Font::Pc(0x80),
            _ => return,
        }
    }

    fn control_ansi_sys(&mut self, sequence: Sequence<'_>) -> bool {
        let page = &mut self.xterm.page;
        match (sequence.marks, sequence.last, sequence.number(0)) {
            ([], b'J', 2) => page.clear(),
            (b"=", b'h' | b'l', 7) => page.wraps = sequence.last == b'h',
            // These are modes of video, and setting one clears the screen.
            (b"=", b'h' | b'l', ..7 | 13..=19) => page.clear(),
            // Only the place is saved, and art counts on its colours staying.
            ([], b'u', _) => {
                let style = page.style;
                self.xterm.restore_cursor();
                self.xterm.page.style = style;
            }
            _ => return false,
        }
        true
    }

    fn control_sco(&mut self, sequence: Sequence<'_>) -> bool {
        let numbers: Vec<_> = sequence.numbers().collect();
        let (page, colours) = (&mut self.xterm.page, &mut self.state.console.0);
        match (sequence.marks, sequence.last, &numbers[..]) {
            ([], b'm', _) => self.select_sco(&numbers),
            ([], b'J', [2]) | (b"=", b'l', _) => {
                page.clear();
                page.place(page.region[0].start, page.region[1].start);
            }
            ([], b'V', &[part @ ..3]) => page.erase_screen(
                [Part::Rest, Part::Start, Part::All][usize::from(part)],
                false,
            ),
            ([], b'b', &[code, count]) => {
                let c = self.graphic(code as u8);
                let c = c.unwrap_or(self.dialect.pc_character(code as u8));
                self.xterm.page.repeat(c, count.into());
            }
            (b"=", b'g', &[code, ..]) | ([], b'g', &[code @ 4..=255]) => {
                self.print(self.dialect.pc_character(code as u8))
            }
            ([], b'r', [_, _, _, ..]) => {
                page.remove_margins();
                page.set_margins(0, sequence.place(0), sequence.end(1));
                page.set_margins(1, sequence.place(2), sequence.end(3));
                page.place(page.region[0].start, page.region[1].start);
            }
            (b"=", b'r', _) => page.remove_margins(),
            // The top, the bottom, the left or the right one. Zero stands for the cursor's place.
            (b"=", b'm', &[side @ ..4, ..]) => {
                let (axis, cursor) = (usize::from(side / 2), [page.row, page.column]);
                let mut ends = [page.region[axis].start, page.region[axis].end - 1];
                ends[usize::from(side % 2)] =
                    sequence.number(1).checked_sub(1).unwrap_or(cursor[axis]);
                page.set_margins(axis, ends[0], ends[1]);
                page.place(cursor[0], cursor[1]);
            }
            (b"=", b'z', _) => page.tabs.fill(false),
            (b"=", last @ b'F'..=b'K', &[colour]) => {
                let at = usize::from(last - b'F');
                colours[at / 2][at % 2] = Some(colour);
                self.use_colours(NORMAL, at < 2);
            }
            // These are the cursor's first and last scan lines. Out of order, they hide it.
            (b"=", b'C', [start, end]) => page.shows_cursor = start <= end,
            (b"=", b'c', [kind]) => page.shows_cursor = *kind != 0,
            (b"=", b'M', &[kind @ ..3]) => {
                let kind = usize::from(kind);
                let [front, back] = [0, 1].map(|at| colours[kind][at].unwrap_or(USUAL[kind][at]));
                self.xterm.answer(format!("{front} {back}\n"));
            }
            ([], b'n', [0]) => {
                let answer = format!("{} {}\n", page.row + 1, page.column + 1);
                self.xterm.answer(answer);
            }
            ([], b'o', &[which @ ..5]) => {
                let margins = page.region.iter().flat_map(|it| [it.start + 1, it.end]);
                let asked = (1..).zip(margins).filter(|it| which == 0 || which == it.0);
                let words: Vec<_> = asked.map(|it| it.1.to_string()).collect();
                self.xterm.answer(words.join(" ") + "\n");
            }
            (marks, ..) => return marks == b"=",
        }
        true
    }

    fn use_colours(&mut self, kind: usize, is_wanted: bool) {
        let style = &mut self.xterm.page.style;
        let [front, back] = self.state.console.0[kind].map(|it| it.filter(|_| is_wanted));
        style.foreground = front.map_or(style.foreground, pc_colour);
        style.background = back.map_or(style.background, pc_colour);
    }

    fn select_sco(&mut self, mut numbers: &[u16]) {
        while let [number, rest @ ..] = numbers {
            numbers = rest;
            let (style, colours) = (&mut self.xterm.page.style, &mut self.state.console.0);
            match (*number, rest) {
                (2, [front, back, rest @ ..]) => {
                    (colours[NORMAL], numbers) = ([Some(*front), Some(*back)], rest);
                    self.use_colours(NORMAL, true);
                }
                // Whether the bit for blinking means a bright background.
                (3, [_, rest @ ..]) => numbers = rest,
                (7, _) if colours[REVERSE].iter().all(Option::is_some) => {
                    self.use_colours(REVERSE, true)
                }
                (10..=12, _) => self.choose_font(*number),
                (0 | 50 | 51, _) => {
                    (style.foreground, style.background) = Default::default();
                    style.select(*number);
                    self.use_colours(NORMAL, true);
                }
                (6, _) => style.select(25),
                (90..=97, _) => style.foreground = pc_colour(number - 82),
                (100..=107, _) => style.background = pc_colour(number - 92),
                _ => style.select(*number),
            }
        }
    }
}
