// SPDX-License-Identifier: MIT OR GPL-2.0

//! The programs' side of a table, which is one layer with one character for each code.

use gls_core::table::MAX_SYSTEM_LEN;

use super::{show, show_output, Builtin, Codeset, CompileError, Condition, Layer, Meaning};

/// Returns the C1 control that `bytes` are, if `text` is its 7-bit form.
pub(crate) fn control_of(bytes: &[u8], text: &str) -> Option<char> {
    match (bytes, text.as_bytes()) {
        (&[code @ 0x80..0xa0], &[0x1b, letter]) if letter == code - 0x40 => Some(code.into()),
        _ => None,
    }
}

/// Merges the layers of `set` into the one that a table has room for. Plain UTF-8 needs none.
pub(super) fn layer(set: &Codeset, device: &mut Codeset) -> Result<Option<Layer>, CompileError> {
    let stateful = |layer: &Layer| layer.when != Condition::ALWAYS || layer.prefix.is_some();
    let seven_bit = |layer: &Layer| matches!(layer.builtin, Some(Builtin::SevenBit(_)));
    if set.shifts.len() > 1 || set.layers.iter().any(|l| stateful(l) || seven_bit(l)) {
        return Err(CompileError::System("it has shift states".into()));
    }
    let mut merged = Layer::default();
    for layer in &set.layers {
        merged.fill_from(layer.clone());
        if merged.builtin.is_none() && layer.builtin.is_some() {
            merged.builtin = layer.builtin;
            merged.builtin_direction = layer.builtin_direction;
        }
    }
    // A code of the system's stands for one character, so the device's side has to spell it out.
    if restate_controls(&mut merged) {
        spell_controls(device);
    }
    check(&merged).map_err(CompileError::System)?;
    Ok(Some(merged).filter(|layer| *layer != Layer::over(Builtin::Utf8)))
}

/// Has each C1 control that stands for ESC and a letter stand for itself. Returns whether any did.
fn restate_controls(layer: &mut Layer) -> bool {
    let before = layer.clone();
    for (bytes, meaning) in &before.inputs {
        if let Some(c) = control_of(bytes, &meaning.text()) {
            layer.inputs.insert(bytes.clone(), Meaning::Char(c));
        }
    }
    for (text, bytes) in &before.outputs {
        if let Some(c) = control_of(bytes, text) {
            layer.outputs.remove(text);
            layer.outputs.insert(c.into(), bytes.clone());
        }
    }
    *layer != before
}

/// Has all C1 controls sent as ESC and a letter, unless the device has codes for them.
fn spell_controls(device: &mut Codeset) {
    let is_sent = |code: u8| (device.layers.iter()).any(|it| it.code_of(code.into()).is_some());
    let lacking = Vec::from_iter((0x80..0xa0).filter(|&it| !is_sent(it)));
    let layer = (device.layers.iter_mut())
        .find(|it| it.builtin == Some(Builtin::Utf8) || it.code_of('\x1b') == Some(b"\x1b"));
    if let Some(layer) = layer {
        let spelt = |&code: &u8| (char::from(code).into(), vec![0x1b, code - 0x40]);
        layer.outputs.extend(lacking.iter().map(spelt));
        device.pass_controls |= !lacking.is_empty();
    }
}

/// Checks that editing could tell where each character ends.
fn check(layer: &Layer) -> Result<(), String> {
    let is_code = |bytes: &[u8]| layer.inputs.get(bytes).is_some_and(Meaning::is_defined);
    for (bytes, meaning) in layer.defined() {
        let reason = match bytes.len() {
            len if len > MAX_SYSTEM_LEN => "is longer than four bytes",
            _ if matches!(meaning, Meaning::Text(..)) => "is not one character",
            2.. if bytes[0].is_ascii() => "is a sequence that starts below 0x80",
            len if (1..len).any(|end| is_code(&bytes[..end])) => "starts with another character",
            _ => continue,
        };
        return Err(format!("`{}` {reason}", show(bytes, "->", meaning)));
    }
    for (text, bytes) in &layer.outputs {
        let reason = match bytes.len() {
            len if len > MAX_SYSTEM_LEN => "is longer than four bytes",
            _ if text.chars().count() > 1 => "is not one character",
            _ => continue,
        };
        return Err(format!("`{}` {reason}", show_output(text, bytes)));
    }
    Ok(())
}
