// SPDX-License-Identifier: MIT OR GPL-2.0

//! A cell of the emulated screen, as a program has asked for it.

pub(crate) type Rgb = [u8; 3];

/// The default, one of xterm's 256, or a red, a green and a blue. As one word it compares fast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Colour([u8; 4]);

impl Colour {
    pub(crate) const DEFAULT: Self = Self([0; 4]);

    pub(crate) fn indexed(index: u8) -> Self {
        Self([1, index, 0, 0])
    }

    /// Returns a colour by the number that the PC, `setf` and `setb` have for it, with red and blue exchanged.
    pub(crate) fn in_pc_order(number: u8) -> Self {
        Self::indexed((number & !5) | ((number & 1) << 2) | ((number >> 2) & 1))
    }

    pub(crate) fn direct([red, green, blue]: Rgb) -> Self {
        Self([2, red, green, blue])
    }
}

/// A colour's number, if it has a standard one, and what it looks like.
pub(crate) type Shade = (Option<u8>, Rgb);

/// Returns what one of xterm's 256 colours is until a program changes it.
pub(crate) fn standard_rgb(index: u8) -> Rgb {
    match index {
        4 => [0, 0, 238],
        7 => [229; 3],
        8 => [127; 3],
        12 => [92, 92, 255],
        ..16 => [1, 2, 4].map(|bit| u8::from(index & bit != 0) * if index < 8 { 205 } else { 255 }),
        16..232 => {
            [36, 6, 1].map(|unit| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / unit % 6)])
        }
        232.. => [8 + 10 * (index - 232); 3],
    }
}

/// The colours that programs have redefined.
pub(crate) struct Palette(pub(crate) [Option<Rgb>; 256]);

impl Default for Palette {
    fn default() -> Self {
        Self([None; 256])
    }
}

impl Palette {
    pub(crate) fn rgb(&self, index: u8) -> Rgb {
        self.0[usize::from(index)].unwrap_or(standard_rgb(index))
    }

    /// The default colour has none.
    pub(crate) fn shade(&self, colour: Colour) -> Option<Shade> {
        match colour.0 {
            [1, index, ..] => {
                let is_standard = self.0[usize::from(index)].is_none();
                Some((is_standard.then_some(index), self.rgb(index)))
            }
            [2, rgb @ ..] => Some((None, rgb)),
            _ => None,
        }
    }
}

pub(crate) const REVERSE: u16 = 1 << 0;
pub(crate) const UNDERLINE: u16 = 1 << 1;
pub(crate) const BOLD: u16 = 1 << 2;
pub(crate) const DIM: u16 = 1 << 3;
pub(crate) const ITALIC: u16 = 1 << 4;
pub(crate) const BLINK: u16 = 1 << 5;
pub(crate) const STRUCK: u16 = 1 << 6;
pub(crate) const HIDDEN: u16 = 1 << 7;
/// Selective erasing spares it.
pub(crate) const PROTECTED: u16 = 1 << 8;
/// It shows as a blank, and gives its attributes to the cells after it: a magic cookie.
pub(crate) const COOKIE: u16 = 1 << 9;

#[derive(Clone, Copy, Debug, Default, Eq)]
#[repr(C)]
pub(crate) struct Style {
    pub(crate) foreground: Colour,
    pub(crate) background: Colour,
    pub(crate) attributes: u16,
    /// The number of its combining marks among the page's, or zero.
    pub(crate) marks: u16,
}

impl PartialEq for Style {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.words() == other.words()
    }
}

impl Style {
    pub(crate) const PLAIN: Self = Self {
        foreground: Colour::DEFAULT,
        background: Colour::DEFAULT,
        attributes: 0,
        marks: 0,
    };

    /// Returns it as numbers, which are all zero if it is plain.
    #[inline]
    pub(crate) fn words(self) -> [u32; 3] {
        let [front, back] = [self.foreground, self.background].map(|it| u32::from_le_bytes(it.0));
        [
            front,
            back,
            u32::from(self.attributes) | (u32::from(self.marks) << 16),
        ]
    }

    pub(crate) fn has(self, attribute: u16) -> bool {
        self.attributes & attribute != 0
    }

    pub(crate) fn set(&mut self, attributes: u16, is_on: bool) {
        self.attributes = (self.attributes & !attributes) | if is_on { attributes } else { 0 };
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    pub(crate) c: char,
    pub(crate) style: Style,
}

impl Cell {
    pub(crate) const BLANK: Self = Self {
        c: ' ',
        style: Style::PLAIN,
    };
    /// What the second column of a wide character holds.
    pub(crate) const TAIL: char = '\0';
}
