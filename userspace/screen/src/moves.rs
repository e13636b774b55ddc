// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finding what has only moved: rows that have scrolled, and characters that have slid along a row.

use std::cmp::Reverse;

use crate::cursor::Cursor;
use crate::picture::{Cell, Row};
use crate::terminal::{Margin, Terminal};

/// About how many bytes it takes to move the cursor.
const MOTION: usize = 4;
const MAX_SCROLL: usize = 48;
const MAX_SLIDE: usize = 12;
/// So many cells in a row are seldom alike by chance.
const BLOCK: usize = 4;
/// How many of the likeliest scrolls are weighed exactly.
const MAX_TRIED: usize = 6;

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

/// Returns the counts and the directions of scrolls that would put some text where it is wanted,
/// the likeliest first.
fn likely_shifts(shown: &[Row], wanted: &[Row]) -> Vec<(usize, bool)> {
    let (height, across) = (shown.len(), shown[0].len().div_ceil(BLOCK));
    let digest = |cells: &[Cell]| {
        let apart = cells.iter().map(|it| it.word() ^ Cell::BLANK.word());
        let sum = apart.fold(0u64, |sum, it| sum.rotate_left(7) ^ it);
        (sum ^ (sum >> 32)) as u32
    };
    let digests = |rows: &[Row]| {
        let mut all = Vec::with_capacity(height * across);
        rows.iter()
            .for_each(|it| all.extend(it.chunks(BLOCK).map(digest)));
        all
    };
    let (there, mut sought) = (digests(shown), digests(wanted));
    // What is blank, or in its place already, is not looked for.
    for (sought, there) in sought.iter_mut().zip(&there) {
        *sought |= u32::MAX * u32::from(*sought == 0 || sought == there);
    }
    let matches = |(count, is_up): (usize, bool)| -> u32 {
        let (one, other) = if is_up {
            (&there, &sought)
        } else {
            (&sought, &there)
        };
        (one[count * across..].iter().zip(other)).fold(0, |sum, it| sum + u32::from(it.0 == it.1))
    };
    let shifts = (1..height.min(MAX_SCROLL)).flat_map(|it| [(it, true), (it, false)]);
    let mut votes: Vec<_> = shifts.map(|it| (matches(it), it)).collect();
    votes.sort_by_key(|it| Reverse(it.0));
    // Chance finds a few among many.
    let least = 1 + sought.iter().filter(|&&it| it != u32::MAX).count() as u32 / 32;
    votes
        .iter()
        .take(MAX_TRIED)
        .filter(|it| it.0 >= least)
        .map(|it| it.1)
        .collect()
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
        let shifts = Some(likely_shifts(shown, wanted)).filter(|it| !it.is_empty())?;
        let staying: Vec<_> = (0..height)
            .map(|row| cost(&shown[row], &wanted[row], can_erase) as isize)
            .collect();
        let afresh: Vec<_> = wanted.iter().map(|it| cost_afresh(it) as isize).collect();
        // The best scroll of any rows, of rows that end at the bottom, and of the whole screen. A
        // terminal that cannot do the first may still do a later one.
        let mut found = [None::<(isize, Self)>; 3];
        for (count, is_up) in shifts {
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
        let would_be_kept = self.is_up && self.top == 0 && cursor.terminal.has_scrollback;
        [
            cursor.trying(|it| (!would_be_kept).then(|| self.at_edge(it, shown))?),
            self.by_lines(cursor),
        ]
        .into_iter()
        .flatten()
        .min_by_key(|it| it.bytes.len())
    }

    /// Does it by going beyond the last row, which also fills a terminal's own scrollback.
    pub(crate) fn at_edge(self, cursor: &mut Cursor<'_>, shown: &[Row]) -> Option<()> {
        let (terminal, region) = (cursor.terminal, [self.top, self.bottom]);
        let string = Some(terminal.feed(self.is_up, self.count)).filter(|it| !it.is_empty())?;
        let keeps_column = string[0] == b'\n' || string.starts_with(b"\x1bM") && terminal.is_ansi;
        let edge = region[usize::from(self.is_up)];
        cursor.set_region(Some(region).filter(|&it| it != [0, shown.len() - 1]))?;
        let column = cursor.column_in(edge).filter(|_| keeps_column);
        cursor.go(edge, column.unwrap_or(0), &shown[edge]);
        cursor.prepare_to_erase(Cell::BLANK);
        cursor.bytes.extend_from_slice(&string);
        // At the end of a region's last row, a terminal that wraps at once would scroll.
        match terminal.margin {
            Margin::Wraps => cursor.set_region(None),
            _ => Some(()),
        }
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
        let new = if terminal.retains[usize::from(self.is_up)] {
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
        shown.iter().find(|&&it| it != Cell::BLANK)?;
        // Some text near the start, or else a little further on, has to be there already.
        let is_likely = |&(count, is_deletion): &(usize, bool)| {
            let (from, to) = if is_deletion { (count, 0) } else { (0, count) };
            let pairs = (shown[from..].chunks_exact(BLOCK)).zip(wanted[to..].chunks_exact(BLOCK));
            let is_text = |cells: &[Cell]| cells != [Cell::BLANK; BLOCK];
            (pairs.step_by(2).take(3)).any(|(shown, wanted)| shown == wanted && is_text(shown))
        };
        let slides =
            (1..MAX_SLIDE.min(shown.len() - 1)).flat_map(|count| [(count, true), (count, false)]);
        let mut slides = slides.filter(is_likely).peekable();
        slides.peek()?;
        let staying = cost(&*shown, wanted, terminal.has("el"));
        // A slide could cut a wide character in two.
        if staying < 3 * MOTION || shown.contains(&Cell::TAIL) {
            return None;
        }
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
