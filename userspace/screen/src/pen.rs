// SPDX-License-Identifier: MIT OR GPL-2.0

//! The attributes and colours that the terminal has, and which of them stand for a program's.

use crate::style::*;
use crate::terminal::Terminal;

/// Each attribute, the string that turns it on, and its bit in `ncv`, which is also its place in `sgr`.
pub(crate) const ATTRIBUTES: [(u16, &str, usize); 6] = [
    (REVERSE, "rev", 2),
    (UNDERLINE, "smul", 1),
    (BOLD, "bold", 5),
    (DIM, "dim", 4),
    (ITALIC, "sitm", 15),
    (BLINK, "blink", 3),
];

/// What stands for an attribute that the terminal lacks, the nearest first.
const STAND_INS: [(u16, &[u16]); 7] = [
    (REVERSE, &[UNDERLINE, BOLD, DIM]),
    (UNDERLINE, &[ITALIC, BOLD, DIM, REVERSE]),
    (BOLD, &[UNDERLINE, REVERSE]),
    (DIM, &[ITALIC, UNDERLINE, REVERSE]),
    (ITALIC, &[UNDERLINE, DIM, REVERSE]),
    (BLINK, &[BOLD, UNDERLINE, REVERSE]),
    (STRUCK, &[DIM]),
];

/// A colour is vivid if its red, green and blue differ by this much.
const VIVID: u8 = 128;
/// A grey is faint up to this level.
const FAINT: u8 = 160;

/// One of the terminal's colours, counted from 1, or zero for its default.
pub(crate) type Ink = u16;

/// How a cell is drawn.
#[derive(Clone, Copy, Debug, Default, Eq)]
#[repr(C)]
pub(crate) struct Pen {
    pub(crate) attributes: u16,
    pub(crate) foreground: Ink,
    pub(crate) background: Ink,
}

impl PartialEq for Pen {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.word() == other.word()
    }
}

/// Returns the nearest of a terminal's `count` colours.
pub(crate) fn nearest((index, rgb): Shade, count: u32) -> u8 {
    let distance = |&it: &u8| -> u32 {
        let levels = standard_rgb(it).into_iter().zip(rgb);
        levels.map(|(x, y)| u32::from(x.abs_diff(y)).pow(2)).sum()
    };
    let best = match (index, count) {
        (Some(index), _) if u32::from(index) < count => return index,
        // Dark grey would vanish as black.
        (Some(8), _) => return 7,
        (Some(index @ ..16), _) => return index - 8,
        (_, 256) => {
            let [red, green, blue] = rgb.map(|it| (it.max(75) - 35) / 40 * u8::from(it >= 48));
            let mean = rgb.iter().map(|&it| usize::from(it)).sum::<usize>() / 3;
            let grey = 232 + (mean.saturating_sub(3) / 10).min(23) as u8;
            let both = [16 + 36 * red + 6 * green + blue, grey];
            both.into_iter().min_by_key(distance)
        }
        _ => (0..if count < 16 { 8 } else { 16 }).min_by_key(distance),
    };
    best.unwrap_or(0)
}

impl Pen {
    pub(crate) const PLAIN: Self = Self {
        attributes: 0,
        foreground: 0,
        background: 0,
    };

    #[inline]
    pub(crate) fn word(self) -> u64 {
        let [low, middle, high] =
            [self.attributes, self.foreground, self.background].map(u64::from);
        low | (middle << 16) | (high << 32)
    }

    pub(crate) fn has_colour(self) -> bool {
        self.foreground | self.background != 0
    }

    /// Returns what shows of it on a blank.
    pub(crate) fn on_blank(self) -> Self {
        match self.attributes & (REVERSE | UNDERLINE) {
            0 => Self {
                background: self.background,
                ..Self::PLAIN
            },
            _ => self,
        }
    }

    /// Returns how `style` is drawn with so many `colours`: in what is not text, and in text.
    /// Only text has stand-ins, or frames and gaps would be underlined.
    pub(crate) fn for_style(
        style: Style,
        palette: &Palette,
        terminal: &Terminal,
        colours: u32,
    ) -> [Self; 2] {
        let shades = [style.foreground, style.background].map(|it| palette.shade(it));
        let [front, back] = shades.map(|shade| {
            let rgb = shade?.1;
            Some((*rgb.iter().min()?, *rgb.iter().max()?))
        });
        let [mut foreground, background] = shades.map(|shade| {
            let shade = shade.filter(|_| colours > 0);
            shade.map_or(0, |it| Ink::from(nearest(it, colours)) + 1)
        });
        // Text must not vanish where few colours stand for many.
        let is_blended = shades[0].is_some_and(|it| it.0.is_none_or(|index| index >= 16));
        if is_blended && colours < 256 && shades[0] != shades[1] && foreground == background.max(1)
        {
            foreground = if foreground == 8 { 1 } else { 8 };
        }

        let ground = back.map_or(0, |it| it.1);
        let is_faint = |(least, most): (u8, u8)| {
            most - least < 32 && most <= FAINT && most > ground && !style.has(REVERSE)
        };
        let is_vivid = colours == 0 && front.is_some_and(|(least, most)| most - least >= VIVID);
        let mut wanted = style;
        wanted.attributes |= if is_vivid {
            BOLD & terminal.attributes
        } else {
            0
        };
        wanted.attributes |= if colours < 16 && front.is_some_and(is_faint) {
            DIM
        } else {
            0
        };
        wanted.set(DIM, wanted.has(DIM) && (colours >= 16 || !wanted.has(BOLD)));

        let pen = Self {
            attributes: 0,
            foreground,
            background,
        };
        let usable = terminal.attributes
            & !if pen.has_colour() {
                terminal.colourless
            } else {
                0
            };
        let mut both = [wanted.attributes & usable; 2];
        for (lacked, others) in STAND_INS
            .into_iter()
            .filter(|it| wanted.has(it.0 & !usable))
        {
            let other = others
                .iter()
                .copied()
                .find(|it| usable & it != 0)
                .unwrap_or(0);
            if lacked == REVERSE {
                both = both.map(|it| it | other);
            // Among a program's colours, a stand-in would be taken for its selection.
            } else if back.is_none() && (other != REVERSE || front.is_none() || lacked == DIM) {
                both[1] |= other;
            }
        }
        both.map(|all| Self {
            attributes: match terminal.has_one_attribute {
                true => all & all.wrapping_neg(),
                false => all,
            },
            ..pen
        })
    }
}
