// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a table says of the device's control sequences.

/// The most bytes in a prefix that raw bytes follow.
pub const MAX_PREFIX_LEN: usize = 8;

/// Which ECMA-48 sequences a device is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Escapes {
    /// Every one.
    #[default]
    All = 0,
    /// No string but DCS, no private sequence that it would mistake, and no extended colour.
    Vt220 = 1,
    /// The same, and no DCS.
    Vt100 = 2,
    /// None.
    None = 3,
}

impl Escapes {
    /// The whole list.
    pub const ALL: [Escapes; 4] = [Escapes::All, Escapes::Vt220, Escapes::Vt100, Escapes::None];

    /// Returns the value that has this number in tables and in `GLS_ESCAPES`.
    #[inline]
    pub fn from_code(code: u32) -> Option<Escapes> {
        Escapes::ALL.get(code as usize).copied()
    }

    /// Returns the word that commands and sources use.
    pub fn name(self) -> &'static str {
        match self {
            Escapes::All => "all",
            Escapes::Vt220 => "vt220",
            Escapes::Vt100 => "vt100",
            Escapes::None => "none",
        }
    }
}

/// What becomes of the colours that programs ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u8)]
pub enum Color {
    /// They are left to the [`Escapes`].
    #[default]
    Keep = 0,
    /// A light or vivid background is reverse video, and no other colour is sent.
    Mono = 1,
}

impl Color {
    /// The whole list.
    pub const ALL: &[Color] = &[Color::Keep, Color::Mono];

    /// Returns the value that has this number in `GLS_COLOR`.
    pub fn from_code(code: u32) -> Option<Color> {
        Color::ALL.get(code as usize).copied()
    }

    /// Returns the word that commands use.
    pub fn name(self) -> &'static str {
        match self {
            Color::Keep => "keep",
            Color::Mono => "mono",
        }
    }
}

/// "This prefix, and then so many bytes, are not text."
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawRule<'a> {
    /// [`RawRule::INPUT`], [`RawRule::OUTPUT`] or both.
    pub directions: u8,
    /// How many bytes follow the prefix.
    pub count: u8,
    /// Its first byte is ASCII.
    pub prefix: &'a [u8],
}

impl<'a> RawRule<'a> {
    /// It applies to what the device sends.
    pub const INPUT: u8 = 1 << 0;
    /// It applies to what programs write.
    pub const OUTPUT: u8 = 1 << 1;

    /// Takes a rule off the front of a table's list.
    #[inline]
    pub(super) fn take(list: &mut &'a [u8]) -> Option<Self> {
        let (&[directions, count, len], rest) = list.split_first_chunk()?;
        let (prefix, rest) = rest.split_at_checked(len.into())?;
        *list = rest;
        Some(RawRule {
            directions,
            count,
            prefix,
        })
    }

    pub(super) fn is_sound(&self) -> bool {
        (1..=Self::INPUT | Self::OUTPUT).contains(&self.directions)
            && self.prefix.first().is_some_and(u8::is_ascii)
            && self.prefix.len() <= MAX_PREFIX_LEN
    }
}
