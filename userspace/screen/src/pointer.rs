// SPDX-License-Identifier: MIT OR GPL-2.0

//! Marking a program's selection with the cursor, on a terminal that has nothing else for it.

use crate::contrast::Ground;
use crate::page::{Frame, Row};
use crate::style::{Palette, REVERSE};

/// So many cells tell whether a bar has moved over the text, or has scrolled with it.
const WORD: usize = 16;

type Place = [usize; 2];

#[derive(Default)]
pub(crate) struct Pointer {
    /// Where each bar of the last frame starts, and the one that was taken for the selection.
    bars: Vec<Place>,
    selection: Option<Place>,
    cursor: Place,
    rows: Vec<Row>,
    /// The selection has moved since the program's own cursor did.
    is_busier: bool,
}

/// A bar stands out from the screen, and from the rows above and below it.
fn bars(frame: &Frame, base: Ground, palette: &Palette) -> Vec<Place> {
    let look = |[row, column]: Place| {
        let style = frame.rows.get(row)?.get(column)?.style;
        let ground = palette.shade(style.background).map(|it| it.1);
        Some((ground.or(base), style.has(REVERSE))).filter(|&it| it != (base, false))
    };
    let is_start = |&[row, column]: &Place| {
        let (above, left) = (row.wrapping_sub(1), column.wrapping_sub(1));
        let (own, others) = (
            look([row, column]),
            [[row, left], [above, column], [row + 1, column]],
        );
        own.is_some() && others.into_iter().all(|it| own != look(it))
    };
    let rows = frame.rows.iter().enumerate();
    let places = rows.flat_map(|(row, cells)| (0..cells.len()).map(move |column| [row, column]));
    places.filter(is_start).collect()
}

impl Pointer {
    /// Returns where the cursor is better put than where the program has it, if anywhere.
    pub(crate) fn follow(
        &mut self,
        frame: &Frame,
        base: Ground,
        palette: &Palette,
    ) -> Option<Place> {
        let (bars, last) = (bars(frame, base, palette), self.selection);
        // Titles and lists of keys are at the edges.
        let is_inner = |it: &Place| it[0] > 0 && it[0] + 1 < frame.rows.len();
        let is_in_line = |it: &Place| last.is_some_and(|last| last[1] == it[1]);
        let kept = last.filter(|it| bars.contains(it));
        let new = bars
            .iter()
            .filter(|it| self.bars.binary_search(it).is_err());
        let new = new.copied().filter(|it| kept.is_none() || is_inner(it));
        self.selection = (new
            .max_by_key(|it| (is_inner(it), is_in_line(it), it[0], usize::MAX - it[1])))
        .or(kept)
        .or(bars.iter().copied().max_by_key(is_inner));

        // A file manager keeps its cursor at a prompt while its bar goes up and down.
        let word = |rows: &[Row], [row, column]: Place| {
            let cells = rows.get(row)?.iter().skip(column).take(WORD);
            Some(cells.map(|it| it.c).collect::<String>())
        };
        let has_same_text = |it: Place| word(&self.rows, it) == word(&frame.rows, it);
        let ends = last
            .zip(self.selection)
            .filter(|it| kept.is_none() && is_in_line(&it.1));
        self.is_busier |= ends.is_some_and(|(from, to)| has_same_text(from) && has_same_text(to));
        self.is_busier &= std::mem::replace(&mut self.cursor, frame.cursor) == frame.cursor;
        (self.bars, self.rows) = (bars, frame.rows.clone());
        self.selection
            .filter(|_| !frame.shows_cursor || self.is_busier)
    }
}
