// SPDX-License-Identifier: MIT OR GPL-2.0

//! Where a stream is in a sequence, and what that makes of its next character.

use super::ESC;

const BEL: u8 = 0x07;
const CAN: u8 = 0x18;
const SUB: u8 = 0x1a;
const DCS: u8 = 0x90;
const CSI: u8 = 0x9b;
const ST: u8 = 0x9c;

/// Where text comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// Someone may just have pressed ESC, so any control character ends a sequence.
    Keyboard,
    /// Terminals obey most control characters within a sequence, and carry on with it.
    Program,
    /// The same, but a sequence is held back until it is whole. A newline ends it, so that a stray
    /// introducer costs a line at most.
    Filtered,
}

/// What a character is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Text,
    /// Part of a sequence that is not whole, and may never be.
    Part,
    /// The end of a sequence, or of what opens a string. [`Parser::sequence`] has it.
    Whole,
    /// A row or a column, after a VT52's `ESC Y`.
    Argument,
    /// What a single shift applies to.
    Shifted,
    /// Part of a string.
    Content,
    /// Part of a string that was abandoned.
    Skipped,
    /// A newline that ends such a string. The CR before it was no part of that after all.
    Return,
}

/// A whole sequence, or what opens a string.
#[derive(Clone, Copy)]
pub(crate) struct Parsed<'a> {
    pub(crate) form: Form<'a>,
    /// As it was written, to be sent on.
    pub(crate) text: &'a [u8],
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    /// SO or SI, which are no sequences but act like some.
    Shift(u8),
    /// The intermediates and the final byte. A C1 control is given as its 7-bit form.
    Escape(&'a [u8], u8),
    /// The private marker, the parameters, the intermediates and the final byte.
    Control(Option<u8>, List<'a>, &'a [u8], u8),
}

/// Parameters. They are read on demand, since an array of them would enlarge a line's state.
#[derive(Clone, Copy)]
pub(crate) struct List<'a>(pub(super) &'a [u8]);

/// Parameters or sub-parameters. They end with their text, or at a byte that is part of none.
#[derive(Clone)]
pub(super) struct Fields<'a> {
    text: &'a [u8],
    /// Where the next one starts, or else the last one has ended.
    at: usize,
    is_over: bool,
    separator: u8,
    /// They end at a sub-parameter too.
    are_plain: bool,
}

pub(super) struct Field<'a> {
    /// Up to 255.
    pub(super) value: u8,
    pub(super) text: &'a [u8],
    /// Any sub-parameters, and the byte before them, which should be a colon.
    pub(super) details: Option<(u8, List<'a>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Text,
    Escape,
    Intermediates,
    Parameters,
    SingleShift,
    Row,
    Column,
    String,
    /// With the last character, if that was ESC or CR.
    Skipping(u8),
}

/// Follows a stream, and keeps up to `N` characters of a sequence.
#[derive(Clone, Copy, Debug, Eq)]
pub(crate) struct Parser<const N: usize> {
    phase: Phase,
    /// Counts the characters that did not fit too.
    len: u16,
    /// Characters, as in Latin-1.
    held: [u8; N],
}

impl<const N: usize> Default for Parser<N> {
    fn default() -> Self {
        Self {
            phase: Phase::Text,
            len: 0,
            held: [0; N],
        }
    }
}

/// A sequence that has ended makes no difference.
impl<const N: usize> PartialEq for Parser<N> {
    fn eq(&self, other: &Self) -> bool {
        self.phase == other.phase
            && (!self.is_open() || (self.len, self.kept()) == (other.len, other.kept()))
    }
}

/// Returns whether `c` would begin a sequence.
pub(crate) fn opens(c: char) -> bool {
    u8::try_from(c).is_ok_and(|c| introduced_by(c).is_some_and(|it| it != Phase::Text))
}

fn introduced_by(control: u8) -> Option<Phase> {
    match control {
        ESC => Some(Phase::Escape),
        CSI => Some(Phase::Parameters),
        0x8e | 0x8f => Some(Phase::SingleShift),
        DCS | 0x98 | 0x9d..=0x9f => Some(Phase::String),
        ST => Some(Phase::Text),
        _ => None,
    }
}

/// Returns `phase`, and the role of the character that has led to it.
fn entering(phase: Phase) -> (Phase, Role) {
    match phase {
        Phase::Escape | Phase::Intermediates | Phase::Parameters => (phase, Role::Part),
        _ => (phase, Role::Whole),
    }
}

impl<const N: usize> Parser<N> {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.phase != Phase::Text
    }

    #[inline]
    pub(crate) fn is_in_string(&self) -> bool {
        self.phase == Phase::String
    }

    #[inline]
    pub(crate) fn is_skipping(&self) -> bool {
        matches!(self.phase, Phase::Skipping(_))
    }

    /// Returns whether `c` would be part of a sequence that has begun.
    #[inline]
    pub(crate) fn takes(&self, c: char) -> bool {
        self.is_open() && matches!(c, ' '..='~')
    }

    /// Returns the sequence, after [`Role::Whole`], unless it was too long to keep.
    pub(crate) fn sequence(&self) -> Option<Parsed<'_>> {
        parse(self.kept()?)
    }

    fn kept(&self) -> Option<&[u8]> {
        self.held.get(..self.len.into())
    }

    /// Notes that the sequence was not sent, so that it opens no string and shifts nothing.
    pub(crate) fn abandon(&mut self) {
        self.phase = match self.phase {
            Phase::String => Phase::Skipping(0),
            Phase::SingleShift => Phase::Text,
            phase => phase,
        };
    }

    /// Counts the printable ASCII that `text` starts with, if all of that is skipped.
    pub(crate) fn skippable(&self, text: &[u8]) -> usize {
        let is_skipped = |byte: &&u8| self.phase == Phase::Skipping(0) && matches!(byte, 32..127);
        text.iter().take_while(is_skipped).count()
    }

    /// Takes the stream's next character.
    pub(crate) fn advance(&mut self, c: char, source: Source) -> Role {
        let c = u8::try_from(c).unwrap_or(u8::MAX);
        let (phase, role) = match (self.phase, introduced_by(c)) {
            (Phase::Skipping(last), _) => skip(last, c),
            (_, Some(phase)) => {
                self.len = 0;
                entering(phase)
            }
            (Phase::Text, _) => return Role::Text,
            (phase, _) => next(phase, c, source),
        };
        if role != Role::Text {
            if let Some(place) = self.held.get_mut(usize::from(self.len)) {
                *place = c;
            }
            self.len = self.len.saturating_add(1);
        }
        // A sequence that never ends must not stop translation for good. But a program's DCS may
        // be a picture of any length, and the terminal too waits for its end.
        let is_endless = match (phase, source) {
            (Phase::String, Source::Keyboard) => self.len > 4096,
            (Phase::String, _) => {
                self.len == u16::MAX && !matches!(self.held[..], [ESC, b'P', ..] | [DCS, ..])
            }
            (_, Source::Filtered) => false,
            _ => self.len > 256,
        };
        self.phase = if is_endless { Phase::Text } else { phase };
        role
    }
}

fn next(phase: Phase, c: u8, source: Source) -> (Phase, Role) {
    const TEXT: (Phase, Role) = (Phase::Text, Role::Text);
    let is_typed = source == Source::Keyboard;
    match (phase, c) {
        (Phase::Escape | Phase::Intermediates | Phase::Parameters, CAN | SUB) => {
            (Phase::Text, Role::Part)
        }
        (_, CAN | SUB | 0x80..=0x9f) | (Phase::String, BEL) => TEXT,
        (_, ..0x20 | 0x7f) if is_typed => TEXT,
        (Phase::String, _) => (phase, Role::Content),
        (_, b'\n') if source == Source::Filtered => TEXT,
        (_, ..0x20 | 0x7f) => (phase, Role::Text),
        (_, 0x80..) => TEXT,
        (Phase::Row, _) => (Phase::Column, Role::Argument),
        (Phase::Column, _) => (Phase::Text, Role::Argument),
        // Some keyboards put a modifier's number between SS3 and the key's letter.
        (Phase::SingleShift, b'0'..=b';') if is_typed => (phase, Role::Part),
        (Phase::SingleShift, _) => (Phase::Text, Role::Shifted),
        (Phase::Parameters, ..0x40) => entering(phase),
        (_, ..0x30) => entering(Phase::Intermediates),
        (Phase::Escape, b'Y') if !is_typed => entering(Phase::Row),
        // ESC and a capital stand for a C1 control.
        (Phase::Escape, 0x40..0x60) => entering(introduced_by(c ^ 0xc0).unwrap_or(Phase::Text)),
        _ => entering(Phase::Text),
    }
}

fn skip(last: u8, c: u8) -> (Phase, Role) {
    match (last, c) {
        (b'\r', b'\n') => (Phase::Text, Role::Return),
        (_, b'\n') => (Phase::Text, Role::Text),
        (_, BEL | CAN | SUB | ST) | (ESC, b'\\') => (Phase::Text, Role::Skipped),
        (_, ESC | b'\r') => (Phase::Skipping(c), Role::Skipped),
        _ => (Phase::Skipping(0), Role::Skipped),
    }
}

/// Splits `text` after the bytes that `belongs` accepts. `position` would check for overflow.
#[inline(always)]
fn span(text: &[u8], belongs: impl Fn(&u8) -> bool) -> Option<(&[u8], &[u8])> {
    let mut len = 0;
    while text.get(len).is_some_and(&belongs) {
        len = len.wrapping_add(1);
    }
    text.split_at_checked(len)
}

/// Takes apart the sequence that `text` starts with, if it is whole and has no control within it.
#[inline(always)]
pub(crate) fn parse(text: &[u8]) -> Option<Parsed<'_>> {
    let (form, rest) = match text {
        [ESC, b'[', body @ ..] | [CSI, body @ ..] => {
            let (marker, body) = match *body {
                [marker @ b'<'..=b'?', ref after @ ..] => (Some(marker), after),
                _ => (None, body),
            };
            let (list, body) = span(body, is_in_list)?;
            let parts = span(body, |byte| matches!(byte, 0x20..0x40))?;
            let (intermediates, &[last @ 0x40..0x7f, ref rest @ ..]) = parts else {
                return None;
            };
            (Form::Control(marker, List(list), intermediates, last), rest)
        }
        [ESC, body @ ..] => match span(body, |byte| matches!(byte, 0x20..0x30))? {
            (middle, [last @ 0x30..0x7f, rest @ ..]) => (Form::Escape(middle, *last), rest),
            _ => return None,
        },
        [control @ 0x80..0xa0, rest @ ..] => (Form::Escape(&[], control ^ 0xc0), rest),
        _ => return None,
    };
    let text = text.get(..text.len().wrapping_sub(rest.len()))?;
    Some(Parsed { form, text })
}

/// Starts on the parameters of the control sequence that `text` starts with, as far as they are
/// plain numbers. [`Fields::end`] then finds its end with no second pass.
#[inline(always)]
pub(super) fn open(text: &[u8]) -> Option<Fields<'_>> {
    text.starts_with(b"\x1b[").then(|| Fields {
        at: 2,
        are_plain: true,
        ..List(text).split(b';')
    })
}

#[inline(always)]
fn is_in_list(byte: &u8) -> bool {
    matches!(byte, 0x30..0x40)
}

impl Parsed<'_> {
    /// Returns a control sequence's CSI, in 7 or 8 bits as it came.
    #[inline]
    pub(super) fn introducer(&self) -> &'static [u8] {
        match self.text {
            [CSI, ..] => &[CSI],
            _ => b"\x1b[",
        }
    }
}

impl<'a> List<'a> {
    #[inline]
    pub(super) fn split(self, separator: u8) -> Fields<'a> {
        Fields {
            text: self.0,
            at: 0,
            is_over: false,
            separator,
            are_plain: false,
        }
    }

    /// Returns whether it has a first number, and that is zero.
    #[inline]
    pub(super) fn starts_with_zero(self) -> bool {
        let first = self.0.iter().find(|&&byte| byte != b'0');
        !self.0.is_empty() && !first.is_some_and(u8::is_ascii_digit)
    }

    /// Returns whether a private marker has strayed to the end.
    #[inline]
    pub(super) fn ends_in_marker(self) -> bool {
        matches!(self.0, [.., b'<'..=b'?'])
    }
}

impl Fields<'_> {
    /// Returns the length of the sequence, once they have been read, if `last` is next.
    #[inline(always)]
    pub(super) fn end(&self, last: u8) -> Option<usize> {
        (self.text.get(self.at) == Some(&last)).then_some(self.at.wrapping_add(1))
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Field<'a>> {
        if self.is_over {
            return None;
        }
        let (start, mut value, mut details) = (self.at, 0u32, None);
        let mut byte = self.text.get(self.at).copied().unwrap_or(0);
        while byte.is_ascii_digit() {
            value = (value * 10 + u32::from(byte & 0xf)).min(255);
            self.at = self.at.wrapping_add(1);
            byte = self.text.get(self.at).copied().unwrap_or(0);
        }
        let is_detail = |byte: &u8| *byte != self.separator && is_in_list(byte);
        if !self.are_plain && is_detail(&byte) {
            let (list, after) = span(self.text.get(self.at.wrapping_add(1)..)?, is_detail)?;
            details = Some((byte, List(list)));
            self.at = self.text.len().wrapping_sub(after.len());
            byte = after.first().copied().unwrap_or(0);
        }
        let text = self.text.get(start..self.at).unwrap_or_default();
        self.is_over = byte != self.separator;
        self.at = self.at.wrapping_add((!self.is_over).into());
        Some(Field {
            value: value as u8,
            text,
            details,
        })
    }
}
