// SPDX-License-Identifier: MIT OR GPL-2.0

//! A terminal's own line drawing: terminfo's `acsc`, as a shift state.

use std::collections::BTreeMap;

use gls_core::table::MAX_SHIFT_LEN;
use gls_terminfo::Terminfo;

use super::pieces::sent;
use crate::compile::trial::Trial;
use crate::compile::{Codeset, Condition, Layer};
use crate::source::ESCAPE_TIMEOUT;

/// The names in `acsc` that are not in DEC's set.
const ADDED: &[u8] = b"+,-.0h";

/// Gives `set` the terminal's lines, unless `codes` have their own or their own shifts.
pub(super) fn add(set: &mut Codeset, entry: &Terminfo, codes: &Trial) {
    if codes.has('─') || !set.shifts.is_empty() || set.layers.is_empty() {
        return;
    }
    let string = |name| sent(entry, name);
    let mut lines = Vec::from_iter(entry.lines());
    let mut shifts = [string("rmacs"), [string("enacs"), string("smacs")].concat()];
    let is_decs = entry.is_ansi()
        && matches!(&string("smacs")[..], b"\x0e" | b"\x1b(0" | b"\x1b(0\x0e")
        && (lines.iter()).all(|(_, name, code)| name == code || !b"lqx".contains(name));
    if is_decs {
        // The core follows what programs do to G0, and no `enacs` can be lost.
        shifts = [b"\x1b(B".into(), b"\x1b(0".into()];
        lines.retain(|(_, name, _)| !ADDED.contains(name));
    } else if shifts[1].len() > MAX_SHIFT_LEN {
        shifts[1] = string("smacs");
    }
    let is_shifted = !string("smacs").is_empty();
    let is_taken = |code| set.layers[0].builtin.is_some() || set.codes().any(|it| *it == [code]);
    let output = |(c, _, code): (char, u8, u8)| {
        // With no shift, an ASCII code is no better than the look-alike.
        let is_usable =
            !code.is_ascii_control() && (is_shifted || !code.is_ascii() && !is_taken(code));
        (is_usable && !codes.has(c)).then(|| (c.into(), vec![code]))
    };
    let outputs = BTreeMap::from_iter(lines.into_iter().filter_map(output));

    if !is_shifted {
        set.layers[0].outputs.extend(outputs);
    } else if !outputs.is_empty()
        && shifts
            .iter()
            .all(|it| (1..=MAX_SHIFT_LEN).contains(&it.len()))
    {
        set.shifts = shifts.into();
        set.layers.push(Layer {
            when: Condition::state(1),
            shifts: 1 << 1,
            outputs,
            ..Layer::default()
        });
        if entry.is_ansi() {
            (set.pass_controls, set.timeout) = (true, set.timeout.max(ESCAPE_TIMEOUT));
        }
    }
}
