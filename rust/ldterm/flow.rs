// SPDX-License-Identifier: MIT OR GPL-2.0

//! Software flow control as the driver has to see it: in the device's bytes.
//!
//! A driver sends `VSTOP` and `VSTART` as they are, and many adapters obey them in the chip. Under
//! some tables those bytes are keys, and one keystroke would freeze the line.

use super::termios::DISABLED;
use super::{rules, Buffer, Port, Session};
use crate::translate::{Encoder, MAX_STEP};

/// The settings of software flow control.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SoftFlow {
    /// `IXON`: the device may stop our output.
    pub ixon: bool,
    /// `IXOFF`: we may stop the device's.
    pub ixoff: bool,
    /// `VSTART`.
    pub start: u8,
    /// `VSTOP`.
    pub stop: u8,
}

/// The bytes that a device has for `VSTART` and `VSTOP`, in that order, if it has both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WireFlow {
    /// Those that it sends.
    pub received: Option<[u8; 2]>,
    /// Those that it obeys.
    pub sent: Option<[u8; 2]>,
}

impl WireFlow {
    /// Returns what to tell the driver, unless that is `asked` whatever its flags are.
    ///
    /// A termios has one pair of bytes for both directions. If they differ, `IXOFF` gets it: only
    /// the driver can send at once, whereas the line obeys `IXON` without it, if a little later.
    pub fn for_driver(self, asked: SoftFlow) -> Option<SoftFlow> {
        let own = Some([asked.start, asked.stop]);
        if (self.received, self.sent) == (own, own) {
            return None;
        }
        let sent = self.sent.filter(|_| asked.ixoff);
        let pair = sent.or(self.received);
        let [start, stop] = pair.unwrap_or([DISABLED; 2]);
        Some(SoftFlow {
            ixon: asked.ixon && pair.is_some() && pair == self.received,
            ixoff: sent.is_some(),
            start,
            stop,
        })
    }
}

impl<B: Buffer, P: Port> Session<'_, B, P> {
    /// Returns the flow control that is in force, where programs have `asked` for this.
    pub fn flow_in_force(&self, asked: SoftFlow) -> SoftFlow {
        let [start, stop] = rules::USUAL_FLOW;
        match self.line.rules.holds_flow {
            true => SoftFlow {
                ixon: true,
                start,
                stop,
                ..asked
            },
            false => asked,
        }
    }

    /// Returns what to tell the driver, unless it may go by whatever programs ask for.
    pub fn flow_for_driver(&self, asked: SoftFlow) -> Option<SoftFlow> {
        let wanted = self.flow_in_force(asked);
        let held = self.line.rules.holds_flow.then_some(wanted);
        self.wire_flow().for_driver(wanted).or(held)
    }

    /// Returns the device's bytes for the line's `VSTART` and `VSTOP`.
    pub fn wire_flow(&self) -> WireFlow {
        let cc = self.flow_in_force(SoftFlow {
            start: self.line.termios.cc.start,
            stop: self.line.termios.cc.stop,
            ..SoftFlow::default()
        });
        let pair = |byte_for: &dyn Fn(u8) -> Option<u8>| {
            let byte = |c| if c == DISABLED { Some(c) } else { byte_for(c) };
            Some([byte(cc.start)?, byte(cc.stop)?])
        };
        WireFlow {
            received: pair(&|c| rules::flow_byte(c, self.input_codec(), self.line.modes.scancode)),
            sent: pair(&|c| self.sent_byte(c)),
        }
    }

    /// Returns the one byte that `c` is sent as. Any but a control is that byte already.
    #[inline(never)]
    fn sent_byte(&self, c: u8) -> Option<u8> {
        let (Some(codec), ..0x20) = (self.output_codec(), c) else {
            return Some(c);
        };
        let mut bytes = [0; MAX_STEP];
        let progress = Encoder::default().encode(&codec, &[c], &mut bytes);
        (progress.written == 1 && progress.replaced == 0).then_some(bytes[0])
    }
}
