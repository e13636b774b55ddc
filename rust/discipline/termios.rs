// SPDX-License-Identifier: GPL-2.0

//! Restates this architecture's termios for the portable core.

use crate::{
    ldterm::{self, ControlChars, Delays},
    tty::{self, termios::*},
};

pub(super) fn convert(termios: &Termios) -> ldterm::Termios {
    let input = |flag| termios.input & flag != 0;
    let output = |flag| termios.output & flag != 0;
    let local = |flag| termios.local & flag != 0;
    let control = |index: u32| termios.chars[index as usize];
    ldterm::Termios {
        ignbrk: input(IGNBRK),
        brkint: input(BRKINT),
        ignpar: input(IGNPAR),
        parmrk: input(PARMRK),
        inpck: input(INPCK),
        istrip: input(ISTRIP),
        inlcr: input(INLCR),
        igncr: input(IGNCR),
        icrnl: input(ICRNL),
        iuclc: input(IUCLC),
        ixon: termios.flow.ixon,
        ixany: input(IXANY),
        iutf8: input(IUTF8),
        opost: output(OPOST),
        olcuc: output(OLCUC),
        onlcr: output(ONLCR),
        ocrnl: output(OCRNL),
        onocr: output(ONOCR),
        onlret: output(ONLRET),
        tab3: termios.output & TABDLY == XTABS,
        isig: local(ISIG),
        icanon: local(ICANON),
        xcase: local(XCASE),
        echo: local(ECHO),
        echoe: local(ECHOE),
        echok: local(ECHOK),
        echonl: local(ECHONL),
        echoctl: local(ECHOCTL),
        echoprt: local(ECHOPRT),
        echoke: local(ECHOKE),
        noflsh: local(NOFLSH),
        iexten: local(IEXTEN),
        extproc: local(EXTPROC),
        cc: ControlChars {
            intr: control(VINTR),
            quit: control(VQUIT),
            susp: control(VSUSP),
            erase: control(VERASE),
            werase: control(VWERASE),
            kill: control(VKILL),
            eof: control(VEOF),
            eol: control(VEOL),
            eol2: control(VEOL2),
            lnext: control(VLNEXT),
            reprint: control(VREPRINT),
            start: termios.flow.start,
            stop: termios.flow.stop,
            min: control(VMIN),
            time: control(VTIME),
        },
        delays: delays(termios),
    }
}

fn delays(termios: &Termios) -> Delays {
    let masks = [NLDLY, CRDLY, TABDLY, BSDLY, VTDLY, FFDLY, OFILL, OFDEL];
    let time = (u32::from(termios.frame_size) * 1_000_000).checked_div(termios.speed);
    Delays {
        character_time: time.unwrap_or(0),
        ..Delays::from_flags(termios.output, masks)
    }
}

/// The core and the abstraction each have the type, since neither may know of the other.
macro_rules! convert_flow {
    ($from:ty => $to:ty) => {
        impl From<$from> for $to {
            fn from(flow: $from) -> Self {
                Self {
                    ixon: flow.ixon,
                    ixoff: flow.ixoff,
                    start: flow.start,
                    stop: flow.stop,
                }
            }
        }
    };
}

convert_flow!(tty::SoftFlow => ldterm::SoftFlow);
convert_flow!(ldterm::SoftFlow => tty::SoftFlow);
