// SPDX-License-Identifier: MIT OR GPL-2.0

//! EUC character widths, and the switches that turn conversion on and off.

use crate::translate::{Handling, Options, Scan};

/// Introduces a character of code set 2.
const SS2: u8 = 0x8e;
/// Introduces a character of code set 3.
const SS3: u8 = 0x8f;
/// The most bytes, or columns, that a code set may declare.
const MAX_WIDTH: u8 = 4;

/// The bytes and columns of a character in each of the four EUC code sets: `struct eucioc`.
///
/// # Invariants
///
/// No width is above [`MAX_WIDTH`], and code set 0 has one byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Widths {
    bytes: [u8; 4],
    columns: [u8; 4],
}

impl Default for Widths {
    fn default() -> Self {
        Self {
            bytes: [1, 0, 0, 0],
            columns: [1, 0, 0, 0],
        }
    }
}

impl Widths {
    /// Reads a `struct eucioc`, unless it is invalid.
    pub fn from_bytes(eucioc: [u8; 8]) -> Option<Self> {
        let [b0, b1, b2, b3, columns @ ..] = eucioc;
        (b0 == 1 && eucioc.iter().all(|&width| width <= MAX_WIDTH)).then_some(Self {
            bytes: [b0, b1, b2, b3],
            columns,
        })
    }

    /// Returns the widths as a `struct eucioc`.
    pub fn to_bytes(self) -> [u8; 8] {
        let ([b0, b1, b2, b3], [c0, c1, c2, c3]) = (self.bytes, self.columns);
        [b0, b1, b2, b3, c0, c1, c2, c3]
    }

    /// Returns whether any code set beyond ASCII is declared.
    pub fn is_extended(&self) -> bool {
        self.bytes[1..] != [0; 3]
    }

    /// Measures the first character of `text`.
    pub fn scan(&self, text: &[u8]) -> Scan {
        let (set, shift) = match text.first() {
            None => return Scan::Incomplete,
            Some(..0x80) => return Scan::Char { len: 1, width: 1 },
            Some(&SS2) => (2, 1),
            Some(&SS3) => (3, 1),
            Some(_) => (1, 0),
        };
        let len = usize::from(self.bytes[set]) + shift;
        let code = text.get(..len).unwrap_or(text);
        if self.bytes[set] == 0 || code.iter().any(u8::is_ascii) {
            Scan::Invalid
        } else if text.len() < len {
            Scan::Incomplete
        } else {
            let width = self.columns[set].into();
            Scan::Char { len, width }
        }
    }
}

/// Which directions of a line are converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    /// From the device to programs.
    pub input: bool,
    /// From programs, and echo, to the device.
    pub output: bool,
}

impl Conversion {
    /// Both directions.
    pub const BOTH: Self = Self {
        input: true,
        output: true,
    };
    /// Neither direction: the manuals' "ASCII mode".
    pub const NONE: Self = Self {
        input: false,
        output: false,
    };
}

/// A line's conversion switches, which the EUC, NLIO and scancode requests all share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modes {
    /// The switches as they stand.
    pub conversion: Conversion,
    /// Whether the device sends PC scancodes.
    pub scancode: bool,
    /// What is done to output besides conversion.
    pub options: Options,
    /// How the terminal is treated.
    pub handling: Handling,
    /// `EUC_WSET` has overruled the widths that the table's system set has.
    pub has_own_widths: bool,
    saved: Option<Conversion>,
    /// What [`Self::switch`] has turned off since the save.
    switched_off: Conversion,
}

impl Modes {
    /// Returns the modes of a line that has just selected a table.
    pub fn new(scancode: bool) -> Self {
        Self {
            conversion: Conversion::BOTH,
            scancode,
            options: Options::default(),
            handling: Handling::default(),
            has_own_widths: false,
            saved: None,
            switched_off: Conversion::NONE,
        }
    }

    /// `EUC_MSAVE`: remembers the switches and turns both off.
    ///
    /// The first save stands until it is restored.
    pub fn save(&mut self) {
        if self.conversion != Conversion::NONE {
            self.saved.get_or_insert(self.conversion);
            (self.conversion, self.switched_off) = (Conversion::NONE, Conversion::NONE);
        }
    }

    /// `EUC_IXLON` and its kin, for the direction that `side` picks.
    ///
    /// What [`Self::save`] turned off stays off until [`Self::restore`]: a file may be on its way.
    pub fn switch(&mut self, side: fn(&mut Conversion) -> &mut bool, on: bool) {
        let (now, switched_off) = (side(&mut self.conversion), side(&mut self.switched_off));
        match &mut self.saved {
            Some(saved) if on && !*switched_off => *side(saved) = true,
            _ => (*switched_off, *now) = (!on && (*now || *switched_off), on),
        }
    }

    /// Takes the switches of `other`, and what it has saved.
    pub fn keep_switches(&mut self, other: &Modes) {
        (self.conversion, self.saved) = (other.conversion, other.saved);
        self.switched_off = other.switched_off;
    }

    /// `EUC_MREST`: brings back what [`Self::save`] remembered, if anything.
    pub fn restore(&mut self) {
        if let Some(saved) = self.saved.take() {
            self.conversion = saved;
        }
    }

    /// Returns whether [`Self::restore`] has something to bring back.
    pub fn is_saved(&self) -> bool {
        self.saved.is_some()
    }
}
