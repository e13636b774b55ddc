// SPDX-License-Identifier: MIT OR GPL-2.0

//! Seeded properties, over the samples, over random models and over damaged tables.

use crate::invariants::Line;
use crate::samples;
use fastrand::Rng;
use gls_core::translate::{Decoder, Encoder};
use gls_tables::compile::{
    compile, describe, load, Action, Codeset, Condition, Layer, Meaning, Model,
};

/// Mixes the table's own sequences and texts with fragments and noise.
fn text_for(model: &Model, rng: &mut Rng) -> Vec<u8> {
    const PHRASES: [&str; 22] = [
        "\x1b[30;46m",
        "\x1b[m\x1b[s",
        "\x1b[12d\x1b[u\x1b[27m",
        "\x1b=\x1b&a",
        "\x1dv0\0\x02\0\x01\0",
        "\x1bt\x11€ž",
        "\x1b[1;38;5;7m",
        "\x1b(0",
        "\x1b)0\x0e",
        "\x1b(B\x0f",
        "\x1bp\x1d(",
        "a\u{308}и\u{306}",
        "か\u{3099}\u{1112}\u{1161}\u{11ab}",
        "╭○µ",
        "\x1b[1;2m",
        "\x1b]0;",
        "\x1b",
        "plain words here\r\n",
        "日本語、ｱ",
        "한글",
        "‘é’🎲",
        "длинная строка",
    ];
    let layers = model
        .system
        .iter()
        .chain([&model.device])
        .flat_map(|set| &set.layers);
    let mut mappings = Vec::new();
    for layer in layers {
        mappings.extend(layer.inputs.iter().map(|(bytes, it)| (bytes, it.text())));
        mappings.extend(layer.outputs.iter().map(|(it, bytes)| (bytes, it.clone())));
    }
    let mut text = Vec::new();
    for _ in 0..rng.usize(..30) {
        match (rng.u8(..6), rng.choice(&mappings)) {
            (0 | 1, Some((bytes, _))) => text.extend(*bytes),
            (2, Some((_, meant))) => text.extend(meant.bytes()),
            (3, _) => text.extend(rng.choice(PHRASES).unwrap().bytes()),
            (4, _) => text.truncate(text.len().saturating_sub(1)),
            _ => text.push(rng.u8(..)),
        }
    }
    text
}

#[test]
fn neither_cuts_nor_room_nor_the_index_change_the_result() {
    let mut rng = Rng::with_seed(1);
    for (model, table) in samples::tables() {
        let line = Line::load(table);
        for _ in 0..150 {
            line.check(&text_for(&model, &mut rng), &mut rng);
        }
    }
}

#[test]
fn a_damaged_table_is_refused_or_harmless() {
    let (mut rng, mut accepted, mut refused) = (Rng::with_seed(2), 0, 0);
    for (model, sound) in samples::tables() {
        for _ in 0..100 {
            let mut bytes = sound.clone();
            for _ in 0..rng.usize(1..3) {
                bytes[rng.usize(96..sound.len())] ^= 1 << rng.u8(..8);
            }
            match load(bytes) {
                Err(_) => refused += 1,
                Ok(table) => {
                    Line::new(table).check(&text_for(&model, &mut rng), &mut rng);
                    accepted += 1;
                }
            }
        }
    }
    assert!(accepted > 300 && refused > 300, "{accepted} and {refused}");
}

/// Few bytes, so that sequences share prefixes, and runs of every kind form.
fn random_layer(rng: &mut Rng) -> Layer {
    let mut layer = Layer::default();
    for _ in 0..rng.usize(..40) {
        let bytes: Vec<u8> = (0..rng.usize(1..4)).map(|_| rng.u8(b'a'..b'h')).collect();
        let page = rng.choice([0x100, 0x100, 0x1fc, 0x2500, 0x100fc]).unwrap();
        let c = char::from_u32(page + rng.u32(..8)).unwrap();
        match rng.u8(..8) {
            0 => samples::act(&mut layer, &bytes, Action::toggle(rng.u16(1..4))),
            1 => samples::read(&mut layer, &bytes, &c.to_string().repeat(rng.usize(..3))),
            2 => samples::send(&mut layer, &c.to_string(), &bytes),
            _ => layer.map(&bytes, c),
        }
    }
    let mask = rng.u16(..4);
    Layer {
        when: Condition {
            mask,
            value: rng.u16(..4) & mask,
            any: 0,
        },
        ..layer
    }
}

/// Decodes straight from the model, in the plainest way.
fn decode_by_the_rules(set: &Codeset, mut wire: &[u8]) -> String {
    let (mut text, mut state) = (String::new(), 0);
    while !wire.is_empty() {
        let layers = set.layers.iter().filter(|layer| layer.when.holds(state));
        let inputs = layers.flat_map(|layer| &layer.inputs);
        let matches = inputs.clone().filter(|it| wire.starts_with(it.0));
        let len = if let Some((bytes, meaning)) = matches.rev().max_by_key(|it| it.0.len()) {
            text.push_str(&meaning.text());
            if let Meaning::Text(_, action) = meaning {
                state = action.apply(state);
            }
            bytes.len()
        } else {
            text.push(char::REPLACEMENT_CHARACTER);
            let shared = |code: &[u8]| code.iter().zip(wire).take_while(|(a, b)| a == b).count();
            inputs.map(|it| shared(it.0)).max().unwrap_or(0).max(1)
        };
        wire = &wire[len..];
    }
    text
}

#[test]
fn a_table_means_what_its_model_says() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..300 {
        let set = Codeset {
            layers: (0..rng.usize(1..4))
                .map(|_| random_layer(&mut rng))
                .collect(),
            ..Codeset::default()
        };
        let bytes = compile(&samples::model(set.clone(), None)).unwrap();
        let line = Line::load(bytes.clone());
        assert_eq!(compile(&describe(&line.table)).unwrap(), bytes);

        let wire: Vec<u8> = (0..200).map(|_| rng.u8(b'a'..b'h')).collect();
        let read = String::from_utf8(line.whole::<Decoder>(&wire).0).unwrap();
        assert_eq!(read, decode_by_the_rules(&set, &wire));
        line.check(&wire, &mut rng);

        let outputs = set.layers.iter().flat_map(|layer| &layer.outputs);
        for (text, _) in outputs.clone() {
            let (_, first) = outputs.clone().find(|it| it.0 == text).unwrap();
            assert_eq!(line.whole::<Encoder>(text.as_bytes()), (first.clone(), 0));
        }
    }
}
