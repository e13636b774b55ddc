// SPDX-License-Identifier: MIT OR GPL-2.0

//! The cheapest strings from one place to another.

use std::rc::Rc;

use super::{shortest, Question, Terminal};
use crate::page::TAB_STOP;

/// A row and a column, each if it is known.
pub(crate) type Start = [Option<usize>; 2];

impl Terminal {
    /// Returns the way to a place, while these rows scroll.
    #[inline]
    pub(crate) fn route(
        &self,
        from: Start,
        to: [usize; 2],
        region: Option<[usize; 2]>,
    ) -> Rc<[u8]> {
        let ends = region.map_or([None; 2], |it| it.map(Some));
        let all = [from[0], from[1], Some(to[0]), Some(to[1]), ends[0], ends[1]];
        let question = Question::Route(all.map(|it| it.map_or(u16::MAX, |it| it as u16)));
        self.recall(question, || self.find_route(from, to, region))
    }

    fn find_route(
        &self,
        from: Start,
        [row, column]: [usize; 2],
        region: Option<[usize; 2]>,
    ) -> Option<Vec<u8>> {
        let via = |start: Option<Vec<u8>>, from_row: usize, from_column: usize| {
            let steps = [
                start?,
                self.vertically(from_row, row, region)?,
                self.horizontally(from_column, column)?,
            ];
            Some(steps.concat())
        };
        let address = self.string("cup", &[row, column]);
        // An address with a byte that may not arrive is reached from a neighbour.
        let neighbours = (0..25).filter(|_| address.is_none()).map(|at| {
            let place = [
                (row + at / 5).checked_sub(2)?,
                (column + at % 5).checked_sub(2)?,
            ];
            let is_there = place[0] < self.size[0] && place[1] < self.size[1];
            via(
                self.string("cup", &place).filter(|_| is_there),
                place[0],
                place[1],
            )
        });
        let others = [
            from[0].and_then(|it| via(Some(Vec::new()), it, from[1]?)),
            from[0].and_then(|it| via(self.string("cr", &[]), it, 0)),
            via(self.string("home", &[]), 0, 0),
            address.clone(),
        ];
        let best = shortest(others.into_iter().chain(neighbours));
        best.or_else(|| Some(self.expansion("cup", &[row, column], 1)?.bytes))
    }

    /// Returns what scrolls so many rows at the bottom or the top, which is nothing if nothing does.
    pub(crate) fn feed(&self, is_up: bool, count: usize) -> Rc<[u8]> {
        self.recall(Question::Feed(is_up, count), || {
            // terminfo promises the others only in the first column, but a line feed works in any.
            let is_feed =
                |it: &Vec<u8>| is_up && it.starts_with(b"\n") && self.is_ansi && self.has("ind");
            let names = if is_up {
                ["ind", "indn"]
            } else {
                ["ri", "rin"]
            };
            let feed = self.string("cud1", &[]).filter(is_feed);
            shortest([feed.map(|it| it.repeat(count)), self.times(names, count, 1)])
        })
    }

    fn vertically(&self, from: usize, to: usize, region: Option<[usize; 2]>) -> Option<Vec<u8>> {
        // The cursor stops, or scrolls, at the edge of a region.
        let is_free = |edge: usize| !(from.min(to)..from.max(to)).contains(&edge);
        let is_free =
            region.is_none_or(|[top, bottom]| is_free(bottom) && (top == 0 || is_free(top - 1)));
        let names = if to < from {
            ["cuu1", "cuu"]
        } else {
            ["cud1", "cud"]
        };
        // Above the last row, the line feed that would scroll only moves down.
        let by_feed = self
            .string("ind", &[])
            .filter(|it| to > from && it == b"\n" && !self.is_ansi);
        let steps = [
            self.times(names, from.abs_diff(to), 1),
            by_feed.map(|it| it.repeat(to - from)),
        ];
        shortest([
            shortest(steps).filter(|_| is_free),
            self.string("vpa", &[to]),
        ])
    }

    fn horizontally(&self, from: usize, to: usize) -> Option<Vec<u8>> {
        let steps = |from: usize| match from <= to {
            true => self.times(self.rightwards, to - from, 1),
            false => self.times(["cub1", "cub"], from - to, 1),
        };
        // Terminals differ in what a tab does near the margin.
        let by_tabs = |stop: usize| {
            let count = stop
                .checked_sub(from / TAB_STOP)
                .filter(|&it| it > 0 && (stop + 1) * TAB_STOP <= self.size[1])?;
            Some(
                [
                    self.string("ht", &[])
                        .filter(|_| self.has_tabs)?
                        .repeat(count),
                    steps(stop * TAB_STOP)?,
                ]
                .concat(),
            )
        };
        let stop = to / TAB_STOP;
        shortest([
            steps(from),
            by_tabs(stop),
            by_tabs(stop + 1),
            self.string("hpa", &[to]),
        ])
    }
}
