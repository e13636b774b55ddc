// SPDX-License-Identifier: MIT OR GPL-2.0

//! The shapes of double-byte codes, and their keys in a [`Charset`].
//!
//! The shape alone says where a code ends, so one that has no character costs one replacement and
//! leaves the text in step. No shape has a control character in it.

use crate::charset::jis::{jis_to_shift_jis, shift_jis_to_euc};
use crate::charset::{Charset, LONG_CODES};
use crate::table::{Form, Nls};
use crate::utf8::{Code, Read};

const SS2: u8 = 0x8e;
const SS3: u8 = 0x8f;
/// GB 18030 has the planes after the first in order, from this one of its four-byte codes.
const SUPPLEMENTARY: u32 = 189_000;

/// Which bytes make up a code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    ShiftJis,
    EucJp,
    EucTw,
    Euc,
    SevenBit,
    /// GB 18030's too, whose four-byte codes GBK has no characters for.
    Gbk,
    Uhc,
    Big5,
}

impl Shape {
    /// Returns the length of the code that starts with these two bytes.
    #[inline]
    fn code_len(self, lead: u8, second: Option<u8>) -> Option<usize> {
        match (self, lead) {
            (Shape::ShiftJis, 0xa1..=0xdf) | (Shape::Gbk, 0x80) => Some(1),
            (Shape::EucJp, SS3) => Some(3),
            (Shape::EucTw, SS2) => Some(4),
            (Shape::Gbk, 0x81..=0xfe) if matches!(second, Some(b'0'..=b'9')) => Some(4),
            (Shape::ShiftJis, 0x81..=0x9f | 0xe0..=0xfc)
            | (Shape::EucJp, SS2)
            | (Shape::EucJp | Shape::EucTw | Shape::Euc, 0xa1..=0xfe)
            | (Shape::SevenBit, 0x21..=0x7e)
            | (Shape::Gbk | Shape::Uhc | Shape::Big5, 0x81..=0xfe) => Some(2),
            _ => None,
        }
    }

    /// Returns whether `byte` may stand at `place` in a code of `len` bytes.
    #[inline]
    fn continues(self, byte: u8, place: usize, len: usize) -> bool {
        match self {
            Shape::ShiftJis => matches!(byte, 0x40..=0x7e | 0x80..=0xfc),
            Shape::EucJp | Shape::EucTw | Shape::Euc => matches!(byte, 0xa1..=0xfe),
            Shape::SevenBit => matches!(byte, 0x21..=0x7e),
            Shape::Gbk if len == 4 && place == 2 => matches!(byte, 0x81..=0xfe),
            Shape::Gbk if len == 4 => byte.is_ascii_digit(),
            // Some of these are in no code, but as lead bytes they would take the next character.
            Shape::Gbk | Shape::Big5 => matches!(byte, 0x40..=0x7e | 0x80..=0xfe),
            Shape::Uhc => byte.is_ascii_alphabetic() || matches!(byte, 0x81..=0xfe),
        }
    }
}

/// A charset in one of its forms.
#[derive(Clone, Copy)]
pub(super) struct DoubleByte<'a> {
    shape: Shape,
    nls: Nls,
    pub(super) charset: Charset<'a>,
}

impl<'a> DoubleByte<'a> {
    #[inline]
    pub(super) fn new(form: Form, nls: Nls, charset: Charset<'a>) -> Option<Self> {
        let shape = match (form, nls) {
            (Form::Utf8, _) => return None,
            (Form::SevenBit, _) => Shape::SevenBit,
            (Form::Euc, Nls::Cp932) | (_, Nls::EucJp) => Shape::EucJp,
            (_, Nls::EucTw) => Shape::EucTw,
            (Form::Euc, _) => Shape::Euc,
            (Form::Native, Nls::Cp932) => Shape::ShiftJis,
            (Form::Native, Nls::Cp936 | Nls::Gb18030) => Shape::Gbk,
            (Form::Native, Nls::Cp949) => Shape::Uhc,
            (Form::Native, Nls::Cp950 | Nls::Big5Hkscs) => Shape::Big5,
        };
        Some(DoubleByte {
            shape,
            nls,
            charset,
        })
    }

    /// Returns the lowest trail byte, if the two-byte codes that `lead` starts are their own keys.
    pub(super) fn lowest_trail(&self, lead: u8) -> Option<u8> {
        let is_rewritten = self.recodes() || self.shape == Shape::SevenBit;
        let leads_pairs = self.shape.code_len(lead, None) == Some(2) && !is_rewritten;
        (0..=u8::MAX).find(|&trail| leads_pairs && self.shape.continues(trail, 1, 2))
    }

    /// Returns whether a terminal shows `code` in two cells, whatever its character.
    pub(super) fn is_double(&self, code: &[u8]) -> bool {
        let is_whole = |lead, second| self.shape.code_len(lead, Some(second)) == Some(code.len());
        match (self.shape, code) {
            // Half-width kana, and the rest of Unicode.
            (Shape::EucJp, [SS2, ..]) | (Shape::Gbk, [_, _, _, _]) => false,
            (_, &[lead, second, ..]) => is_whole(lead, second),
            _ => false,
        }
    }

    /// Returns a `struct eucioc`, if the form is EUC.
    pub(super) fn euc_widths(&self) -> Option<[u8; 8]> {
        match self.shape {
            Shape::EucJp => Some([1, 2, 1, 2, 1, 2, 1, 2]),
            Shape::EucTw => Some([1, 2, 3, 0, 1, 2, 2, 0]),
            Shape::Euc => Some([1, 2, 0, 0, 1, 2, 0, 0]),
            _ => None,
        }
    }

    /// Reads a code, or returns `None` if none starts with the first byte.
    #[inline]
    pub(super) fn read(&self, bytes: &[u8]) -> Option<Read> {
        let len = self
            .shape
            .code_len(*bytes.first()?, bytes.get(1).copied())?;
        for place in 1..len {
            match bytes.get(place) {
                None => return Some(Read::Incomplete),
                Some(&byte) if self.shape.continues(byte, place, len) => {}
                // A digit after a stray lead byte is a digit.
                Some(_) if self.shape == Shape::Gbk => return Some(Read::Invalid(1)),
                Some(_) => return Some(Read::Invalid(place)),
            }
        }
        let found = self.decode(bytes.get(..len)?).and_then(char::from_u32);
        Some(found.map_or(Read::Invalid(len), |c| Read::Char(c, len)))
    }

    /// Returns whether the form is EUC's but the charset's codes are Shift_JIS.
    #[inline]
    fn recodes(&self) -> bool {
        self.nls == Nls::Cp932 && self.shape != Shape::ShiftJis
    }

    #[inline]
    fn decode(&self, code: &[u8]) -> Option<u32> {
        let pair = |code| u32::from(u16::from_be_bytes(code));
        let in_plane = |plane: u8, row: u8, cell: u8| {
            let [row, cell] = [row, cell].map(|byte| u32::from(byte & 0x7f));
            LONG_CODES + ((u32::from(plane) << 14) | (row << 7) | cell)
        };
        let key = match (self.shape, code) {
            (_, &[byte]) => byte.into(),
            (_, &[SS2, kana]) if self.recodes() => kana.into(),
            (_, &[row, cell]) if self.recodes() => pair(jis_to_shift_jis([row, cell])?),
            (Shape::SevenBit, &[row, cell]) => pair([row | 0x80, cell | 0x80]),
            (_, &[lead, trail]) | (Shape::EucTw, &[SS2, 0xa1, lead, trail]) => pair([lead, trail]),
            (_, &[SS3, row, cell]) => in_plane(0, row, cell),
            (Shape::EucTw, &[SS2, plane, row, cell]) => {
                in_plane(plane.wrapping_sub(0xa1), row, cell)
            }
            (_, &[first, second, third, fourth]) if self.nls == Nls::Gb18030 => {
                let pair = |high: u8, digit: u8| {
                    u32::from(high.wrapping_sub(0x81)) * 10 + u32::from(digit & 0xf)
                };
                match pair(first, second) * 1260 + pair(third, fourth) {
                    ordinal @ ..SUPPLEMENTARY => LONG_CODES + ordinal,
                    ordinal => return Some(0x1_0000 + (ordinal - SUPPLEMENTARY)),
                }
            }
            _ => return None,
        };
        self.charset.character(key)
    }

    /// Returns the code that reads back as `c`.
    #[inline]
    pub(super) fn write(&self, c: char) -> Option<Code> {
        let code = match (self.charset.key(c.into()), self.nls) {
            (Some(key @ ..LONG_CODES), _) => self.short_code((key as u16).to_be_bytes())?,
            (Some(key), Nls::Gb18030) => four_byte_code(key - LONG_CODES),
            (Some(key), _) => {
                let plane = ((key - LONG_CODES) >> 14) as u8;
                let [row, cell] = [key >> 7, key].map(|bits| bits as u8 | 0x80);
                match self.shape {
                    Shape::EucTw => Code::of([SS2, plane.wrapping_add(0xa1), row, cell]),
                    _ => Code::of([SS3, row, cell]),
                }
            }
            (None, Nls::Gb18030) => {
                four_byte_code(u32::from(c).checked_sub(0x1_0000)? + SUPPLEMENTARY)
            }
            (None, _) => return None,
        };
        // The form may have only some of the charset's codes.
        (self.read(code.as_slice())? == Read::Char(c, code.len)).then_some(code)
    }

    fn short_code(&self, key: [u8; 2]) -> Option<Code> {
        let pair = match key {
            [0, kana] if self.recodes() => [SS2, kana],
            [0, byte] => return Some(Code::of([byte])),
            _ if self.recodes() => shift_jis_to_euc(key)?,
            _ => key,
        };
        let flip = if self.shape == Shape::SevenBit {
            0x80
        } else {
            0
        };
        Some(Code::of(pair.map(|byte| byte ^ flip)))
    }
}

/// Returns one of GB 18030's four-byte codes, by its place among them.
fn four_byte_code(ordinal: u32) -> Code {
    let pair = |n: u32| [((n / 10) as u8).wrapping_add(0x81), b'0' + (n % 10) as u8];
    let ([first, second], [third, fourth]) = (pair(ordinal / 1260), pair(ordinal % 1260));
    Code::of([first, second, third, fourth])
}
