// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a type of terminal can do, by its entry in terminfo.

mod marking;
mod routes;

use std::cell::RefCell;
use std::rc::Rc;

use gls_terminfo::{Delay, Expansion, Terminfo};
use rustc_hash::FxHashMap;

use crate::pen::ATTRIBUTES;
use crate::style::{ITALIC, REVERSE};

/// A bit for each code that a line is apt to swallow or alter: NUL, tab, LF, XON and XOFF.
const UNSAFE: u128 = 1 | (1 << b'\t') | (1 << b'\n') | (1 << 0x11) | (1 << 0x13);

/// The most strings that are kept, once they have been found to be the cheapest.
const MAX_RECALLED: usize = 14_000;

/// The line that the terminal is on.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Line {
    /// The microseconds that a byte takes, or zero if that is not known.
    pub character_time: u32,
    /// The terminal can stop the line, and so needs no padding.
    pub has_flow_control: bool,
}

/// Where the cursor is after a character in the last column.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Margin {
    Stays,
    /// At the start of the next row, so the very last cell would scroll the screen.
    Wraps,
    /// It wraps with the next character.
    Waits,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Route([u16; 6]),
    Pen(u64, u64),
    Feed(bool, usize),
}

pub(crate) struct Terminal {
    recalled: RefCell<FxHashMap<Question, Rc<[u8]>>>,
    entry: Terminfo,
    line: Line,
    /// The rows and the columns.
    pub(crate) size: [usize; 2],
    pub(crate) margin: Margin,
    /// Its sequences are ECMA-48's, so its attributes add up and its erasing leaves none.
    pub(crate) is_ansi: bool,
    /// The attributes that are used, and those of them that do not go with colours.
    pub(crate) attributes: u16,
    pub(crate) colourless: u16,
    /// Each of its attributes may end the one before.
    pub(crate) has_one_attribute: bool,
    /// Its `sgr` also turns attributes off, which a Minitel's does not.
    pub(crate) has_sgr: bool,
    /// It can move with attributes on.
    pub(crate) moves_marking: bool,
    pub(crate) erases_in_colour: bool,
    /// Rows that have left the screen may come back: from above, and from below.
    pub(crate) retains: [bool; 2],
    /// Standout stands in for reverse video.
    pub(crate) reverses_by_standout: bool,
    pub(crate) colours: u32,
    pub(crate) has_tabs: bool,
    /// It keeps what scrolls off its top, and some keep what is cleared from there.
    pub(crate) has_scrollback: bool,
    /// The names of the strings that move right by one and by many.
    pub(crate) rightwards: [&'static str; 2],
}

impl Terminal {
    pub(crate) fn new(
        entry: &Terminfo,
        line: Line,
        size: [usize; 2],
    ) -> Result<Self, &'static str> {
        let (flag, number) = (|name| entry.has(name), |name| entry.number(name));
        let has = |name| entry.template(name).is_some();
        if flag("hc") || flag("gn") || !has("cup") {
            return Err("cannot address its cursor");
        } else if flag("os") && !flag("eo") {
            return Err("cannot erase a character, since it overstrikes");
        }
        let is_ansi = entry.is_ansi();
        let has_sgr = entry.expanded("sgr", &[]).is_some();

        // An attribute that takes a cell (a magic cookie) would shift the picture, and one on a
        // Teleray or an HP is not erased by writing over it. Those terminals get none.
        let can_mark = number("xmc") == 0
            && !flag("xhp")
            && !flag("xt")
            && (has("sgr0") || has_sgr || has("rmso"));
        let reverses_by_standout = !has("rev");
        let known = ATTRIBUTES.iter().filter(|it| match it.0 {
            REVERSE if reverses_by_standout => can_mark && has("smso"),
            ITALIC => can_mark && has(it.1) && is_ansi && has("sgr0"),
            _ => can_mark && has(it.1) && (has("sgr0") || has_sgr),
        });
        let colourless = ATTRIBUTES
            .iter()
            .filter(|it| (number("ncv") >> it.2) & 1 != 0);
        let has_colours =
            is_ansi && has("sgr0") && has("setaf") && has("setab") && number("colors") >= 8;
        Ok(Self {
            margin: match (flag("am"), flag("xenl")) {
                (false, _) => Margin::Stays,
                (true, false) => Margin::Wraps,
                (true, true) => Margin::Waits,
            },
            // On a Wyse 50 a second kind would change those that are on the screen.
            attributes: (known.take(if number("ma") == 1 { 1 } else { usize::MAX }))
                .map(|it| it.0)
                .sum(),
            has_one_attribute: !is_ansi && !has_sgr,
            has_sgr,
            moves_marking: flag("msgr"),
            erases_in_colour: flag("bce"),
            retains: ["da", "db"].map(flag),
            colourless: colourless.map(|it| it.0).sum(),
            // With more than 256, a colour's number is its red, green and blue, but for the first eight.
            colours: match number("colors") {
                _ if !has_colours => 0,
                count @ ..=256 => count,
                _ => 8,
            },
            has_scrollback: entry.is_emulator(),
            has_tabs: number("it") == 8 && !flag("xt"),
            rightwards: match entry.string("cuf1") {
                // A blank that moves the cursor would erase.
                b" " => ["", "cuf"],
                _ => ["cuf1", "cuf"],
            },
            reverses_by_standout,
            is_ansi,
            entry: entry.clone(),
            recalled: RefCell::default(),
            line,
            size,
        })
    }

    pub(crate) fn resize(&mut self, size: [usize; 2]) {
        (self.size, self.recalled) = (size, RefCell::default());
    }

    /// Returns what `find` does, which takes far longer than to look that up again.
    #[inline]
    fn recall(&self, question: Question, find: impl FnOnce() -> Option<Vec<u8>>) -> Rc<[u8]> {
        let mut recalled = self.recalled.borrow_mut();
        if recalled.len() >= MAX_RECALLED {
            recalled.clear();
        }
        let entry = recalled.entry(question);
        entry
            .or_insert_with(|| find().unwrap_or_default().into())
            .clone()
    }

    pub(crate) fn is(&self, flag: &str) -> bool {
        self.entry.has(flag)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.entry.template(name).is_some()
    }

    /// Returns a string that affects so many `lines`, with its padding.
    pub(crate) fn expansion(
        &self,
        name: &str,
        parameters: &[usize],
        lines: usize,
    ) -> Option<Expansion> {
        let pad = |delay: Delay| self.padding(delay, lines);
        Some(self.entry.template(name)?.expand(parameters, pad))
    }

    /// Returns the byte and the count that make a delay.
    fn padding(&self, delay: Delay, lines: usize) -> (u8, usize) {
        let is_needed = delay.is_mandatory || !self.line.has_flow_control;
        if !is_needed || self.line.character_time == 0 || self.is("npc") {
            return (0, 0);
        }
        let time = u64::from(delay.microseconds) * if delay.is_per_line { lines as u64 } else { 1 };
        let count = time.div_ceil(self.line.character_time.into()) as usize;
        (*self.entry.string("pad").first().unwrap_or(&0), count)
    }

    /// Returns its bytes, unless a parameter has become one that may not arrive.
    pub(crate) fn affecting(
        &self,
        name: &str,
        parameters: &[usize],
        lines: usize,
    ) -> Option<Vec<u8>> {
        let expansion = self.expansion(name, parameters, lines)?;
        (expansion.parameter_codes & UNSAFE == 0).then_some(expansion.bytes)
    }

    pub(crate) fn string(&self, name: &str, parameters: &[usize]) -> Option<Vec<u8>> {
        self.affecting(name, parameters, 1)
    }

    /// Returns the parts of the visual bell before and after its pause, if they turn reverse video
    /// on and off. A Wyse's turn the screen off and on.
    pub(crate) fn flash(&self) -> Option<[Vec<u8>; 2]> {
        let bytes = self.entry.template("flash")?.expand(&[], |_| (0, 1)).bytes;
        let mut parts = bytes.splitn(2, |&it| it == 0).map(<[u8]>::to_vec);
        let on = parts.next().filter(|it| it.ends_with(b"?5h"))?;
        Some([on, parts.next().unwrap_or_default()])
    }

    /// Returns the shorter of `one`, so many times, and `many` with that count.
    pub(crate) fn times(
        &self,
        [one, many]: [&str; 2],
        count: usize,
        lines: usize,
    ) -> Option<Vec<u8>> {
        if count == 0 {
            return Some(Vec::new());
        }
        let repeated = self.affecting(one, &[], lines).map(|it| it.repeat(count));
        shortest([repeated, self.affecting(many, &[count], lines)])
    }

    /// Returns what opens so many cells at the cursor. They then have to be written.
    pub(crate) fn insertion(&self, count: usize) -> Option<Vec<u8>> {
        // Beside an insert mode, `ich1` goes before each character, and is of no use alone.
        let by_mode = || {
            let each = [
                self.string("ich1", &[]).unwrap_or_default(),
                b" ".into(),
                self.string("ip", &[]).unwrap_or_default(),
            ];
            let back = self.times(["cub1", "cub"], count, 1)?;
            Some(
                [
                    self.string("smir", &[])?,
                    each.concat().repeat(count),
                    self.string("rmir", &[])?,
                    back,
                ]
                .concat(),
            )
        };
        let one = if self.has("smir") { "" } else { "ich1" };
        shortest([self.times([one, "ich"], count, 1), by_mode()]).filter(|_| !self.is("in"))
    }
}

pub(crate) fn shortest(all: impl IntoIterator<Item = Option<Vec<u8>>>) -> Option<Vec<u8>> {
    all.into_iter().flatten().min_by_key(Vec::len)
}
