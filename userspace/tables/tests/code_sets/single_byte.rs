// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tables that come from iconv, against iconv.

use gls_tables::catalog;

use crate::support::{iconv_names, Converter, Oracle};

/// Sets in which iconv has every byte for a character or invalid, by their own names.
fn single_byte_sets() -> Vec<String> {
    let is_single_byte = |name: &String| {
        let mut decoder = gls_tables::catalog::iconv::Iconv::open("UTF-32LE", name).unwrap();
        (0..=u8::MAX).all(|byte| match decoder.convert(&[byte]) {
            Ok(text) => text.len() == 4,
            Err(failure) => failure == gls_tables::catalog::iconv::Failure::Invalid,
        })
    };
    let names = iconv_names().into_iter().filter(is_single_byte);
    let mut sets: Vec<_> = names
        .map(|name| catalog::canonical(&name).unwrap())
        .collect();
    sets.sort();
    sets.dedup();
    assert!(sets.len() > 200, "only {} sets", sets.len());
    sets
}

#[test]
fn every_code_agrees_with_iconv_on_either_side() {
    for name in single_byte_sets() {
        let mut iconv = Oracle::new(&name).unwrap();
        let (device, system) = (Converter::named(&name), Converter::pair("utf-8", &name));
        for byte in 0..=u8::MAX {
            let wanted = iconv.character(&[byte]);
            assert_eq!(device.character(&[byte]), wanted, "{name} {byte:#04x}");
            let Some(c) = wanted else {
                assert_eq!(device.read(&[byte]), "\u{fffd}", "{name} {byte:#04x}");
                assert_eq!(system.output(&[byte]).0, b"?", "{name} {byte:#04x}");
                continue;
            };
            let (code, text) = (iconv.code(c).unwrap_or(vec![byte]), c.to_string());
            assert_eq!(device.code(c).as_ref(), Some(&code), "{name} {c:?}");
            assert_eq!(
                system.input(text.as_bytes()).0,
                code,
                "--system {name} {c:?}"
            );
            let shown = match (&name[..], byte) {
                ("dec-mcs", 0x80..0xa0) => vec![0x1b, byte - 0x40],
                _ => text.into_bytes(),
            };
            assert_eq!(
                system.output(&[byte]).0,
                shown,
                "--system {name} {byte:#04x}"
            );
        }
    }
}

#[test]
fn every_table_is_small_and_most_fit_sixteen_at_once() {
    let size = |name: &str| {
        (
            gls_tables::build(name, None).unwrap().len(),
            name.to_owned(),
        )
    };
    let mut sizes: Vec<_> = single_byte_sets().iter().map(|it| size(it)).collect();
    sizes.sort();
    assert!(sizes[sizes.len() - 1].0 <= 1024, "{:?}", sizes.last());
    assert!(
        sizes[sizes.len() / 2].0 <= 512,
        "{:?}",
        sizes[sizes.len() / 2]
    );
    for table in catalog::names()
        .iter()
        .filter(|table| !table.description().contains("iconv"))
    {
        assert!(
            size(table.name).0 <= 1024 || ["scancode-us", "escpos", "star"].contains(&table.name),
            "{:?}",
            size(table.name)
        );
    }
}

#[test]
fn sets_with_accent_prefixes_agree_with_iconv() {
    for name in ["ISO_6937", "ISO_6937-2", "T.61", "ANSI_X3.110"] {
        let (table, mut iconv) = (Converter::named(name), Oracle::new(name).unwrap());
        for byte in 0..=u8::MAX {
            let wanted = iconv.character(&[byte]);
            assert_eq!(table.character(&[byte]), wanted, "{name} {byte:#04x}");
            assert_eq!(
                wanted.and_then(|c| table.code(c)),
                wanted.and_then(|c| iconv.code(c))
            );
        }
        for code in
            (0xc1..=0xcf).flat_map(|accent| (0x20..0x7f).map(move |letter| [accent, letter]))
        {
            let wanted = iconv.character(&code);
            assert_eq!(table.character(&code), wanted, "{name} {code:02x?}");
            assert_eq!(
                wanted.and_then(|c| table.code(c)),
                wanted.and_then(|c| iconv.code(c))
            );
        }
    }
}

#[test]
fn letters_without_a_code_are_sent_with_their_marks() {
    let text = "Tiếng Việt đã mỹ Ý";
    assert_eq!(
        Converter::named("cp1258").write(text),
        Oracle::new("cp1258").unwrap().write(text).unwrap()
    );
    assert_eq!(Converter::named("cp1258").read(b"\xea\xec"), "ê\u{301}");
    assert_eq!(Converter::named("cp1255").write("\u{fb2a}"), b"\xf9\xd1");
}

#[test]
fn iconv_is_followed_in_its_approximations_unless_they_harm_the_screen() {
    assert_eq!(Converter::named("ibm1140").write("‾"), b"\xbc");
    assert_eq!(
        Oracle::new("ibm922").unwrap().write("←‼").unwrap(),
        b"\x1b\x13"
    );
    assert_eq!(Converter::named("ibm922").write("←‼"), b"??");
    assert_eq!(Converter::named("ibm9448").write("Ａ"), b"A ");
}

#[test]
fn national_sets_leave_control_sequences_alone() {
    let swedish = Converter::named("ISO646-SE");
    swedish.assert_both_ways(b"[\x1b[3~}\x1b[1@", "Ä\x1b[3~å\x1b[1@");
    assert_eq!(swedish.write("a[0]"), b"a(0)");
    assert!(swedish.table.timeout() > 0);
    assert_eq!(Converter::named("koi8-r").table.timeout(), 0);
}

#[test]
fn two_legacy_sets_translate_to_each_other() {
    let table = Converter::pair("cp866", "koi8-r");
    assert_eq!(table.input(b"\xa4\xa0\xf2").0, b"\xc4\xc1?");
    assert_eq!(table.output(b"\xc4\xc1\xbf").0, b"\xa4\xa0?");
}
