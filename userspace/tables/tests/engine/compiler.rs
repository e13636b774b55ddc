// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the compiler packs, and what it refuses.

use crate::samples::{self, double_byte, model, read, send};
use gls_core::table::MIN_SIZE;
use gls_tables::compile::{compile, describe, load, Builtin, Codeset, CompileError, Layer, Nls};

fn build(fill: impl FnOnce(&mut Layer)) -> Result<Vec<u8>, CompileError> {
    let mut layer = Layer::default();
    fill(&mut layer);
    compile(&model(Codeset::stateless(layer), None))
}

fn every_byte(c: impl Fn(u32) -> u32) -> usize {
    let table = build(|layer| {
        for byte in 0..=u8::MAX {
            layer.map(&[byte], char::from_u32(c(byte.into())).unwrap());
        }
    });
    table.unwrap().len()
}

#[test]
fn single_byte_sets_are_small() {
    assert_eq!(
        compile(&model(samples::utf8(), None)).unwrap().len(),
        MIN_SIZE
    );
    assert_eq!(every_byte(|byte| byte), MIN_SIZE + 16);
    assert!(every_byte(|byte| byte * 37 % 256) < 512);
    assert!(every_byte(|byte| byte * 37 % 256 * 200) < 700);
    assert!(compile(&model(samples::koi8_r(), None)).unwrap().len() < 450);
}

#[test]
fn describing_and_compiling_gives_the_same_bytes() {
    for model in samples::all() {
        let bytes = compile(&model).unwrap();
        assert_eq!(compile(&describe(&load(&bytes).unwrap())).unwrap(), bytes);
    }
}

#[test]
fn the_stamp_follows_the_contents() {
    let stamp = |c| {
        load(build(|it| it.map(&[1], c)).unwrap())
            .unwrap()
            .name()
            .stamp()
    };
    assert_eq!(stamp('a'), stamp('a'));
    assert_ne!(stamp('a'), stamp('b'));
}

#[test]
fn the_limits_are_exact() {
    assert!(build(|it| read(it, &[1; 16], "8 bytes.")).is_ok());
    assert!(build(|it| send(it, "a", &[1; 32])).is_ok());
    assert_eq!(
        build(|it| read(it, &[1; 16], "nine byte")),
        Err(CompileError::Expands)
    );
    for (outcome, cause) in [
        (
            build(|it| read(it, &[1; 17], "a")),
            "01 -> U+0061`: an input",
        ),
        (build(|it| read(it, &[], "a")), "`-> U+0061`: an input"),
        (
            build(|it| send(it, "a", &[1; 33])),
            "01 <- U+0061`: an output",
        ),
    ] {
        let error = outcome.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_table_over_budget_says_by_how_much() {
    let outputs = ('\u{4e00}'..).take(20_000).map(|c| (c.into(), vec![1]));
    let message = build(|it| it.outputs.extend(outputs))
        .unwrap_err()
        .to_string();
    assert_eq!(
        message,
        "the table needs 100148 bytes, which is 91956 over the budget of 8192"
    );
}

#[test]
fn the_system_set_must_suit_editing() {
    for set in [
        samples::teletype(),
        samples::accents(),
        samples::iso_2022_jp(),
    ] {
        let result = compile(&model(samples::utf8(), Some(set)));
        assert!(matches!(result, Err(CompileError::System(_))));
    }
    let gbk = double_byte(Builtin::Native(Nls::Cp936));
    let result = compile(&model(gbk, Some(samples::euc_jp())));
    let error = result.unwrap_err().to_string();
    assert!(error.ends_with("not both cp936 and euc-jp"), "{error}");
}

#[test]
fn the_earlier_of_the_systems_layers_wins() {
    let layer = |c| {
        let mut layer = Layer::default();
        layer.map(&[0x80], c);
        layer
    };
    let system = Codeset {
        layers: vec![layer('ä'), layer('ö')],
        ..Codeset::default()
    };
    let table = compile(&model(samples::utf8(), Some(system))).unwrap();
    let merged = describe(&load(table).unwrap()).system.unwrap();
    assert_eq!(merged.layers[0].inputs, layer('ä').inputs);
}
