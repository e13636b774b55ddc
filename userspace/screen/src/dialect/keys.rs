// SPDX-License-Identifier: MIT OR GPL-2.0

//! The keys of the terminal that programs see.

use std::collections::HashMap;

use gls_terminfo::Terminfo;

use crate::keyboard::keys_of;

/// Keys, each with what follows CSI in xterm's sequence for it.
const XTERM_KEYS: &str = "kcuu1 A kcud1 B kcuf1 C kcub1 D khome H kend F kcbt Z \
    kRIT 1;2C kLFT 1;2D kHOM 1;2H kEND 1;2F kich1 2~ kdch1 3~ kpp 5~ knp 6~ \
    kIC 2;2~ kDC 3;2~ kPRV 5;2~ kNXT 6;2~ khlp 28~ krdo 29~";
/// What ends SCO's sequence for each function key: plain, with Shift, with Ctrl, and with both.
const SCO_FUNCTIONS: &str = "MNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz@[\\]^_`{";

/// What each key sends, by an xterm's name for it.
pub(crate) type Codes = HashMap<String, Vec<u8>>;

pub(super) fn xterm() -> Codes {
    let words: Vec<_> = XTERM_KEYS.split_whitespace().collect();
    let named = (words.chunks(2)).map(|it| (it[0].into(), format!("\x1b[{}", it[1])));
    let functions = (0..48u8).map(|at| {
        let (key, modifier) = (at % 12, ["", ";2", ";5", ";6"][usize::from(at / 12)]);
        let code = match (key.checked_sub(4), modifier) {
            (None, "") => format!("\x1bO{}", char::from(b'P' + key)),
            (None, _) => format!("\x1b[1{modifier}{}", char::from(b'P' + key)),
            (Some(later), _) => {
                let number = [15, 17, 18, 19, 20, 21, 23, 24][usize::from(later)];
                format!("\x1b[{number}{modifier}~")
            }
        };
        (format!("kf{}", at + 1), code)
    });
    let others = [("kbs", "\x7f"), ("kent", "\r")].map(|it| (it.0.into(), it.1.into()));
    let all = named.chain(functions).chain(others);
    all.map(|(name, code)| (name, code.into_bytes())).collect()
}

pub(super) fn sco() -> Codes {
    let functions = (1..).zip(SCO_FUNCTIONS.chars());
    let functions = functions.map(|(number, last)| (format!("kf{number}"), format!("\x1b[{last}")));
    let own = [
        ("kbs", "\x08"),
        ("kdch1", "\x7f"),
        ("kich1", "\x1b[L"),
        ("kpp", "\x1b[I"),
        ("knp", "\x1b[G"),
    ];
    let own = functions.chain(own.map(|it| (it.0.into(), it.1.into())));
    let mut keys = xterm();
    keys.retain(|_, code| code.len() <= 3);
    keys.extend(own.map(|(name, code)| (name, code.into_bytes())));
    keys
}

pub(super) fn own(entry: &Terminfo) -> Codes {
    let mut keys = Codes::from([("kbs".into(), vec![0x08]), ("kcub1".into(), vec![0x08])]);
    // The keypad's Enter has a code of its own only in a mode.
    for (name, code) in keys_of(entry)
        .into_iter()
        .rev()
        .chain([("kent".into(), vec![b'\r'])])
    {
        keys.insert(
            name,
            code.iter()
                .map(|&it| if it == 0x80 { 0 } else { it })
                .collect(),
        );
    }
    keys
}
