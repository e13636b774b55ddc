// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finding a table by its name.

use std::collections::BTreeSet;

use gls_tables::catalog;

use crate::support::{iconv_names, Converter};

#[test]
fn every_name_of_iconv_is_listed_once_or_refused() {
    let mut known = BTreeSet::new();
    for listing in catalog::names().into_iter().chain(catalog::refused()) {
        assert!(!listing.description().is_empty(), "{}", listing.name);
        for name in listing.aliases.iter().chain([&listing.name]) {
            assert_eq!(
                catalog::canonical(&name.to_uppercase()).unwrap(),
                listing.name
            );
            assert!(known.insert(*name), "{name} is listed twice");
        }
    }
    for name in iconv_names() {
        assert!(
            known.contains(name.to_lowercase().trim_end_matches('/')),
            "{name}"
        );
    }
}

#[test]
fn aliases_give_the_same_table() {
    for (own, aliases) in [
        ("iso-8859-1", ["LATIN1", "ISO_8859-1:1987", "l1"]),
        ("cp437", ["IBM437", "437", "CP437//"]),
        ("shift_jis", ["SJIS", "Shift-JIS", "MS_Kanji"]),
        ("gb2312", ["EUC-CN", "euccn", "csGB2312"]),
        ("dec-mcs", ["DEC", "DECMCS", "DEC-MCS"]),
        ("ascii", ["US-ASCII", "ANSI_X3.4-1968", "ISO646-US"]),
    ] {
        let table = Converter::named(own).table;
        assert_eq!(
            (table.name().terminal(), table.name().language()),
            (own.as_bytes(), &b"utf-8"[..])
        );
        for alias in aliases {
            assert_eq!(
                gls_tables::build(alias, Some("UTF8")).unwrap(),
                table.as_bytes(),
                "{alias}"
            );
        }
    }
}

#[test]
fn names_are_found_as_people_type_them() {
    for (typed, meant) in [
        ("koi8_r", "koi8-r"),
        ("KOI8R", "koi8-r"),
        ("latin-1", "iso-8859-1"),
        ("ISO 8859 15", "iso-8859-15"),
        ("CP-437", "cp437"),
        ("ShiftJIS", "shift_jis"),
        ("Windows1251", "cp1251"),
        ("MacRoman", "macintosh"),
        ("mac_roman", "macintosh"),
        ("C64", "petscii"),
        ("VT-220", "vt220"),
        ("utf_8", "utf-8"),
        ("ru_RU.KOI8-R", "koi8-r"),
        ("ja_JP.eucJP", "euc-jp"),
        ("de_DE.ISO-8859-15@euro", "iso-8859-15"),
        ("C.utf8", "utf-8"),
    ] {
        assert_eq!(catalog::canonical(typed).unwrap(), meant, "{typed}");
    }
    for other in ["notes.koi8-r", "./koi8-r", "koi8.r"] {
        assert!(catalog::canonical(other).is_err(), "{other}");
    }
}

#[test]
fn every_locale_encoding_of_luit_is_served() {
    let listing = std::process::Command::new("luit")
        .arg("-list")
        .output()
        .unwrap()
        .stdout;
    let listing = String::from_utf8(listing).unwrap();
    let lines = listing.lines().skip(2).take_while(|line| !line.is_empty());
    let names = lines.filter_map(|line| line.trim().split([':', ' ']).next());
    let sets: Vec<_> = names
        .filter(|name| !["C", "POSIX"].contains(name))
        .collect();
    assert!(sets.len() > 40, "{sets:?}");
    for name in sets {
        assert!(gls_tables::build(name, None).is_ok(), "{name}");
    }
}

#[test]
fn codeids_are_distinct_and_never_change() {
    let codeid = |name, system| {
        let id = Converter::pair(name, system).table.name().codeid();
        (id.device, id.inode)
    };
    assert_eq!(
        codeid("koi8-r", "utf-8"),
        (0x67_6c73_0000_0000, 0x741e_df89_8141_7ec3)
    );
    let pairs = [
        ("koi8-r", "utf-8"),
        ("utf-8", "koi8-r"),
        ("koi8-u", "utf-8"),
        ("koi8-r", "cp866"),
    ];
    assert_eq!(
        BTreeSet::from(pairs.map(|(name, system)| codeid(name, system))).len(),
        pairs.len()
    );
}

#[test]
fn an_unknown_name_suggests_near_ones() {
    for (typed, meant) in [
        ("kio8-r", "koi8-r"),
        ("koi8-x", "koi8-r"),
        ("petsci", "petscii"),
        ("german", "nrcs-german"),
        ("win1251", "windows-1251"),
    ] {
        let error = gls_tables::build(typed, None).unwrap_err();
        let error = error.to_string();
        let (_, near) = error.split_once("did you mean ").expect(&error);
        assert!(
            near.split([',', '?']).any(|it| it.trim() == meant),
            "{error}"
        );
    }
    for nonsense in ["", "qqqqqqqq", "koi8-r//TRANSLIT\0"] {
        let error = catalog::canonical(nonsense).unwrap_err().to_string();
        assert!(
            error.starts_with("unknown") && !error.contains("did you mean"),
            "{error}"
        );
    }
}

#[test]
fn what_cannot_be_served_is_refused_with_its_reason() {
    for (name, system, reason) in [
        ("JOHAB", None, "Hangul"),
        ("UTF-16", None, "utf-8"),
        ("ISO-2022-KR", None, "euc-kr"),
        ("IBM930", None, "double-byte EBCDIC"),
        ("utf-8", Some("johab"), "Hangul"),
        ("utf-8", Some("iso-2022-jp"), "shift states"),
        ("big5", Some("gbk"), "not both"),
    ] {
        let error = gls_tables::build(name, system).unwrap_err();
        assert!(
            error.to_string().contains("is not supported: ") && error.to_string().contains(reason),
            "{error}"
        );
    }
}

#[test]
fn the_docs_list_every_built_in_table_and_every_refusal() {
    let page = include_str!("../../../../docs/code-sets.md");
    let built_in = catalog::names()
        .into_iter()
        .filter(|listing| !listing.description().contains("iconv"));
    for listing in built_in.chain(catalog::refused()) {
        assert!(
            page.contains(&format!("`{}`", listing.name)),
            "{}: run `make code-sets`",
            listing.name
        );
    }
}
