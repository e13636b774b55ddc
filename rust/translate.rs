// SPDX-License-Identifier: MIT OR GPL-2.0

//! Translation between a device's code set and the system's, on the caller's buffers.
//!
//! Each direction has a general step, which reads one sequence, goes through Unicode and writes
//! the result, and a fast path for runs of ordinary text. The fast paths are tables in the line's
//! [`Index`], filled by asking the general step, so the two cannot disagree.

mod ahead;
mod best_code;
mod choices;
mod decode;
mod double_byte;
mod encode;
mod fast_path;
mod index;
mod indexer;
mod lookup;
mod machine;
mod own_text;
mod pages;
mod raw;
mod shift;

pub use crate::charset::Charset;
pub use crate::table::{Color, Escapes, MAX_STEP};
pub use decode::Decoder;
pub use encode::{Encoder, Stream};
pub use index::{Index, EMPTY_INDEX};
pub use indexer::build_index;

use crate::sequence::Filter;
use crate::table::{Header, Table, View};
use crate::utf8::Read;

/// What a line may choose besides its table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The sequences that the device is sent, if not those that the table suggests.
    pub escapes: Option<Escapes>,
    /// A character that programs count as one column is never sent in two cells.
    pub narrow: bool,
}

/// How a line treats the terminal, whatever programs ask of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Handling {
    /// What becomes of colours, if not what the table suggests.
    pub color: Option<Color>,
    /// The device's XON and XOFF are obeyed and never read, whatever the termios says.
    pub holds_flow: bool,
    /// While that holds, the most bytes that may be ahead of the wire, or zero for any number.
    pub window: u16,
    /// The milliseconds to pause after each byte that is sent.
    pub byte_delay: u16,
    /// The milliseconds to pause after each line, besides.
    pub line_delay: u16,
}

impl Handling {
    /// The most that the window and the delays may be.
    pub const MAX_PACE: u16 = 10_000;
}

/// How far a call got.
///
/// Calls write whole characters, with any shift that they need, or leave them unread. They may
/// overwrite the output buffer beyond `written`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The bytes that were read. An unfinished sequence at the end is read into the state.
    pub read: usize,
    /// The bytes that were written.
    pub written: usize,
    /// The characters and invalid sequences that were replaced or dropped.
    pub replaced: usize,
    /// Those of them that became `?` or U+FFFD, for want of anything like them.
    pub lost: u32,
    /// Whether the call stopped for want of room, with work left to do.
    pub full: bool,
}

impl Progress {
    /// Adds what a later call did.
    #[inline]
    fn extend(&mut self, later: Progress) {
        self.read = self.read.saturating_add(later.read);
        self.written = self.written.saturating_add(later.written);
        self.replaced = self.replaced.saturating_add(later.replaced);
        self.lost = self.lost.saturating_add(later.lost);
        self.full = later.full;
    }
}

/// The start of some text in the system's code set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    /// A whole character.
    Char {
        /// Its bytes.
        len: usize,
        /// Its columns.
        width: usize,
    },
    /// The start of a character.
    Incomplete,
    /// The first byte is not part of a character.
    Invalid,
}

/// Returns what a scancode terminal has for XON or XOFF, whose own bytes are the keys W and R.
pub(crate) fn scancode_flow(control: u8) -> Option<u8> {
    match control {
        0x11 => Some(0x65),
        0x13 => Some(0x67),
        _ => None,
    }
}

/// A table with all that using it takes. It costs next to nothing to make.
#[derive(Clone, Copy)]
pub struct Codec<'a> {
    view: View<'a>,
    charset: Option<Charset<'a>>,
    index: &'a Index,
    filter: Filter,
    narrow: bool,
    /// Text that is known to follow what is being encoded.
    ahead: &'a [u8],
}

impl<'a> Codec<'a> {
    /// Joins a table, the charset that [`Table::nls`] names, and their [`Index`].
    #[inline]
    pub fn new<B: AsRef<[u8]>>(
        table: &'a Table<B>,
        charset: Option<Charset<'a>>,
        index: &'a Index,
    ) -> Self {
        Codec {
            view: table.view(),
            charset,
            index,
            filter: Filter::default(),
            narrow: false,
            ahead: &[],
        }
    }

    /// Returns the same with other options.
    #[inline]
    pub fn with(mut self, options: Options) -> Self {
        (self.filter.escapes, self.narrow) = (options.escapes, options.narrow);
        self
    }

    /// Returns the same with other handling.
    #[inline]
    pub fn handled(mut self, handling: Handling) -> Self {
        self.filter.color = handling.color;
        self
    }

    /// Returns which sequences the device is sent.
    #[inline]
    pub fn escapes(&self) -> Escapes {
        self.filter.escapes(self.view.header())
    }

    /// Returns what becomes of colours.
    pub fn color(&self) -> Color {
        self.filter.color(self.view.header())
    }

    /// Returns whether the device's Backspace key sends BS.
    pub fn has_backspace(&self) -> bool {
        self.view.header().has(Header::BACKSPACE)
    }

    /// Returns whether what the device sends is keys. If not, it is replies, which are not text.
    #[inline]
    pub fn has_keyboard(&self) -> bool {
        !self.view.header().has(Header::NO_KEYBOARD)
    }

    /// Returns how many columns the device prints before it must be sent a new line, or zero.
    #[inline]
    pub(crate) fn margin(&self) -> u8 {
        self.view.margin()
    }

    /// Returns whether the device is a printer. The first tables of one said so by their commands.
    pub(crate) fn is_printer(&self) -> bool {
        let device = self.view.device();
        !self.has_keyboard() || device.term.is_empty() && !device.commands.is_empty()
    }

    /// Returns whether sequences are held back until they are whole.
    #[inline]
    fn is_filtered(&self) -> bool {
        self.filter.is_active(self.view.header())
    }

    /// Returns the `struct eucioc` of the system's code set, if that is EUC.
    pub fn system_euc_widths(&self) -> Option<[u8; 8]> {
        self.double_byte(self.view.system_layer()?.input_form?)?
            .euc_widths()
    }

    /// Returns whether control sequences are ASCII on the device, whatever its text is.
    #[inline]
    fn has_ascii_controls(&self) -> bool {
        self.view.header().has(Header::DEVICE_CONTROLS)
    }

    /// Returns whether the system's code set is UTF-8.
    #[inline]
    pub fn system_is_utf8(&self) -> bool {
        self.view.system_layer().is_none()
    }

    /// Returns whether the table reads PC scancodes.
    #[inline]
    pub fn is_scancode(&self) -> bool {
        self.view.header().has(Header::SCANCODE)
    }

    /// Measures the first character of `bytes`, which are in the system's code set. A byte below
    /// 0x80 never starts a longer character, and no character has over four bytes.
    pub fn system_char(&self, bytes: &[u8]) -> Scan {
        match self.read_system(bytes) {
            Read::Char(c, len) => Scan::Char {
                len,
                width: self.cells(c),
            },
            Read::Incomplete => Scan::Incomplete,
            Read::Invalid(_) => Scan::Invalid,
        }
    }

    /// Returns the device byte that by itself, in the initial state, is read as `control`.
    /// On a scancode terminal, XON and XOFF are bytes that no key sends.
    #[inline(never)]
    pub fn wire_control(&self, control: u8) -> Option<u8> {
        if self.is_scancode() {
            return scancode_flow(control);
        }
        let mut candidates = core::iter::once(control).chain(0..=u8::MAX);
        candidates.find(|&byte| {
            let mut read = [0; 1];
            let progress = Decoder::default().decode_alone(self, byte, &mut read);
            (progress.written, progress.replaced, read) == (1, 0, [control])
        })
    }
}
