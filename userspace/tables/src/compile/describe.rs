// SPDX-License-Identifier: MIT OR GPL-2.0

//! Reads a table back into a model.

use gls_core::table::{self, Form, Header, RawRule, Table, Target, View};

use super::{Builtin, Codeset, Command, Direction, Layer, Meaning, Model, Raw};

/// Lists all that `table` says. For a table that the compiler made, compiling that gives the same
/// bytes.
pub fn describe<B: AsRef<[u8]>>(table: &Table<B>) -> Model {
    let (view, name) = (table.view(), table.name());
    let (header, device) = (view.header(), view.device());
    let commands = device.commands().map(|command| Command {
        prefix: command.prefix.into(),
        last: command.last,
        steps: command.steps().collect(),
    });
    let layers = view.device_layers().map(|n| layer(view, &view.layer(n)));
    let shifts = (0..header.shifts).map(|n| view.string(n.into()).to_vec());
    Model {
        codeid: name.codeid(),
        language: String::from_utf8_lossy(name.language()).into(),
        terminal: String::from_utf8_lossy(name.terminal()).into(),
        device: Codeset {
            layers: layers.collect(),
            shifts: shifts.collect(),
            pass_controls: header.has(Header::DEVICE_CONTROLS),
            timeout: header.timeout,
            scancode: table.is_scancode(),
            escapes: header.escapes(),
            raw: view.raw_rules().map(raw).collect(),
            commands: commands.collect(),
            finals: (0x40..0x80).filter(|&it| device.has_final(it)).collect(),
            traits: header.flags & !(Header::MONO - 1),
            term: String::from_utf8_lossy(device.term).into(),
            size: device.size,
            margin: view.margin(),
        },
        system: view.system_layer().map(|record| Codeset {
            pass_controls: header.has(Header::SYSTEM_CONTROLS),
            ..Codeset::stateless(layer(view, &record))
        }),
    }
}

fn raw(rule: RawRule<'_>) -> Raw {
    Raw {
        prefix: rule.prefix.into(),
        count: rule.count,
        direction: match rule.directions {
            RawRule::INPUT => Direction::Input,
            RawRule::OUTPUT => Direction::Output,
            _ => Direction::Both,
        },
    }
}

fn layer(view: View<'_>, record: &table::Layer) -> Layer {
    let nls = view.header().nls;
    let form = record.input_form.or(record.output_form);
    let mut layer = Layer {
        when: record.when,
        shifts: record.shifts,
        prefix: Some(record.prefix).filter(|&prefix| prefix != 0),
        builtin: form.and_then(|form| match form {
            Form::Utf8 => Some(Builtin::Utf8),
            Form::Native => nls.map(Builtin::Native),
            Form::Euc => nls.map(Builtin::Euc),
            Form::SevenBit => nls.map(Builtin::SevenBit),
        }),
        builtin_direction: match (record.input_form, record.output_form) {
            (Some(_), None) => Direction::Input,
            (None, Some(_)) => Direction::Output,
            _ => Direction::Both,
        },
        ..Layer::default()
    };
    let mut walk = view.walk(record);
    while let Some((_, entry)) = walk.next() {
        for byte in entry.low..=entry.high {
            let bytes = walk.path().with(byte).to_vec();
            let meaning = match view.target(&entry, byte) {
                None => continue,
                Some(Target::Undefined) => Meaning::Undefined,
                Some(Target::Char(c)) => Meaning::Char(c),
                Some(Target::Text(text, action)) => {
                    Meaning::new(&String::from_utf8_lossy(text), action)
                }
            };
            match meaning {
                Meaning::Char(c) if entry.is_reversible() => layer.map(&bytes, c),
                _ => _ = layer.inputs.insert(bytes, meaning),
            }
        }
    }
    for output in view.all_outputs(record) {
        let text = format!("{}{}", output.first, String::from_utf8_lossy(output.rest));
        layer.outputs.insert(text, output.bytes.into());
    }
    layer
}
