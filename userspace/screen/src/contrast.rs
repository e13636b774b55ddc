// SPDX-License-Identifier: MIT OR GPL-2.0

//! Telling backgrounds apart on a terminal that shows them alike.
//!
//! The commonest background is normal video. Each patch of another is the opposite of what it
//! mostly touches: a dialog is reversed, and its selection is normal again. Of three patches that
//! all touch, two have to be alike, and then a bar is underlined.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

use crate::style::{Cell, Palette, Rgb, REVERSE, UNDERLINE};

/// The base stays while it has one cell in so many, so that a growing selection never becomes it.
const LEAST_SHARE: usize = 8;

/// A background. The default one has no colour.
pub(crate) type Ground = Option<Rgb>;

/// Cells of one row that have one background.
pub(crate) struct Run {
    pub(crate) row: usize,
    pub(crate) columns: Range<usize>,
    pub(crate) ground: Ground,
    /// The attributes that set it off.
    pub(crate) emphasis: u16,
}

/// Cuts rows of that width into runs.
pub(crate) fn runs(rows: &[&[Cell]], width: usize, palette: &Palette) -> Vec<Run> {
    let mut runs = Vec::<Run>::new();
    for (row, cells) in rows.iter().enumerate() {
        let pieces = cells.chunk_by(|x, y| x.style.background == y.style.background);
        let pieces = pieces.map(|it| (it.len(), palette.shade(it[0].style.background)));
        let mut start = 0;
        for (len, shade) in pieces.chain([(width - cells.len(), None)]) {
            let (columns, ground) = (start..start + len, shade.map(|it| it.1));
            start += len;
            match runs.last_mut() {
                Some(last) if last.row == row && (last.ground == ground || len == 0) => {
                    last.columns.end = start
                }
                _ => runs.push(Run {
                    row,
                    columns,
                    ground,
                    emphasis: 0,
                }),
            }
        }
    }
    runs
}

fn areas(runs: &[Run]) -> HashMap<Ground, usize> {
    let mut areas = HashMap::new();
    for run in runs {
        *areas.entry(run.ground).or_default() += run.columns.len();
    }
    areas
}

/// Returns the background that is to be normal video, after `last`.
pub(crate) fn base(runs: &[Run], last: Ground) -> Ground {
    let areas = areas(runs);
    let total: usize = areas.values().sum();
    match areas.get(&last) {
        Some(area) if area * LEAST_SHARE >= total => last,
        _ => (areas.iter().max_by_key(|it| (it.1, it.0))).and_then(|it| *it.0),
    }
}

/// Returns each two runs that touch, and along how many cells.
fn contacts(runs: &[Run]) -> Vec<(usize, usize, usize)> {
    let (mut all, mut above) = (Vec::new(), 0);
    for (at, run) in runs.iter().enumerate() {
        all.extend((run.columns.start > 0).then(|| (at - 1, at, 1)));
        while runs[above].row + 1 == run.row {
            let other = &runs[above].columns;
            let len = other.end.min(run.columns.end) - other.start.max(run.columns.start);
            all.push((above, at, len));
            above += usize::from(other.end <= run.columns.end);
            if other.end >= run.columns.end {
                break;
            }
        }
    }
    all
}

/// Returns the first run of each run's patch.
fn patches(runs: &[Run], contacts: &[(usize, usize, usize)]) -> Vec<usize> {
    let mut first: Vec<_> = (0..runs.len()).collect();
    let find = |first: &mut [usize], mut at: usize| {
        while first[at] != at {
            (first[at], at) = (first[first[at]], first[at]);
        }
        at
    };
    for &(one, other, _) in (contacts.iter()).filter(|it| runs[it.0].ground == runs[it.1].ground) {
        let [one, other] = [one, other].map(|it| find(&mut first, it));
        first[one.max(other)] = one.min(other);
    }
    (0..runs.len()).map(|at| find(&mut first, at)).collect()
}

/// Gives each run its emphasis. `shown` says which colour the terminal has for a background.
pub(crate) fn emphasise(runs: &mut [Run], base: Ground, shown: impl Fn(Ground) -> u8) {
    // The default background is black.
    let is_base = |it: Ground| it.is_none() || it == base.or(Some([0; 3]));
    if runs.iter().all(|it| is_base(it.ground)) {
        return;
    }
    let (contacts, areas) = (contacts(runs), areas(runs));
    let patch = patches(runs, &contacts);
    let mut borders = vec![Vec::new(); runs.len()];
    let mut is_bar = vec![true; runs.len()];
    for (one, other, len) in contacts.iter().map(|it| (patch[it.0], patch[it.1], it.2)) {
        is_bar[one] &= one != other;
        if one != other && shown(runs[one].ground) == shown(runs[other].ground) {
            borders[one].push((other, len));
            borders[other].push((one, len));
        }
    }

    let mut emphases: Vec<_> = (runs.iter().map(|it| is_base(it.ground).then_some(0))).collect();
    let is_open = |&at: &usize| patch[at] == at && emphases[at].is_none();
    let mut order: Vec<_> = (0..runs.len()).filter(is_open).collect();
    // From the outside in, and what is common before what is rare.
    order.sort_by_cached_key(|&at| {
        let is_inner = !borders[at].iter().any(|it| is_base(runs[it.0].ground));
        (is_inner, Reverse(areas[&runs[at].ground]), runs[at].ground)
    });
    for at in order {
        let border = |is_counted: &dyn Fn(usize) -> bool| -> usize {
            let counted = borders[at].iter().filter(|it| is_counted(it.0));
            counted.map(|it| it.1).sum()
        };
        let is_in = |other: usize, video| emphases[other].is_some_and(|it| it & REVERSE == video);
        let [normal, reversed] = [0, REVERSE].map(|video| border(&|it| is_in(it, video)));
        let video = match normal + reversed {
            0 => REVERSE * u16::from(shown(runs[at].ground) == shown(base)),
            _ => REVERSE * u16::from(normal >= reversed),
        };
        let merged = border(&|it| is_in(it, video) && !is_base(runs[it].ground));
        let is_lost = is_bar[at] && 4 * merged > border(&|_| true);
        emphases[at] = Some(video | if is_lost { UNDERLINE } else { 0 });
    }
    for (run, first) in runs.iter_mut().zip(patch) {
        run.emphasis = emphases[first].unwrap_or(0);
    }
}
