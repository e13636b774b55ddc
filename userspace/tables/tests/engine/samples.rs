// SPDX-License-Identifier: MIT OR GPL-2.0

//! Small code sets, each with one of the things that a table can express.

use crate::invariants::Line;
use gls_tables::compile::{
    compile, describe, load, Action, Builtin, CodeId, Codeset, Condition, Direction, Layer,
    Meaning, Model, Nls, Raw,
};
use gls_tables::source;

pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.bytes().filter(|&byte| byte != b' ').collect();
    let byte = |pair| u8::from_str_radix(std::str::from_utf8(pair).unwrap(), 16).unwrap();
    digits.chunks(2).map(byte).collect()
}

pub fn model(device: Codeset, system: Option<Codeset>) -> Model {
    Model {
        codeid: CodeId {
            device: 1,
            inode: 2,
        },
        language: "language".into(),
        terminal: "terminal".into(),
        device,
        system,
    }
}

pub fn line(device: Codeset, system: Option<Codeset>) -> Line {
    Line::load(compile(&model(device, system)).unwrap())
}

/// Makes a layer in which the codes from each byte on stand for the characters of its text.
fn letters(runs: &[(u8, &str)]) -> Layer {
    let mut layer = Layer::default();
    for &(first, text) in runs {
        for (byte, c) in (first..=u8::MAX).zip(text.chars()) {
            layer.map(&[byte], c);
        }
    }
    layer
}

pub fn read(layer: &mut Layer, bytes: &[u8], text: &str) {
    (layer.inputs).insert(bytes.into(), Meaning::new(text, Action::NONE));
}

pub fn act(layer: &mut Layer, bytes: &[u8], action: Action) {
    layer.inputs.insert(bytes.into(), Meaning::new("", action));
}

pub fn send(layer: &mut Layer, text: &str, bytes: &[u8]) {
    layer.outputs.insert(text.into(), bytes.into());
}

pub fn utf8() -> Codeset {
    Codeset::stateless(Layer::over(Builtin::Utf8))
}

pub fn koi8_r() -> Codeset {
    let upper: Vec<u8> = (0x80..=0xff).collect();
    let text = encoding_rs::KOI8_R.decode(&upper).0;
    Codeset::stateless(letters(&[(0x80, &text)]).with_ascii())
}

/// Some of its bytes are combining marks.
pub fn thai() -> Codeset {
    Codeset::stateless(letters(&[(0xa1, "กขฃค"), (0xe8, "\u{e48}\u{e49}")]).with_ascii())
}

/// Nothing is where ASCII has it, and there is no apostrophe.
pub fn ebcdic() -> Codeset {
    let runs = [
        (0x0d, "\r"),
        (0x25, "\n"),
        (0x3c, "\x14\x13"),
        (0x40, " "),
        (0x6f, "?"),
        (0xc1, "ABCDEFGHI"),
    ];
    Codeset::stateless(letters(&runs))
}

pub fn german() -> Codeset {
    let mut layer = letters(&[(b'[', "ÄÖÜ"), (b'{', "äöüß")]);
    for byte in (0..=b'Z').chain(b'^'..=b'z') {
        layer.map(&[byte], byte.into());
    }
    Codeset {
        pass_controls: true,
        timeout: 10,
        ..Codeset::stateless(layer)
    }
}

/// A dead key, three-byte accents, a key that types a word and a byte that is ignored.
pub fn accents() -> Codeset {
    let mut layer = Layer::default().with_ascii();
    read(&mut layer, b"'e", "é");
    send(&mut layer, "é", b"e\x08'");
    read(&mut layer, b"'''", "«»");
    layer.map(b"\x19Aa", 'à');
    layer.map(b"\x19Ae", 'è');
    layer.map(&[0x80], '😀');
    read(&mut layer, &[0x81], "ls\r");
    read(&mut layer, &[0x82], "");
    layer.inputs.remove(&vec![0x19]);
    layer.outputs.remove("\x19");
    Codeset::stateless(layer)
}

/// A national set with commands whose arguments are bytes, and one code for two letters.
pub fn printer() -> Codeset {
    let raw = |prefix: &[u8], count, direction| Raw {
        prefix: prefix.into(),
        count,
        direction,
    };
    let mut set = german();
    read(&mut set.layers[0], &[0x80], "ch");
    send(&mut set.layers[0], "ch", &[0x80]);
    set.raw = vec![
        raw(b"\x1bp", 3, Direction::Output),
        raw(b"\x1d", 1, Direction::Output),
        raw(b"\x1d(k", 2, Direction::Output),
        raw(b"\x01", 1, Direction::Input),
    ];
    set
}

fn shifted(shift: u8, layer: Layer) -> Layer {
    Layer {
        when: Condition::state(shift.into()),
        shifts: 1 << shift,
        ..layer
    }
}

pub fn line_drawing() -> Codeset {
    Codeset {
        layers: vec![
            Layer::default().with_ascii(),
            shifted(1, letters(&[(b'j', "┘┐┌└┼⎺⎻─")])),
        ],
        shifts: vec![b"\x1b(B".into(), b"\x1b(0".into()],
        pass_controls: true,
        ..Codeset::default()
    }
}

pub fn teletype() -> Codeset {
    let mut common = letters(&[(0x04, " ")]);
    common.shifts = 0b11;
    act(&mut common, &[0x1f], Action::goto(0));
    act(&mut common, &[0x1b], Action::goto(1));
    let in_letters = letters(&[(0x17, "Q"), (0x13, "W")]);
    let in_figures = letters(&[(0x17, "1"), (0x19, "?")]);
    Codeset {
        layers: vec![shifted(0, in_letters), shifted(1, in_figures), common],
        shifts: vec![vec![0x1f], vec![0x1b]],
        ..Codeset::default()
    }
}

pub fn iso_2022_jp() -> Codeset {
    let (ascii, kanji) = (*b"\x1b(B", *b"\x1b$B");
    let mut plain = Layer::default().with_ascii();
    act(&mut plain, &ascii, Action::goto(0));
    act(&mut plain, &kanji, Action::goto(1));
    Codeset {
        layers: vec![
            shifted(1, Layer::over(Builtin::SevenBit(Nls::EucJp))),
            plain,
        ],
        shifts: vec![ascii.into(), kanji.into()],
        pass_controls: true,
        timeout: 10,
        ..Codeset::default()
    }
}

pub fn double_byte(builtin: Builtin) -> Codeset {
    Codeset::stateless(Layer::over(builtin).with_ascii())
}

/// Overrides the charset in each way: a code, a character, a lead byte and a whole code.
pub fn shift_jis() -> Codeset {
    let mut set = double_byte(Builtin::Native(Nls::Cp932));
    let layer = &mut set.layers[0];
    layer.map(&[0x81, 0x60], '\u{301c}');
    send(layer, "≡", &[0x81, 0xdf]);
    layer.inputs.insert(vec![0x87], Meaning::Undefined);
    layer.inputs.insert(vec![0x88, 0x9f], Meaning::Undefined);
    set
}

pub fn euc_jp() -> Codeset {
    double_byte(Builtin::Native(Nls::EucJp))
}

/// Two Shift keys, Caps Lock, Alt, a letter and an arrow.
pub fn keyboard() -> Codeset {
    let [left, right, caps, alt] = [1, 2, 4, 8];
    let when = |mask, value, any, layer| Layer {
        when: Condition { mask, value, any },
        ..layer
    };
    let key = |text| {
        let mut layer = Layer::default();
        read(&mut layer, &[0x1e], text);
        layer
    };
    let mut plain = key("a");
    read(&mut plain, &[0x9e], "");
    read(&mut plain, &[0xe0, 0x48], "\x1b[A");
    act(&mut plain, &[0x3a], Action::toggle(caps));
    for (code, bit) in [(0x2a, left), (0x36, right), (0x38, alt)] {
        act(&mut plain, &[code], Action::set(bit));
        act(&mut plain, &[code | 0x80], Action::clear(bit));
    }
    (plain.builtin, plain.builtin_direction) = (Some(Builtin::Utf8), Direction::Output);
    let meta = Layer {
        prefix: Some(0x1b),
        ..Layer::default()
    };
    Codeset {
        layers: vec![
            when(0, 0, alt, meta),
            when(caps, caps, left | right, key("a")),
            when(0, 0, left | right | caps, key("A")),
            plain,
        ],
        scancode: true,
        ..Codeset::default()
    }
}

/// Every sample against UTF-8, and the other systems that differ in kind.
pub fn all() -> Vec<Model> {
    let mut stateless = vec![koi8_r(), ebcdic(), german(), shift_jis(), euc_jp()];
    let others = Nls::ALL
        .into_iter()
        .filter(|nls| !matches!(nls, Nls::Cp932 | Nls::EucJp))
        .map(Builtin::Native);
    stateless.extend(others.chain([Builtin::Euc(Nls::Cp949)]).map(double_byte));
    let stateful = [
        accents(),
        line_drawing(),
        teletype(),
        iso_2022_jp(),
        keyboard(),
        printer(),
    ];

    let mut models = vec![
        model(shift_jis(), Some(euc_jp())),
        model(iso_2022_jp(), Some(euc_jp())),
        model(ebcdic(), Some(koi8_r())),
        model(keyboard(), Some(german())),
        model(thai(), Some(thai())),
    ];
    models.extend(stateless.iter().map(|set| model(utf8(), Some(set.clone()))));
    models.extend(
        stateless
            .into_iter()
            .chain(stateful)
            .map(|set| model(set, None)),
    );
    models
}

/// A terminal that is not ANSI, yet has a few control sequences, and each kind of command.
const TERMINAL: &str = r#"terminal
.terminal "sample" 24 80
.escapes none
.traits mono backspace reset-only
.finals "mH"
.command "\e=" 2
.command "\e&" until "@".."Z"
.command "\eG0".."\eG4"
.command "\ep" repeat range length 1 data 2
.command 0x1d28 length 1 length 1 data 1 1
.state text   -  "\ecD"
.state lines  -  "\ecE"
"─│"          -  "D".."E"
"#;

/// Each model of [`all`] with its table, and then devices that have a profile too.
pub fn tables() -> Vec<(Model, Vec<u8>)> {
    let wanted = source::Wanted::Main("");
    let entry = gls_tables::catalog::read_source(TERMINAL.as_bytes(), wanted, None).unwrap();
    let named = [
        ("vt100", None),
        ("vt420", None),
        ("escpos", None),
        ("utf-8", Some("dec-mcs")),
    ];
    let devices = named.map(|(name, system)| gls_tables::build(name, system).unwrap());
    let own = compile(&model(entry.codeset, None)).unwrap();
    let described = |table: Vec<u8>| (describe(&load(&table).unwrap()), table);
    let plain = all()
        .into_iter()
        .map(|model| (model.clone(), compile(&model).unwrap()));
    plain
        .chain(devices.into_iter().chain([own]).map(described))
        .collect()
}
