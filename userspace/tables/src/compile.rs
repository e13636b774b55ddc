// SPDX-License-Identifier: MIT OR GPL-2.0

//! The table compiler's back end: from a [`Model`] to a table's bytes, and back.

mod arrays;
mod command;
mod describe;
mod error;
mod layer;
pub mod maps;
mod model;
mod node;
mod system;
pub(crate) mod trial;

use arrays::Arrays;
pub(crate) use command::EFFECTS;
pub use command::{Command, Effect, Step};
pub use describe::describe;
pub use error::CompileError;
pub use gls_core::registry::BUDGET;
use gls_core::table::{self, Fault, Form, Header, LoadError, Name, RawRule, Table, MAX_LAYERS};
pub(crate) use layer::{input_fault, output_fault, show, show_output};
pub use layer::{Layer, Meaning};
pub use maps::Indexed;
pub(crate) use model::TRAITS;
pub use model::{Action, Builtin, CodeId, Codeset, Condition, Direction, Escapes, Model, Nls, Raw};
pub(crate) use system::control_of;

/// Validates a table.
pub fn load<B: AsRef<[u8]>>(bytes: B) -> Result<Table<B>, LoadError> {
    let mut scratch = vec![0; table::scratch_size(bytes.as_ref().len())];
    Table::validate(bytes, &mut scratch)
}

/// Returns the smallest table that this compiler can make of `model`. It is valid and within the
/// budget, and the same model always gives the same bytes.
pub fn compile(model: &Model) -> Result<Vec<u8>, CompileError> {
    let mut device = model.device.clone();
    if device.layers.is_empty() {
        device.layers.push(Layer::default());
    }
    let system = match &model.system {
        Some(set) => system::layer(set, &mut device)?,
        None => None,
    };
    let layers: Vec<&Layer> = device.layers.iter().chain(&system).collect();
    check_limits(model, &layers).map_err(CompileError::Unfit)?;

    let nls = common_charset(&layers)?;
    let mut arrays = Arrays::default();
    for enter in &device.shifts {
        arrays.add_string(enter.clone());
    }
    if !device.raw.is_empty() {
        arrays.add_string(device.raw.iter().flat_map(raw_rule).collect());
    }
    let has_profile = profile(&device).map(|it| arrays.add_string(it)).is_some();
    for layer in layers {
        let form = layer.builtin.map(|builtin| form_of(builtin, nls));
        let record = table::Layer {
            when: layer.when,
            root: node::add_tree(&mut arrays, layer),
            outputs: arrays.add_outputs(layer.output_only()),
            shifts: layer.shifts,
            input_form: form.filter(|_| layer.builtin_direction.has_input()),
            output_form: form.filter(|_| layer.builtin_direction.has_output()),
            prefix: layer.prefix.unwrap_or(0),
        };
        arrays.layers.push(record);
    }

    let system_controls = model.system.as_ref().is_some_and(|set| set.pass_controls);
    let is_joined = device.outputs().any(|it| it.0.chars().count() > 1);
    let flags = [
        (system.is_some(), Header::SYSTEM),
        (device.pass_controls, Header::DEVICE_CONTROLS),
        (system_controls, Header::SYSTEM_CONTROLS),
        (device.scancode, Header::SCANCODE),
        (true, Header::suggesting(device.escapes)),
        (!device.raw.is_empty(), Header::RAW),
        (is_joined, Header::JOINED),
        (has_profile, Header::DEVICE),
        (true, device.traits & !(Header::MONO - 1)),
    ];
    let header = Header {
        flags: flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum(),
        timeout: timeout(model),
        nls,
        shifts: device.shifts.len() as u8,
        ..Header::default()
    };
    let mut bytes = arrays.finish(header)?;
    Header::complete(&mut bytes, device.margin);
    let bytes = sign(model, bytes)?;
    match load(&bytes) {
        Ok(_) => Ok(bytes),
        Err(error) if error.code == Fault::TooLong => Err(CompileError::Expands),
        Err(error) => Err(CompileError::Invalid(error)),
    }
}

fn raw_rule(rule: &Raw) -> Vec<u8> {
    let directions = u8::from(rule.direction.has_input()) * RawRule::INPUT
        + u8::from(rule.direction.has_output()) * RawRule::OUTPUT;
    let head = [directions, rule.count, rule.prefix.len() as u8];
    [&head[..], &rule.prefix].concat()
}

/// Returns the string that [`Header::DEVICE`] announces, if the table needs one.
fn profile(device: &Codeset) -> Option<Vec<u8>> {
    let finals = (device.finals.iter()).fold(0u64, |all, last| all | (1 << (last & 0x3f)));
    let mut string = device.size.map(u16::to_le_bytes).concat();
    string.extend(finals.to_le_bytes());
    string.push(device.term.len() as u8);
    string.extend(device.term.bytes());
    for command in &device.commands {
        let (prefix, steps) = (&command.prefix, &command.steps);
        string.extend([((steps.len() << 4) | prefix.len()) as u8, command.last]);
        string.extend(prefix);
        string.extend(steps.iter().flat_map(|step| step.to_bytes()));
    }
    string.iter().any(|&byte| byte != 0).then_some(string)
}

/// A lone ESC needs its timeout whichever side passes control sequences.
fn timeout(model: &Model) -> u16 {
    match &model.system {
        Some(system) if system.pass_controls && model.device.timeout == 0 => system.timeout,
        _ => model.device.timeout,
    }
}

/// Names what the validator would only call malformed. The limits on states, pages, prefixes and
/// steps are checked where those are made.
fn check_limits(model: &Model, layers: &[&Layer]) -> Result<(), String> {
    let limit = |what: &str, found: usize, most: usize| {
        let refusal = || format!("there are {found} {what}, and the limit is {most}");
        (found <= most).then_some(()).ok_or_else(refusal)
    };
    for (bytes, meaning) in layers.iter().flat_map(|it| &it.inputs) {
        if let Some(fault) = input_fault(bytes, meaning) {
            return Err(format!("`{}`: {fault}", show(bytes, "->", meaning)));
        }
    }
    for (text, bytes) in layers.iter().flat_map(|it| &it.outputs) {
        if let Some(fault) = output_fault(text, bytes) {
            return Err(format!("`{}`: {fault}", show_output(text, bytes)));
        }
    }
    let (term, language) = (model.device.term.len(), model.language.len());
    limit("layers", layers.len(), MAX_LAYERS)?;
    limit("bytes in the terminal's type", term, 255)?;
    limit("bytes in the language name", language, Name::MAX_LANGUAGE)
}

/// Picks the one charset that serves every layer.
fn common_charset(layers: &[&Layer]) -> Result<Option<Nls>, CompileError> {
    let mut wanted = layers.iter().filter_map(|layer| match layer.builtin? {
        Builtin::Utf8 => None,
        Builtin::Native(nls) | Builtin::Euc(nls) | Builtin::SevenBit(nls) => Some(nls),
    });
    wanted.try_fold(None, |chosen, nls| match (chosen.unwrap_or(nls), nls) {
        (one, other) if one == other => Ok(Some(one)),
        (Nls::Cp932 | Nls::EucJp, Nls::Cp932 | Nls::EucJp) => Ok(Some(Nls::Cp932)),
        (one, other) => Err(CompileError::Unfit(format!(
            "a table can use one double-byte map, not both {} and {}",
            one.kernel_name().to_string_lossy(),
            other.kernel_name().to_string_lossy()
        ))),
    })
}

fn form_of(builtin: Builtin, chosen: Option<Nls>) -> Form {
    match builtin {
        Builtin::Utf8 => Form::Utf8,
        Builtin::Native(nls) if Some(nls) == chosen => Form::Native,
        Builtin::Native(_) | Builtin::Euc(_) => Form::Euc,
        Builtin::SevenBit(_) => Form::SevenBit,
    }
}

/// Fills in the name, with a stamp that is the FNV-1a hash of all that follows the codeid.
fn sign(model: &Model, mut bytes: Vec<u8>) -> Result<Vec<u8>, CompileError> {
    let (language, terminal) = (model.language.as_bytes(), model.terminal.as_bytes());
    let contents = [language, &[0], terminal, &[0], &bytes[Name::SIZE..]].concat();
    let stamp = hash(contents);
    let name = Name::new(model.codeid, stamp, language, terminal);
    let name = name.ok_or(CompileError::Invalid(Fault::BadName.into()))?;
    bytes[..Name::SIZE].copy_from_slice(name.as_bytes());
    Ok(bytes)
}

/// FNV-1a. It goes into stamps and codeids, so it must never change.
pub(crate) fn hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, step)
}
