// SPDX-License-Identifier: MIT OR GPL-2.0

//! POSIX's output delays, which give a printing terminal's carriage time to move.

/// The delay fields of `c_oflag`, each as a number from 0, which is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Delays {
    /// `NLDLY`.
    pub newline: u8,
    /// `CRDLY`.
    pub carriage_return: u8,
    /// `TABDLY`, except that `TAB3` is no delay.
    pub tab: u8,
    /// `BSDLY`.
    pub backspace: u8,
    /// `VTDLY`.
    pub vertical_tab: u8,
    /// `FFDLY`.
    pub form_feed: u8,
    /// `OFILL`: fill characters are sent instead of pausing.
    pub ofill: bool,
    /// `OFDEL`: those are DEL instead of NUL.
    pub ofdel: bool,
    /// How many microseconds a character takes on the wire.
    pub character_time: u32,
}

/// One delay, in either form.
#[derive(Clone, Copy)]
pub(super) struct Delay {
    pub(super) fill: u8,
    pub(super) milliseconds: u16,
}

/// More than a driver and an adapter hold. A pty or a USB port may be far faster than its speed.
const MAX_IN_FLIGHT: u32 = 8192;

/// The most fill characters after one control.
pub(super) const MAX_FILL: u8 = 40;

impl Delays {
    /// Reads a `c_oflag`. `masks` are the architecture's, in the order of the fields.
    pub fn from_flags(flags: u32, masks: [u32; 8]) -> Self {
        let [newline, carriage_return, tab, backspace, vertical_tab, form_feed, ofill, ofdel] =
            masks.map(|mask| (flags & mask).wrapping_shr(mask.trailing_zeros()) as u8);
        Self {
            newline,
            carriage_return,
            tab: tab % 3,
            backspace,
            vertical_tab,
            form_feed,
            ofill: ofill != 0,
            ofdel: ofdel != 0,
            character_time: 0,
        }
    }

    /// Returns whether any delay is asked for.
    #[inline]
    pub fn any(&self) -> bool {
        let Self {
            newline,
            carriage_return,
            tab,
            backspace,
            vertical_tab,
            form_feed,
            ..
        } = *self;
        (newline | carriage_return | tab | backspace | vertical_tab | form_feed) != 0
    }

    /// Returns the delay after `control`, which moves the carriage by `columns`.
    pub(super) fn after(&self, control: u8, columns: usize) -> Option<Delay> {
        let columns = columns.min(255) as u16;
        let (fill, milliseconds) = match control {
            b'\n' if self.newline != 0 => (2, 100),
            b'\r' => match self.carriage_return {
                0 => return None,
                1 => (2, 50 + 2 * columns),
                2 => (4, 100),
                _ => (6, 150),
            },
            b'\t' if self.tab == 1 => (2, 15 * (columns + 1)),
            b'\t' if self.tab == 2 => (2, 100),
            0x08 if self.backspace != 0 => (1, 50),
            0x0b if self.vertical_tab != 0 => (MAX_FILL, 2000),
            0x0c if self.form_feed != 0 => (MAX_FILL, 2000),
            _ => return None,
        };
        Some(Delay { fill, milliseconds })
    }
}

/// Times a pause from when the control has left the wire. A driver cannot say that: once its own
/// queue is empty, a UART or an adapter may still hold seconds of text.
#[derive(Default)]
pub(super) struct Pacer {
    /// When the wire will be idle, by the caller's clock.
    idle_at: u64,
    /// The bytes that the driver has taken since that was worked out.
    sent: u32,
    /// The pause that is under way, in milliseconds.
    pause: Option<u16>,
}

impl Pacer {
    #[inline]
    pub(super) fn count(&mut self, sent: usize) {
        self.sent = self.sent.saturating_add(sent as u32);
    }

    pub(super) fn begin_pause(&mut self, milliseconds: u16) {
        self.pause = Some(milliseconds);
    }

    #[inline]
    pub(super) fn is_pausing(&self) -> bool {
        self.pause.is_some()
    }

    /// Returns how much of the pause is left, or ends it.
    pub(super) fn tick(&mut self, now: u64, character_time: u32, is_drained: bool) -> Option<u32> {
        let sent = core::mem::take(&mut self.sent);
        let time_for = |bytes: u32| u64::from(bytes.saturating_mul(character_time) / 1000);
        // What the driver holds has not begun its way, as after an XOFF.
        if sent > 0 || !is_drained {
            let idle_at = self.idle_at.max(now).saturating_add(time_for(sent));
            self.idle_at = idle_at.min(now.saturating_add(time_for(MAX_IN_FLIGHT)));
        }
        let left = self
            .idle_at
            .saturating_add(self.pause?.into())
            .saturating_sub(now);
        self.pause = self.pause.filter(|_| left > 0);
        self.pause.map(|_| left.try_into().unwrap_or(u32::MAX))
    }
}
