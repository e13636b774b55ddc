// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finding what has only moved: rows that have scrolled, and characters that have slid along a row.

use std::cmp::Reverse;

use crate::cursor::Cursor;
use crate::picture::{Cell, Row};
use crate::terminal::{shortest, Margin, Terminal};

/// About how many bytes it takes to move the cursor.
const MOTION: usize = 4;
const MAX_SCROLL: usize = 48;
const MAX_SLIDE: usize = 12;

/// Returns about how many bytes it takes to make `shown` into `wanted`.
pub(crate) fn cost<'a>(
    shown: impl IntoIterator<Item = &'a Cell>,
    wanted: &[Cell],
    can_erase: bool,
) -> usize {
    let end = wanted
        .iter()
        .rposition(|&it| it != Cell::BLANK)
        .map_or(0, |at| at + 1);
    let (mut total, mut gap) = (0, MOTION);
    for (column, (shown, wanted)) in shown.into_iter().zip(wanted).enumerate() {
        if shown == wanted {
            gap += 1;
        } else if column >= end && can_erase {
            return total + gap.min(MOTION) + 2;
        } else {
            (total, gap) = (total + gap.min(MOTION) + 1, 0);
        }
    }
    total
}

/// The same, from a blank row.
pub(crate) fn cost_afresh(wanted: &[Cell]) -> usize {
    cost(std::iter::repeat(&Cell::BLANK), wanted, false)
}

/// The rows from `top` to `bottom` move by `count`, and blank ones come in.
#[derive(Clone, Copy)]
pub(crate) struct Scroll {
    pub(crate) top: usize,
    pub(crate) bottom: usize,
    pub(crate) count: usize,
    pub(crate) is_up: bool,
}

impl Scroll {
    /// Returns the one that saves the most bytes, if any saves some.
    pub(crate) fn best(cursor: &Cursor<'_>, shown: &[Row], wanted: &[Row]) -> Option<Self> {
        let (height, can_erase) = (shown.len(), cursor.terminal.has("el"));
        let staying: Vec<_> = (0..height)
            .map(|row| cost(&shown[row], &wanted[row], can_erase) as isize)
            .collect();
        if staying.iter().filter(|&&it| it > 0).count() < 2 {
            return None;
        }
        let afresh: Vec<_> = wanted.iter().map(|it| cost_afresh(it) as isize).collect();
        // The best scroll of any rows, of rows that end at the bottom, and of the whole screen. A
        // terminal that cannot do the first may still do a later one.
        let mut found = [None::<(isize, Self)>; 3];
        for (count, is_up) in (1..height.min(MAX_SCROLL)).flat_map(|it| [(it, true), (it, false)]) {
            // Scrolling down is scrolling up, upside down.
            let row = |at: usize| if is_up { at } else { height - 1 - at };
            let (mut run, mut start, mut all) = (0, 0, 0);
            for at in 0..height - count {
                let gain = staying[row(at)]
                    - cost(&shown[row(at + count)], &wanted[row(at)], can_erase) as isize;
                if run <= 0 {
                    (run, start) = (0, at);
                }
                (run, all) = (run + gain, all + gain);
                let vacated: isize = (at + 1..=at + count)
                    .map(|it| staying[row(it)] - afresh[row(it)])
                    .sum();
                for (start, gain) in [(start, run + vacated), (0, all + vacated)] {
                    let ends = [row(start), row(at + count)];
                    let (top, bottom) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
                    let kinds = 1 + usize::from(bottom == height - 1) * (1 + usize::from(top == 0));
                    for best in found[..kinds]
                        .iter_mut()
                        .filter(|it| gain > it.map_or(0, |it| it.0))
                    {
                        *best = Some((
                            gain,
                            Self {
                                top,
                                bottom,
                                count,
                                is_up,
                            },
                        ));
                    }
                }
            }
        }
        let net = |(gain, scroll): (isize, Self)| {
            Some((
                gain - scroll.plan(cursor, shown)?.bytes.len() as isize,
                scroll,
            ))
        };
        let best = found
            .into_iter()
            .flatten()
            .filter_map(net)
            .max_by_key(|it| it.0)?;
        // A smaller gain may be chance, and a scroll disturbs the eye.
        (best.0 > 2 * MOTION as isize).then_some(best.1)
    }

    /// Returns the cheapest way to do it.
    pub(crate) fn plan<'a>(self, cursor: &Cursor<'a>, shown: &[Row]) -> Option<Cursor<'a>> {
        [self.at_edge(cursor, shown), self.by_lines(cursor)]
            .into_iter()
            .flatten()
            .min_by_key(|it| it.bytes.len())
    }

    /// Returns the way that goes beyond the last row, and so fills a terminal's own scrollback.
    pub(crate) fn at_edge<'a>(self, cursor: &Cursor<'a>, shown: &[Row]) -> Option<Cursor<'a>> {
        let (terminal, region) = (cursor.terminal, [self.top, self.bottom]);
        let (edge, names) = match self.is_up {
            true => (self.bottom, ["ind", "indn"]),
            false => (self.top, ["ri", "rin"]),
        };
        // terminfo promises these only in the first column, but a line feed works in any.
        let feed = terminal.string("cud1", &[]).filter(|it| {
            self.is_up && it.starts_with(b"\n") && terminal.is_ansi && terminal.has("ind")
        });
        let string = shortest([
            feed.map(|it| it.repeat(self.count)),
            terminal.times(names, self.count, 1),
        ])?;
        let keeps_column =
            string.starts_with(b"\n") || string.starts_with(b"\x1bM") && terminal.is_ansi;
        cursor.trying(|it| {
            it.set_region(Some(region).filter(|&it| it != [0, shown.len() - 1]))?;
            let column = it.column_in(edge).filter(|_| keeps_column);
            it.go(edge, column.unwrap_or(0), &shown[edge]);
            it.prepare_to_erase(Cell::BLANK);
            it.send(Some(string))?;
            // At the end of a region's last row, a terminal that wraps at once would scroll.
            (terminal.margin != Margin::Wraps)
                .then_some(())
                .or_else(|| it.set_region(None))
        })
    }

    /// Returns the way that deletes rows and inserts others.
    pub(crate) fn by_lines<'a>(self, cursor: &Cursor<'a>) -> Option<Cursor<'a>> {
        let (terminal, height) = (cursor.terminal, cursor.terminal.size[0]);
        let ends = [self.top, self.bottom + 1 - self.count];
        let (deleted, inserted) = (
            ends[usize::from(!self.is_up)],
            ends[usize::from(self.is_up)],
        );
        cursor.trying(|it| {
            it.set_region(None)?;
            // Rows that come in from the screen's edge, or go out there, need no string.
            for (row, names, is_free) in [
                (deleted, ["dl1", "dl"], !self.is_up),
                (inserted, ["il1", "il"], self.is_up),
            ] {
                if !(is_free && self.bottom + 1 == height) {
                    it.go(row, 0, &[]);
                    it.prepare_to_erase(Cell::BLANK);
                    it.send(terminal.times(names, self.count, height - row))?;
                }
            }
            Some(())
        })
    }

    /// Does to `shown` what the terminal has done.
    pub(crate) fn apply(self, shown: &mut [Row], terminal: &Terminal) {
        // Some terminals bring back rows that have left the screen.
        let new = if terminal.is(if self.is_up { "db" } else { "da" }) {
            Cell::UNKNOWN
        } else {
            Cell::BLANK
        };
        let rows = &mut shown[self.top..=self.bottom];
        let kept = rows.len() - self.count;
        rows.rotate_left(if self.is_up { self.count } else { kept });
        let vacated = if self.is_up {
            &mut rows[kept..]
        } else {
            &mut rows[..self.count]
        };
        vacated.iter_mut().for_each(|row| row.fill(new));
    }
}

impl Cursor<'_> {
    /// Has only these rows scroll, or all.
    pub(crate) fn set_region(&mut self, region: Option<[usize; 2]>) -> Option<()> {
        if region != self.state.region {
            let rows = region.unwrap_or([0, self.terminal.size[0] - 1]);
            self.send(self.terminal.string("csr", &rows))?;
            self.state.region = region;
            self.arrive(None);
        }
        Some(())
    }

    /// Inserts or deletes characters at `column`, where the cursor is, if that is worth its bytes.
    pub(crate) fn slide(
        &mut self,
        shown: &mut [Cell],
        wanted: &[Cell],
        column: usize,
    ) -> Option<()> {
        let (terminal, shown, wanted) = (self.terminal, &mut shown[column..], &wanted[column..]);
        let staying = cost(&*shown, wanted, terminal.has("el"));
        // A slide could cut a wide character in two.
        if staying < 3 * MOTION || shown.contains(&Cell::TAIL) {
            return None;
        }
        let slides =
            (1..MAX_SLIDE.min(shown.len() - 1)).flat_map(|count| [(count, true), (count, false)]);
        let options = slides.filter_map(|(count, is_deletion)| {
            let blanks = std::iter::repeat_n(&Cell::BLANK, count);
            let left = match is_deletion {
                true => cost(
                    shown[count..].iter().chain(blanks),
                    wanted,
                    terminal.has("el"),
                ),
                false => cost(blanks.chain(&*shown), wanted, terminal.has("el")),
            };
            let gain = staying.checked_sub(left).filter(|&it| it > MOTION)?;
            let string = match is_deletion {
                true => terminal
                    .times(["dch1", "dch"], count, 1)
                    .filter(|_| !terminal.has("smdc"))?,
                false => terminal.insertion(count)?,
            };
            Some((
                gain.checked_sub(string.len() + MOTION)?,
                count,
                is_deletion,
                string,
            ))
        });
        let (_, count, is_deletion, string) = options.min_by_key(|it| Reverse(it.0))?;
        self.prepare_to_erase(Cell::BLANK);
        self.bytes.extend(string);
        let kept = shown.len() - count;
        shown.rotate_left(if is_deletion { count } else { kept });
        if is_deletion {
            &mut shown[kept..]
        } else {
            &mut shown[..count]
        }
        .fill(Cell::BLANK);
        Some(())
    }
}
