// SPDX-License-Identifier: MIT OR GPL-2.0

//! An xterm, and what an older terminal has besides: fonts, protected fields, attributes that take
//! a cell, lines below the text, and keys that programs define.

use std::collections::HashMap;
use std::rc::Rc;

use super::console::Console;
use crate::page::Row;
use crate::style::{Cell, COOKIE, DIM, PROTECTED, REVERSE};
use crate::view::{cells, Note};
use crate::xterm::Xterm;
use crate::Dialect;

/// What printable codes stand for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Font {
    #[default]
    Text,
    /// What the entry's `acsc` says.
    Lines,
    /// The model's own graphics.
    Graphics,
    /// The PC's characters, those at the controls' codes too, with these bits flipped.
    Pc(u8),
}

/// What a reset forgets.
#[derive(Default)]
pub(super) struct State {
    pub(super) font: Font,
    pub(super) console: Console,
    pub(super) saved: [usize; 2],
    /// Text and the cursor keep out of protected cells.
    pub(super) is_protecting: bool,
    /// The screen does not scroll.
    pub(super) is_locked: bool,
    /// What protected cells look like, if not dim.
    pub(super) protected_look: Option<u16>,
    pub(super) status: String,
    pub(super) labels: [String; 8],
    pub(super) keys: HashMap<String, Vec<u8>>,
}

pub(crate) struct Machine {
    pub(crate) xterm: Xterm,
    pub(crate) dialect: Dialect,
    /// What the user has yet to be told.
    pub(crate) note: Option<Note>,
    pub(super) state: State,
    /// The rows and the columns that it may have.
    room: [usize; 2],
}

impl Machine {
    pub(super) fn new(dialect: Dialect, size: [usize; 2]) -> Self {
        let mut machine = Self {
            xterm: Xterm::new(size),
            dialect,
            note: None,
            state: State::default(),
            room: [0; 2],
        };
        machine.reset();
        machine.xterm.page.was_cleared = false;
        machine
    }

    pub(super) fn reset(&mut self) {
        self.xterm.reset();
        self.state = State::default();
        let (page, dialect) = (&mut self.xterm.page, &self.dialect);
        (page.wraps, page.wraps_at_once) = (dialect.wraps, dialect.wraps_at_once);
        page.erases_in_colour = dialect.erases_in_colour;
        if dialect.shifts_out {
            self.xterm.escape(b")", b'0');
        }
    }

    /// Takes as much of `room` as its type has.
    pub(crate) fn fit(&mut self, room: [usize; 2]) {
        if std::mem::replace(&mut self.room, room) != room {
            self.take_size();
        }
    }

    pub(super) fn take_size(&mut self) {
        let (own, room) = (self.dialect.size.unwrap_or(self.room), self.room);
        let size = [0, 1].map(|at| own[at].min(room[at]));
        if size != self.xterm.page.size() {
            self.xterm.resize(size);
        }
        self.note = (size != own).then(|| {
            let ([rows, columns], term) = (own, &self.dialect.term);
            let need = format!("{term} needs {rows} rows\nof {columns} columns.");
            Note::alone(format!(
                "{need} This terminal\nis smaller: {} of {}.",
                room[0], room[1]
            ))
        });
    }

    /// Returns whether each ASCII code is itself, in the cell at the cursor.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.state.font == Font::Text && !self.state.is_protecting
    }

    /// Returns whether a byte stands for ESC and another.
    #[inline]
    pub(super) fn is_c1(&self, byte: u8) -> bool {
        self.dialect.c1_controls.contains(&byte) && !matches!(self.state.font, Font::Pc(_))
    }

    /// Returns what a code shows, if that is not up to the code set.
    pub(super) fn graphic(&self, code: u8) -> Option<char> {
        let dialect = &self.dialect;
        let own = || dialect.lines.get(&code).copied();
        match self.state.font {
            Font::Text => own().filter(|_| !dialect.shifts_to_lines && !matches!(code, 0x20..0x7f)),
            Font::Lines => own(),
            Font::Graphics => dialect.graphics.get(&code).copied(),
            Font::Pc(flipped) => Some(dialect.pc_character(code ^ flipped)),
        }
    }

    pub(super) fn print(&mut self, c: char) {
        self.leave_protected();
        self.xterm.print(c);
        self.leave_protected();
    }

    /// Moves on to the next cell that may be written, if there is one.
    pub(super) fn leave_protected(&mut self) {
        if self.state.is_protecting {
            self.xterm.page.seek(false);
        }
    }

    /// Obeys a control that is none of the type's own commands, and returns whether it is one at all.
    pub(super) fn execute(&mut self, control: u8) -> bool {
        let is_picture = match self.state.font {
            // Programs leave a font on while they move about, and draw with its other controls.
            Font::Pc(_) => !matches!(control, 0 | 0x08..=0x0a | b'\r'),
            _ => self.graphic(control).is_some() || self.dialect.has_picture(control),
        };
        let is_known = self.dialect.is_ansi || matches!(control, 0x07..=0x0a | b'\r');
        match control {
            _ if is_picture || !is_known => (),
            0x08 => self.step_back(),
            _ => self.xterm.execute(control),
        }
        !is_picture
    }

    pub(super) fn step_back(&mut self) {
        let page = &mut self.xterm.page;
        match self.dialect.wraps_back && page.column == 0 && page.row > 0 {
            true => page.place(page.row - 1, page.width - 1),
            false => self.xterm.execute(0x08),
        }
    }

    /// Returns what a key sends, which is nothing if the type lacks it.
    pub(super) fn key(&self, name: &str) -> Vec<u8> {
        if let Some(defined) = self.state.keys.get(name) {
            return defined.clone();
        }
        let mut code = self.dialect.keys.get(name).cloned().unwrap_or_default();
        let is_cursor = name.starts_with("kcu") || name == "khome" || name == "kend";
        if let [0x1b, second @ (b'[' | b'O'), _] = &mut code[..] {
            if is_cursor && self.dialect.has_key_modes {
                *second = if self.xterm.modes.has_application_keys {
                    b'O'
                } else {
                    b'['
                };
            }
        }
        code
    }

    /// Gives each cell the attributes that it has from elsewhere.
    pub(crate) fn dress(&self, rows: &mut [Row]) {
        if self.dialect.is_ansi {
            return;
        }
        let (mut field, look) = (0, self.state.protected_look.unwrap_or(DIM));
        for row in rows {
            let cells = Rc::make_mut(row);
            cells.resize(cells.len().max(self.xterm.page.width), Cell::BLANK);
            for style in cells.iter_mut().map(|it| &mut it.style) {
                if style.has(COOKIE) {
                    field = std::mem::take(&mut style.attributes) & !(COOKIE | PROTECTED);
                } else {
                    style.attributes |= field;
                    let own = if style.has(PROTECTED) { look } else { 0 };
                    style.attributes = (style.attributes | (own & !REVERSE)) ^ (own & REVERSE);
                }
            }
        }
    }

    /// Returns the status line and the keys' labels, for a terminal that has rows to spare.
    pub(crate) fn lines_below(&self) -> impl Iterator<Item = Row> {
        let label = |text: &String| [cells(&format!("{text:8.8}"), REVERSE), cells("  ", 0)];
        let has_labels = self.state.labels.iter().any(|it| !it.is_empty());
        let labels = has_labels.then(|| self.state.labels.iter().flat_map(label).flatten());
        let status = (!self.state.status.is_empty()).then(|| cells(&self.state.status, 0));
        let rows = [status, labels.map(Vec::from_iter)];
        rows.into_iter().flatten().map(Row::from)
    }

    /// Shows a message on the status line, or for a moment where there is no room for that.
    pub(super) fn set_status(&mut self, text: String) {
        let has_room = self.room[0] > self.xterm.page.rows.len();
        // A clock would hide the last row for good.
        let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
        if !has_room && !text.is_empty() && words(&text) != words(&self.state.status) {
            self.note = Some(Note::beside(text.clone()));
        }
        self.state.status = text;
    }
}
