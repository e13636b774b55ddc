// SPDX-License-Identifier: MIT OR GPL-2.0

//! From what programs have drawn to the picture that this terminal can show of it.

use gls_core::translate::{Codec, Color};
use unicode_width::UnicodeWidthChar;

use crate::contrast::{self, Ground, Run};
use crate::glyphs::{Glyphs, ALPHABETS};
use crate::page::{Frame, Page};
use crate::pen::{nearest, Pen};
use crate::picture::{Cell, Picture, Row};
use crate::pointer::Pointer;
use crate::style::{self, HIDDEN, REVERSE};
use crate::terminal::Terminal;

/// All that decides how a cell looks.
pub(crate) struct Lens<'a> {
    page: &'a Page,
    terminal: &'a Terminal,
    codec: &'a Codec<'a>,
    colours: u32,
}

impl<'a> Lens<'a> {
    pub(crate) fn new(page: &'a Page, terminal: &'a Terminal, codec: &'a Codec<'a>) -> Self {
        Self {
            page,
            terminal,
            codec,
            colours: terminal.colours * u32::from(codec.color() == Color::Keep),
        }
    }
}

#[derive(Default)]
pub(crate) struct Camera {
    pub(crate) glyphs: Glyphs,
    base: Ground,
    pointer: Pointer,
}

impl Camera {
    pub(crate) fn picture(&mut self, frame: &Frame, lens: &Lens<'_>) -> Picture {
        let [height, width] = lens.terminal.size;
        let rows = frame.rows.iter().take(height);
        let rows: Vec<_> = rows.map(|it| &it[..it.len().min(width)]).collect();
        let runs = contrast::runs(
            &rows,
            lens.page.width.max(longest(&rows)).min(width),
            &lens.page.palette,
        );
        self.base = contrast::base(&runs, self.base);
        let mut shown = self.rows(&rows, runs, lens);
        shown.resize(height, vec![Cell::BLANK; width]);

        let cannot_mark = lens.terminal.attributes == 0 && lens.colours == 0;
        let selection =
            cannot_mark.then(|| self.pointer.follow(frame, self.base, &lens.page.palette));
        let selection = selection.flatten();
        let [row, column] = selection.unwrap_or(frame.cursor);
        Picture {
            rows: shown,
            cursor: [row.min(height - 1), column.min(width - 1)],
            shows_cursor: frame.shows_cursor || selection.is_some(),
        }
    }

    /// The same, for a line that has scrolled off.
    pub(crate) fn row(&mut self, cells: &[style::Cell], lens: &Lens<'_>) -> Row {
        let width = lens.terminal.size[1];
        let rows = [&cells[..cells.len().min(width)]];
        let runs = contrast::runs(&rows, width, &lens.page.palette);
        self.rows(&rows, runs, lens).swap_remove(0)
    }

    /// The same, for one of plain ASCII.
    pub(crate) fn plain_row(&mut self, text: &[u8], lens: &Lens<'_>) -> Row {
        let mut row = vec![Cell::BLANK; lens.terminal.size[1]];
        for (cell, &code) in row.iter_mut().zip(text) {
            cell.glyph = self.glyphs.letter(code.into(), lens.terminal, lens.codec);
        }
        row
    }

    fn rows(&mut self, rows: &[&[style::Cell]], mut runs: Vec<Run>, lens: &Lens<'_>) -> Vec<Row> {
        let shown = |ground: Ground| {
            let rgb = ground.filter(|_| lens.colours > 0);
            rgb.map_or(0, |it| nearest((None, it), lens.colours))
        };
        if lens.colours < 256 {
            contrast::emphasise(&mut runs, self.base, shown);
        }
        let mut picture = vec![vec![Cell::BLANK; lens.terminal.size[1]]; rows.len()];
        for run in runs {
            let cells = rows[run.row];
            let mut start = run.columns.start.min(cells.len());
            let own = &cells[start..run.columns.end.min(cells.len())];
            for piece in own.chunk_by(|x, y| x.style == y.style) {
                let mut style = piece[0].style;
                style.attributes =
                    (style.attributes ^ (run.emphasis & REVERSE)) | (run.emphasis & !REVERSE);
                self.draw(piece, style, &mut picture[run.row][start..], lens);
                start += piece.len();
            }
        }
        picture
    }

    /// Draws cells that have one style at the start of `shown`.
    fn draw(
        &mut self,
        cells: &[style::Cell],
        style: style::Style,
        shown: &mut [Cell],
        lens: &Lens<'_>,
    ) {
        let Lens {
            page,
            terminal,
            codec,
            colours,
        } = *lens;
        let [other, text] = match style == style::Style::PLAIN {
            true => [Pen::PLAIN; 2],
            false => Pen::for_style(style, &page.palette, terminal, colours),
        };
        let blank = Cell {
            pen: other.on_blank(),
            ..Cell::BLANK
        };
        if style.has(HIDDEN) {
            return shown[..cells.len()].fill(blank);
        }
        // Most text is letters that look the same wherever they stand.
        if text == other && style.marks == 0 && cells.iter().all(|it| it.c < ALPHABETS) {
            for (cell, shown) in cells.iter().zip(shown) {
                let glyph = self.glyphs.letter(cell.c, terminal, codec);
                let pen = if glyph == blank.glyph {
                    blank.pen
                } else {
                    text
                };
                *shown = Cell { glyph, pen };
            }
            return;
        }
        let mut at = 0;
        while let Some(&style::Cell { c, .. }) = cells.get(at) {
            let is_wide = c.width() > Some(1);
            // The emulator may have been left with half of a wide character.
            let is_whole = match is_wide {
                true => cells
                    .get(at + 1)
                    .is_some_and(|it| it.c == style::Cell::TAIL),
                false => c != style::Cell::TAIL,
            };
            let glyph = match (is_whole, style.marks) {
                (false, _) => blank.glyph,
                (_, 0) if c < ALPHABETS => self.glyphs.letter(c, terminal, codec),
                (_, marks) => {
                    let (marks, columns) =
                        ((marks, page.marks.text(marks)), 1 + usize::from(is_wide));
                    self.glyphs.glyph(c, marks, columns, terminal, codec)
                }
            };
            let is_text = |at: usize| {
                (cells.get(at)).is_some_and(
                    |it| !matches!(it.c, ' ' | '\u{2500}'..'\u{25a0}' | '\u{2800}'..'\u{2900}'),
                )
            };
            let pen = match glyph == blank.glyph {
                false if text == other => text,
                true if is_text(at.wrapping_sub(1)) && is_text(at + 1) => text.on_blank(),
                true => blank.pen,
                false if is_text(at) => text,
                false => other,
            };
            shown[at] = Cell { glyph, pen };
            if is_wide && glyph >= 0x80 {
                at += 1;
                shown[at] = Cell::TAIL;
            }
            at += 1;
        }
    }
}

fn longest(rows: &[&[style::Cell]]) -> usize {
    rows.iter().map(|it| it.len()).max().unwrap_or(0)
}
