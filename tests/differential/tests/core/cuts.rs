// SPDX-License-Identifier: MIT OR GPL-2.0

//! Whoever cuts a long text cuts it with `safe_cut`, and then the device must get the same.

use crate::assert_bytes;
use fastrand::Rng;
use gls_differential::mock::{sane, Line};
use gls_tables::catalog;

#[rustfmt::skip]
const PHRASES: [&[u8]; 24] = [
    b"a", b"plain words ", b"\x1b[1m", b"\x1b[5i", b"\x1b[4i", b"\x1bt\x11", b"\x1b@", b"\x1b3\n",
    b"\x1dv0\0\x02\0\x01\0", b"\x10", b"\xe1\xae\xac", b"\xc2\xb3\xea", b"\xff", b"\xcc",
    "e\u{301}".as_bytes(), "E\u{302}\u{304}".as_bytes(), "Ê\u{30c}".as_bytes(), "\u{301}".as_bytes(),
    "=\u{338}1⅓".as_bytes(), "и\u{306} Дом".as_bytes(), "ã €œ".as_bytes(), "日本😀".as_bytes(),
    "か\u{309a}\u{1112}\u{1161}\u{11ab}".as_bytes(), "ஸ்ரீ க்ஷ".as_bytes(),
];

/// Some of its lines are longer than anything looks ahead.
fn text(rng: &mut Rng) -> Vec<u8> {
    let (mut text, has_controls) = (Vec::new(), rng.bool());
    for _ in 0..rng.usize(..200) {
        match rng.choice(PHRASES).unwrap() {
            _ if has_controls && rng.u8(..12) == 0 => text.push(rng.choice(*b"\n\t\r").unwrap()),
            phrase if phrase[0].is_ascii_control() && !has_controls => (),
            phrase => text.extend(phrase),
        }
    }
    text
}

fn check(name: &str, system: Option<&str>, rounds: usize, rng: &mut Rng) {
    let [mut whole, mut cut] = [(); 2].map(|()| Line::with_table(sane(), name, system));
    for _ in 0..rounds {
        let text = [text(rng), b"\n".into()].concat();
        assert_eq!(whole.write(&text), text.len());
        let (mut written, mut known) = (0, 0);
        while known < text.len() {
            let most = rng.choice([2, 9, 500]).unwrap();
            known = text.len().min(known + rng.usize(1..most));
            let (mut session, piece) = (cut.session(), &text[written..known]);
            let (ready, ahead) = piece.split_at(session.safe_cut(piece));
            assert!(ahead.len() < 600, "{name} holds back too much");
            written += session.write_before(ready, ahead);
        }
        let (sent, wanted) = (cut.wire(), whole.wire());
        if sent != wanted {
            eprintln!("{name} for {system:?}: {}", text.escape_ascii());
        }
        assert_bytes(sent, wanted);
    }
}

#[test]
fn no_safe_cut_changes_what_any_table_sends() {
    let rng = &mut Rng::with_seed(1);
    for table in catalog::names() {
        check(table.name, None, 4, rng);
    }
    for name in ["escpos", "escpos+cp1251+gbk", "escpos+shift_jis", "wy60"] {
        check(name, None, 150, rng);
    }
    for system in ["cp1258", "cp1255", "shift_jis", "gb18030"] {
        check("utf-8", Some(system), 20, rng);
        check("escpos", Some(system), 20, rng);
    }
}
