// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tables in `tables/` that describe one kind of device.

use gls_tables::catalog;
use gls_tables::compile::Codeset;

use crate::support::{Converter, Oracle};

#[test]
fn nrcs_agree_with_the_iso_646_sets_that_they_follow() {
    for (name, iso) in [
        ("nrcs-german", "ISO646-DE"),
        ("nrcs-italian", "ISO646-IT"),
        ("nrcs-spanish", "ISO646-ES"),
        ("nrcs-french", "ISO646-FR1"),
        ("nrcs-french-canadian", "ISO646-CA"),
    ] {
        let (table, mut iconv) = (Converter::named(name), Oracle::new(iso).unwrap());
        for byte in 0..=u8::MAX {
            assert_eq!(
                table.character(&[byte]),
                iconv.character(&[byte]),
                "{name} {byte:#04x}"
            );
        }
    }
}

#[test]
fn nrcs_spell_their_languages_and_pass_control_sequences() {
    for (name, bytes, text) in [
        ("british", "#5", "£5"),
        ("dutch", "[s \\ ]", "ĳs ½ |"),
        ("finnish", "p{iv{ y| `", "päivä yö é"),
        ("norwegian-danish", "bl}b{r \\l", "blåbær Øl"),
        ("portuguese", "a|{o", "ação"),
        ("swedish", "sm|rg}s @", "smörgås É"),
        ("swiss", "o# tr_s", "où très"),
        ("turkish", "!{!k a&a}", "ışık ağaç"),
        ("greek", "Jakgl[ra", "Καλημέρα"),
        ("hebrew", "ylem", "שלום"),
        ("russian", "mir MIR", "МИР MIR"),
    ] {
        let table = Converter::named(&format!("nrcs-{name}"));
        table.assert_both_ways(
            format!("\x1b[2~{bytes}\x1b[0m").as_bytes(),
            &format!("\x1b[2~{text}\x1b[0m"),
        );
    }
}

#[test]
fn a_vt100_shifts_its_screen_but_never_its_keyboard() {
    let table = Converter::named("vt100");
    assert_eq!(
        table.write("└┴┘ 5°±≤π£\n"),
        b"\x1b(0mvj\x1b(B 5\x1b(0fgy{}\x1b(B\n"
    );
    assert_eq!(table.write("╭═╗┃"), b"\x1b(0lqkx\x1b(B");
    table.assert_both_ways(
        b"\x1b(0lqk\x1b(B\x1b)0\x0ex\x0f",
        "\x1b(0lqk\x1b(B\x1b)0\x0ex\x0f",
    );
}

#[test]
fn a_vt220_has_the_multinational_set_and_shifts_only_for_lines() {
    let (table, mut iconv) = (Converter::named("vt220"), Oracle::new("DEC-MCS").unwrap());
    for (byte, c) in (0xa0..=0xff).filter_map(|byte| Some((byte, iconv.character(&[byte])?))) {
        table.assert_both_ways(&[byte], &c.to_string());
    }
    assert_eq!(table.write("┌é°┐a"), b"\x1b(0l\xe9fk\x1b(Ba");
}

#[test]
fn later_models_name_the_set_of_what_set_up_could_change() {
    for name in ["vt320", "vt420-latin1", "vt520"] {
        let table = Converter::named(name);
        assert!(
            ('¡'..='ÿ').all(|c| c == '\u{ad}' || table.code(c).is_some()),
            "{name}"
        );
        assert_eq!(table.write("éŒ×"), b"\xe9\x1b(%5W\x1b/A\x1bOW\x1b(B");
        assert_eq!(table.code('α').is_some(), name != "vt320");
    }
    assert_eq!(Converter::named("vt420").write("√α→"), b"\x1b(>Va}\x1b(B");
    assert_eq!(Converter::named("vt420").read(b"\xd7\xfd\xff\xde"), "ŒÿÿÞ");
    assert_eq!(
        Converter::named("vt420-latin1").read(b"\xd7\xfd\xff\xde"),
        "×ýÿÞ"
    );
}

#[test]
fn a_model_33_prints_capitals_and_arrows() {
    let table = Converter::named("tty33");
    assert_eq!(table.write("\x1b[1mé{x_↑←|~`"), b"E(X_^_!?'");
    assert_eq!(table.read(b"L\xd3_\x8d\xfd"), "LS_\r\x1b");
}

#[test]
fn a_commodore_has_what_a_login_needs() {
    let table = Converter::named("petscii");
    table.assert_both_ways(b"\xc8ELLO \x5c\xb0\xc0\xae \xdd\xa4", "Hello £┌─┐ |_");
    assert_eq!(
        table.read(b"\x61\x14\x03\x91\x13\x0d"),
        "A\x7f\x03\x1b[A\x1b[H\r"
    );
    assert_eq!(table.write("a\x08 \x08\r\n{\x05}"), b"A\x9d \x9d\x0d()");
    assert_eq!(table.codec().wire_control(0x13), None);
}

#[test]
fn an_atari_has_what_a_login_needs() {
    let table = Converter::named("atascii");
    table.assert_both_ways(b"Hi\x7f\x00\x11\x12\x05\xfd\x9b", "Hi\t♥┌─┐\x07\n");
    assert_eq!(table.read(b"\xc1\x7e\x03\x04\x1c"), "A\x7f\x03\x04\x1b[A");
    // Unmapped, the brace would clear the screen and the tilde erase.
    assert_eq!(
        table.write("\x08 \x08\r\n}~└┘→"),
        b"\x1e \x1e\x9b)?\x1a\x03\x1b\x1f"
    );
    assert_eq!(table.codec().wire_control(0x13), None);
}

#[test]
fn a_minitel_has_accents_mosaics_and_function_keys() {
    let table = Converter::named("minitel");
    table.assert_both_ways(b"\x19Kca co\x19Cute 5\x19#, \x19zuf", "ça coûte 5£, œuf");
    assert_eq!(
        table.read(b"a\x13G\x13E\x13Y\x0eb\x13A"),
        "a\x7f\x15\x0eb\r"
    );
    assert_eq!(
        table.write("É\x1b]🬀▌█🬻\x1fA`"),
        b"E\x1b]\x0e\x21\x35\x5f\x7e\x0f\x1fA`"
    );
    assert_eq!(table.codec().wire_control(0x13), None);
}

#[test]
fn a_teleprinter_shifts_only_when_it_must() {
    let table = Converter::named("ita2");
    table.assert_both_ways(
        b"\x0a\x15\x04\x1b\x07\x04\x01\x08\x02\x1f\x0f",
        "RY 7 3\r\nK",
    );
    assert_eq!(table.write("é*"), b"\x01\x1b\x19\x1f");
    assert_eq!(table.read(b"\x1b\x05\x0b\x11\x1e\x0d"), "'\x07+=\u{fffd}");
    assert_eq!(
        Converter::named("ita2-us").read(b"\x1b\x05\x0b\x11\x1e\x0d"),
        "\x07'\";!"
    );
    let alphabet = "THE QUICK BROWN FOX JUMPS OVER A LAZY DOG 1234567890 -?:().,/";
    assert_eq!(table.read(&table.write(alphabet)), alphabet);
}

#[test]
fn home_computers_sets_serve_programs_too() {
    assert_eq!(
        Converter::pair("utf-8", "petscii")
            .input("Hi\x7f\r".as_bytes())
            .0,
        b"\xc8I\x14\x0d"
    );
    let atari = Converter::pair("utf-8", "atascii");
    assert_eq!(atari.input("♥\r".as_bytes()).0, b"\x00\x9b");
    assert_eq!(atari.output(b"\x00\x9b").0, "♥\n".as_bytes());
}

#[test]
fn every_table_without_shifts_can_be_the_systems() {
    let stateful = [
        "vt100",
        "vt220",
        "vt320",
        "vt320-latin1",
        "vt420",
        "vt420-latin1",
        "vt520",
        "vt520-latin1",
        "minitel",
        "minitel-80",
        "minitel-80-lines",
        "escpos",
        "star",
        "escp",
        "ita2",
        "ita2-us",
        "iso-2022-jp",
        "scancode-us",
    ];
    for table in catalog::names() {
        let outcome = gls_tables::build("utf-8", Some(table.name))
            .map(|_| ())
            .map_err(|error| error.to_string());
        match stateful.contains(&table.name) {
            true => assert!(outcome.unwrap_err().contains("shift states")),
            // Its letters carry their shifts with them.
            false if table.name == "escp-fx80" => assert!(outcome.unwrap_err().contains("longer")),
            false => assert_eq!(outcome, Ok(())),
        }
    }
}

#[test]
fn viewdata_has_its_chart_and_its_attributes_and_no_other_sequence() {
    let prestel = Converter::named("prestel");
    prestel.assert_both_ways(b"#[\\]^`{|}~", "£←½→↑—¼‖¾÷");
    for attribute in "ABCDEFGHILMQRSTUVWXYZ\\]^_".chars() {
        let text = format!("\x1b{attribute}red");
        assert_eq!(prestel.write(&text), text.as_bytes());
    }
    assert_eq!(prestel.write("\x1b[31ma\x1bP+q\x07b"), b"ab");
}

/// xterm has another standard's chart: see tables/nrcs.gls.
#[test]
fn the_greek_national_set_has_both_cases_in_decs_order() {
    let greek = Converter::named("nrcs-greek");
    greek.assert_both_ways(b"ABCDEFGHIJKLMNOQRSTUVWXY", "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ");
    greek.assert_both_ways(b"abcdefghijklmnoqrstuvwxy", "αβγδεζηθικλμνξοπρστυφχψω");
}

fn based_on(name: &str, lines: &str) -> Converter {
    Converter::from_source(format!("t\n.base \"{name}\"\n{lines}"), "t")
}

/// Leaves out what an entry works out anew from the codes.
fn without_codes(device: Codeset) -> Codeset {
    Codeset {
        layers: Vec::new(),
        pass_controls: false,
        timeout: 0,
        ..device
    }
}

#[test]
fn an_entry_with_only_a_base_is_that_device() {
    let built_in = catalog::names()
        .into_iter()
        .filter(|it| !it.description().contains("iconv"));
    let others = ["vt52", "xterm", "escpos+cp1251", "ascii//translit"];
    let text = "a[é─∞д漢ß\x1b[31m\x1b]0;t\x07\x1bY!!\n";
    let keys: Vec<u8> = (0..=255).collect();
    for name in built_in.map(|it| it.name).chain(others) {
        let [based, own] = [based_on(name, ""), Converter::fitted(name, None)]
            .map(|it| (without_codes(it.device()), it.write(text), it.input(&keys)));
        assert_eq!(based, own, "{name}");
    }
}

#[test]
fn an_entry_changes_the_first_state_of_its_base() {
    let lines = "\"€\" 0xa8 =\n\"Ω\" \"{\" =\n\"│\" - \"!\"\n.terminal \"vt220-w\" 24 132";
    let vt220 = based_on("vt220", lines);
    assert_eq!(vt220.read(b"\xa8{\xe9\x9bA"), "€Ωé\x1b[A");
    assert_eq!(vt220.write("πΩ{─│¤"), b"\x1b(0{\x1b(B{(\x1b(0q\x1b(B!?");
    assert_eq!(vt220.device().size, [24, 132]);
    // Figures, the same code, and letters again.
    let ita2 = based_on("ita2", "\"Ä\" 0x03 =");
    assert_eq!(ita2.read(b"\x03\x1b\x03\x1f\x03"), "Ä-Ä");
    let keyboard = based_on("scancode-us", "\"z\" 0x15 -");
    assert_eq!(keyboard.read(b"\x15\x95\x2a\x15"), "zY");
}
