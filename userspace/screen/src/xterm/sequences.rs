// SPDX-License-Identifier: MIT OR GPL-2.0

//! What each escape sequence and control sequence does.

use vte::Params;

use super::Xterm;
use crate::page::Part;
use crate::style::{Style, PROTECTED};

/// A control sequence.
#[derive(Clone, Copy)]
pub(crate) struct Sequence<'a> {
    pub(crate) parameters: &'a Params,
    /// Its private marker and its intermediates.
    pub(crate) marks: &'a [u8],
    pub(crate) last: u8,
}

impl Sequence<'_> {
    pub(crate) fn numbers(&self) -> impl Iterator<Item = u16> + '_ {
        self.parameters.iter().map(|it| it[0])
    }

    /// One that is left out is zero.
    pub(crate) fn number(&self, at: usize) -> usize {
        self.numbers().nth(at).unwrap_or(0).into()
    }

    /// Returns a row or a column, counted from zero.
    pub(crate) fn place(&self, at: usize) -> usize {
        self.number(at).saturating_sub(1)
    }

    /// The same, for one whose default is the last.
    pub(crate) fn end(&self, at: usize) -> usize {
        self.number(at).wrapping_sub(1)
    }
}

impl Xterm {
    pub(crate) fn escape(&mut self, intermediates: &[u8], last: u8) {
        let page = &mut self.page;
        match (intermediates, last) {
            ([], b'7') => self.save_cursor(),
            ([], b'8') => self.restore_cursor(),
            ([], b'D') => page.index(),
            ([], b'E') => page.new_line(),
            ([], b'H') => page.tabs[page.column] = true,
            ([], b'M') => page.reverse_index(),
            ([], b'N' | b'O') => self.sets.single = Some((last - b'N' + 2).into()),
            ([], b'Z') => self.identify(),
            ([], b'c') => self.reset(),
            // HP's memory lock keeps the rows above the cursor from scrolling.
            ([], b'l') if page.row + 1 < page.region[0].end => page.region[0].start = page.row,
            ([], b'm') => page.region[0].start = 0,
            ([], b'n' | b'o') => self.sets.locked = (last - b'n' + 2).into(),
            (b"#", b'8') => {
                (page.style, page.has_origin) = (Style::PLAIN, false);
                page.remove_margins();
                page.fill('E', false);
                page.address(0, 0);
            }
            (&[set @ b'('..=b'+'], _) => {
                self.sets.are_graphic[usize::from(set - b'(')] = last == b'0'
            }
            _ => (),
        }
        self.last = None;
    }

    pub(crate) fn control(&mut self, sequence: Sequence<'_>) {
        let (page, last) = (&mut self.page, self.last.take());
        if (sequence.marks, sequence.last) == (&[], b'm') {
            return super::rendition::select(&mut page.style, sequence.parameters);
        }
        let first = sequence.number(0);
        let (count, is_private) = (first.max(1), sequence.marks == b"?");
        let part = [Part::Rest, Part::Start, Part::All].get(first).copied();
        match (sequence.marks, sequence.last) {
            ([], b'H' | b'f') => page.address(count - 1, sequence.place(1)),
            ([], b'A') => page.up(count),
            ([], b'B') => page.down(count),
            ([], b'C') => page.right(count),
            ([], b'D') => page.left(count),
            ([], b'E' | b'F') => {
                match sequence.last {
                    b'E' => page.down(count),
                    _ => page.up(count),
                }
                page.carriage_return();
            }
            ([], b'G' | b'`') => page.address_column(count - 1),
            ([], b'a') => page.address_column(page.position()[1] + count),
            ([], b'd') => page.address_row(count - 1),
            ([], b'e') => page.address_row(page.position()[0] + count),
            ([], b'I') => page.tab(count),
            ([], b'Z') => page.tab_back(count),
            ([], b'g') if first == 0 => page.tabs[page.column] = false,
            ([], b'g') if first == 3 => page.tabs.fill(false),
            ([], b'J') if first == 3 => page.history.clear(),
            ([] | b"?", b'J') => part
                .into_iter()
                .for_each(|it| page.erase_screen(it, is_private)),
            ([] | b"?", b'K') => part
                .into_iter()
                .for_each(|it| page.erase_row(it, is_private)),
            (b"\"", b'q') if first < 3 => page.style.set(PROTECTED, first == 1),
            ([], b'X') => page.erase_cells(count),
            ([], b'@') => page.insert_cells(count),
            ([], b'P') => page.delete_cells(count),
            ([], b'L') => page.insert_rows(count),
            ([], b'M') => page.delete_rows(count),
            ([], b'S') => page.scroll_up(count),
            // With more parameters it is about the mouse.
            ([], b'T') if sequence.parameters.len() == 1 => page.scroll_down(count),
            ([], b'b') => last.into_iter().for_each(|c| page.repeat(c, count)),
            ([], b'r') => page.set_margins(0, sequence.place(0), sequence.end(1)),
            ([], b's') if self.modes.has_side_margins => {
                page.set_margins(1, sequence.place(0), sequence.end(1))
            }
            ([], b's') => self.save_cursor(),
            ([], b'u') => self.restore_cursor(),
            ([], b'i') if first == 0 => self.signals.prints_screen = true,
            ([], b'i') if first == 5 => self.signals.is_printing = true,
            ([] | b"?", b'h' | b'l') => {
                for mode in sequence.numbers() {
                    self.set_mode(is_private, mode, sequence.last == b'h');
                }
            }
            (b"!", b'p') => self.reset_softly(),
            _ => self.report(sequence),
        }
    }
}
