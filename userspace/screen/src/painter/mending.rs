// SPDX-License-Identifier: MIT OR GPL-2.0

//! Making one row as it is wanted, from left to right.

use crate::cursor::Cursor;
use crate::picture::Cell;
use crate::terminal::{Margin, Terminal};

/// No string is shorter than so many like cells, so a shorter run is simply written.
const SHORT_RUN: usize = 3;

/// Returns the first column from `start` on at which what `row` shows is not as wanted.
pub(super) fn difference(
    terminal: &Terminal,
    row: usize,
    shown: &[Cell],
    wanted: &[Cell],
    start: usize,
) -> Option<usize> {
    let pairs = || shown[start..].iter().zip(&wanted[start..]);
    // It is near, or else mostly there is none, which a loop with no way out is quicker to find.
    let is_near = pairs().take(8).any(|it| it.0 != it.1);
    (is_near || pairs().fold(0, |all, it| all | (it.0.word() ^ it.1.word())) != 0).then_some(())?;
    let column = start + pairs().position(|it| it.0 != it.1)?;
    // What has been scrolled into a last cell may have to stay there.
    let is_stuck = [row + 1, column + 1] == terminal.size
        && terminal.margin == Margin::Wraps
        && wanted[column] == Cell::BLANK
        && !(terminal.has("el") || terminal.has("rmam") || terminal.insertion(1).is_some());
    (!is_stuck).then(|| column - usize::from(wanted[column] == Cell::TAIL))
}

/// Mends the first difference from `start` on, and returns where to go on, unless there was none.
pub(super) fn mend(
    cursor: &mut Cursor<'_>,
    row: usize,
    shown: &mut [Cell],
    wanted: &[Cell],
    start: usize,
    budget: usize,
) -> Option<usize> {
    let terminal = cursor.terminal;
    let column = difference(terminal, row, shown, wanted, start)?;
    let (cell, width) = (wanted[column], wanted.len());
    let run = wanted[column..]
        .iter()
        .take_while(|&&it| it == cell)
        .count();
    let changed = (column..column + run)
        .rfind(|&at| shown[at] != cell)
        .map_or(1, |at| at + 1 - column);
    let columns = 1 + usize::from(wanted.get(column + 1) == Some(&Cell::TAIL));
    let would_scroll = row + 1 == terminal.size[0]
        && terminal.margin == Margin::Wraps
        && column + columns.max(changed) >= width;
    let can_erase = cell == Cell::BLANK
        || cell.is_space() && cell.pen.attributes == 0 && terminal.erases_in_colour;
    // An erasing string that has a reset in it leaves no colour.
    let erasing = |name, parameters: &[usize], is_fit: bool| {
        let string = (is_fit && can_erase).then(|| terminal.string(name, parameters))?;
        string.filter(|it| cell == Cell::BLANK || !it.contains(&b'm'))
    };

    let to_the_end =
        erasing("el", &[], column + run == width).filter(|it| it.len() < changed || would_scroll);
    let on_the_spot =
        || erasing("ech", &[changed], changed > SHORT_RUN).filter(|it| 2 * it.len() < changed);
    let end = if let Some(string) = to_the_end.clone().or_else(on_the_spot) {
        // Blanks that are there already need not be passed first.
        let is_blank_between =
            |from: &usize| *from < column && wanted[*from..column].iter().all(|&it| it == cell);
        let from = cursor
            .column_in(row)
            .filter(|it| to_the_end.is_some() && is_blank_between(it));
        cursor.go(row, from.unwrap_or(column), shown);
        cursor.prepare_to_erase(cell);
        string.contains(&b'm').then(|| cursor.take_pen(cell.pen));
        cursor.bytes.extend(string);
        if to_the_end.is_some() {
            width
        } else {
            column + changed
        }
    } else if would_scroll && column + columns == width {
        write_last_cell(cursor, row, shown, wanted);
        width
    } else {
        cursor.go(row, column, shown);
        // Only at the first difference, since the search is dear.
        if start == 0 && cursor.slide(shown, wanted, column).is_some() {
            return Some(column);
        }
        let count = changed.min(width - 1 - column);
        let repeated = cell
            .byte()
            .filter(|_| count > SHORT_RUN)
            .and_then(|it| terminal.string("rep", &[it.into(), count - 1]));
        cursor.put(cell, columns);
        match repeated.filter(|it| it.len() < count - 1) {
            Some(string) => {
                cursor.bytes.extend(string);
                cursor.advance(count - 1);
                column + count
            }
            None => write_on(cursor, shown, wanted, column + columns, budget),
        }
    };
    // The other half of a wide character does not survive.
    if shown[column] == Cell::TAIL {
        shown[column - 1] = Cell::UNKNOWN;
    }
    if shown.get(end) == Some(&Cell::TAIL) {
        shown[end] = Cell::UNKNOWN;
    }
    shown[column..end].copy_from_slice(&wanted[column..end]);
    Some(end)
}

/// Writes the plain text that follows at the cursor, as long as no string could do better. Returns
/// where it has stopped.
fn write_on(
    cursor: &mut Cursor<'_>,
    shown: &[Cell],
    wanted: &[Cell],
    start: usize,
    budget: usize,
) -> usize {
    let (Some(pen), room) = (
        cursor.typing_pen(),
        budget.saturating_sub(cursor.bytes.len()),
    ) else {
        return start;
    };
    // A cell's word is its code above these, where this pen writes it.
    let [letters, blank] = [
        Cell { glyph: 0, pen },
        Cell {
            pen: pen.on_blank(),
            ..Cell::BLANK
        },
    ]
    .map(Cell::word);
    let is_typed =
        |it: Cell| (it.word().wrapping_sub(letters + 0x21) < 0x5e) | (it.word() == blank);
    let ahead = wanted[start..]
        .windows(SHORT_RUN)
        .zip(shown[start..].windows(SHORT_RUN));
    let is_plain = |(wanted, shown): &(&[Cell], &[Cell])| {
        let [first, second, third] = [0, 1, 2].map(|at| wanted[at].word());
        let is_needed = (first != shown[0].word()) | (second != shown[1].word());
        is_typed(wanted[0]) & is_needed & ((first != second) | (second != third))
    };
    let mut end = start + ahead.take(room).take_while(is_plain).count();
    cursor
        .bytes
        .extend(wanted[start..end].iter().map(|it| it.glyph as u8));
    // So can other letters be, whose codes need no shift.
    for (wanted, shown) in wanted[end..].windows(2).zip(shown[end..].windows(2)) {
        let is_narrow = wanted[1] != Cell::TAIL && cursor.bytes.len() < budget;
        let is_single = is_typed(wanted[0]) && wanted[1] != shown[1] && wanted[1] != wanted[0];
        match cursor.glyphs.code(wanted[0].glyph) {
            Some(code) if is_narrow && wanted[0].pen == pen && wanted[0] != shown[0] => {
                cursor.bytes.extend_from_slice(code)
            }
            _ if is_narrow && is_single => cursor.bytes.push(wanted[0].glyph as u8),
            _ => break,
        }
        end += 1;
    }
    if end > start {
        cursor.advance(end - start);
    }
    end
}

/// Writes the end of the last row on a terminal that would scroll for that.
fn write_last_cell(cursor: &mut Cursor<'_>, row: usize, shown: &mut [Cell], wanted: &[Cell]) {
    let (terminal, last) = (cursor.terminal, wanted.len() - 1);
    let column = last - usize::from(wanted[last] == Cell::TAIL);
    if terminal.has("rmam") && terminal.has("smam") {
        cursor.go(row, column, shown);
        cursor.send_named("rmam");
        cursor.put(wanted[column], wanted.len() - column);
        cursor.send_named("smam");
        cursor.arrive(None);
    } else if let Some(insertion) = terminal.insertion(1) {
        cursor.go(row, last - 1, shown);
        cursor.put(wanted[last], 1);
        cursor.go(row, last - 1, &[]);
        cursor.prepare_to_erase(Cell::BLANK);
        cursor.bytes.extend(insertion);
        shown[last - 1] = Cell::BLANK;
    }
}
