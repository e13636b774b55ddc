// SPDX-License-Identifier: MIT OR GPL-2.0

//! Strings, their expansions and their shapes.

use std::fs;

use fastrand::Rng;
use gls_terminfo::Token::{self, Byte, Literal, Number, Text};
use gls_terminfo::{Delay, Template, Terminfo};
use term::terminfo::parm::{expand, Param, Variables};

/// The strings that take numbers, and that the screen sends.
const COUNTED: &str = "csr cub cud cuf cup cuu dch dl ech hpa ich il indn rep rin setab setaf vpa";

#[test]
fn each_kind_of_code_is_expanded() {
    let pad = |it: Delay| {
        (
            b'.',
            it.microseconds as usize / 500 * usize::from(it.is_per_line),
        )
    };
    for (string, wanted) in [
        ("[%i%p1%d;%p2%02dH$<2.5*>", "[4;08H....."),
        ("$%p1%' '%+%c%p2%3d%p2%.2x$<", "$#  707$<"),
        ("%?%p1%{3}%<%ta%e%p1%{3}%=%t%?%p3%tb%ec%;%ed%;%%", "c%"),
        ("%p2%Pq%gq%gq%*%p3%/%d %p1%!%d %p1%~%d %p1%d", "0 0 -4 3"),
        ("%?%p3%t%'%'%c%e%';'%c%;.", ";."),
        ("%i%d,%d", "4,8"),
        ("50%", "50%"),
    ] {
        let expansion = Template::new("cup", string.as_bytes()).expand(&[3, 7], pad);
        assert_eq!(String::from_utf8_lossy(&expansion.bytes), wanted);
    }
    assert_eq!(Template::new("clear", b"\x1b%c").unpadded(&[]), b"\x1b%c");
}

#[test]
fn an_expansion_tells_which_codes_were_parameters() {
    let template = Template::new("cup", b"\n%p1%c%p2%c%p3%c");
    let expansion = template.expand(&[0x13, 0, 0x91], |_| (0, 0));
    assert_eq!(expansion.bytes, b"\n\x13\x80\x91");
    assert_eq!(expansion.parameter_codes, (1 << 0x13) | 1);
}

#[test]
fn there_is_a_shape_for_each_way_through_the_conditions() {
    let template = Template::new("pfx", b"a%?%p1%t%p1%c%e%p2%t%p2%l%02d%;%p2%s$<5>");
    let a = Literal(b'a');
    assert_eq!(
        template.shapes(),
        [&[a, Byte, Text][..], &[a, Number, Text], &[a, Text]]
    );
}

#[test]
fn hostile_strings_give_bounded_results() {
    for part in [
        "%?",
        "%p1%t",
        "%p1%ta%eb%;",
        "$<99999999999>",
        "%p1%99999999999d",
    ] {
        for size in [1000, 32_000] {
            let text = "%p1".to_owned() + &part.repeat(size / part.len());
            let template = Template::new("sgr", text.as_bytes());
            let expansion = template.expand(&[i32::MAX as usize], |_| (0, usize::MAX));
            assert!(expansion.bytes.len() < 1 << 20, "{part}");
            assert!(template.shapes().len() <= 1024, "{part}");
        }
    }
}

fn fits(bytes: &[u8], shape: &[Token]) -> bool {
    let is_digit = |it: &&u8| it.is_ascii_hexdigit() || b" -".contains(it);
    match shape {
        [] => bytes.is_empty(),
        [Literal(byte), rest @ ..] => bytes.first() == Some(byte) && fits(&bytes[1..], rest),
        [Byte, rest @ ..] => !bytes.is_empty() && fits(&bytes[1..], rest),
        [Number | Text, rest @ ..] => {
            (1..=bytes.iter().take_while(is_digit).count()).any(|len| fits(&bytes[len..], rest))
        }
    }
}

#[test]
fn any_expansion_of_any_string_has_one_of_its_shapes() {
    let parts = "%? %t %t %e %; %p1 %p2 %p %Pa %ga %i %c %d %3x %s %{ %{7} %' %'%' %/ %m %- %! %% % $< $<1> z";
    let (parts, mut rng): (Vec<_>, _) = (parts.split(' ').collect(), Rng::with_seed(1));
    for _ in 0..5000 {
        let text: String = (0..12).map(|_| parts[rng.usize(..parts.len())]).collect();
        let template = Template::new("cup", text.as_bytes());
        let bytes = template.unpadded(&[rng.usize(..2), i32::MAX as usize]);
        assert!(
            template.shapes().iter().any(|it| fits(&bytes, it)),
            "{text}"
        );
    }
}

/// Returns a string without its padding, and with what the `term` crate would get wrong put otherwise.
fn for_the_term_crate(mut string: &[u8]) -> Vec<u8> {
    // A string in termcap's manner does not name its parameters.
    let has = |code: &[u8]| string.windows(2).any(|it| it == code);
    let mut result = match (has(b"%p"), has(b"%i")) {
        (true, _) => Vec::new(),
        (false, true) => b"%i%p2%p1".into(),
        (false, false) => b"%p2%p1".into(),
    };
    while let [first, rest @ ..] = string {
        let (said, len): (&[u8], _) = match string {
            [b'$', b'<', b'0'..=b'9' | b'.', ..] if rest.contains(&b'>') => {
                (b"", 2 + rest.iter().position(|&it| it == b'>').unwrap())
            }
            [b'%', b'\'', _, _, ..] => (&string[..4], 4),
            [b'$', ..] => (b"%{36}%c", 1),
            [b'%', b'0', b'1'..=b'9', ..] => (b"%.", 2),
            _ => (std::slice::from_ref(first), 1),
        };
        result.extend(said);
        string = &string[len..];
    }
    result
}

/// Compares with another's reading of the same strings, and returns how often that had one.
fn compare(name: &str) -> usize {
    let (entry, mut compared) = (Terminfo::find(name).unwrap(), 0);
    for capability in COUNTED.split(' ').chain(["sgr"]) {
        let Some(template) = entry.template(capability) else {
            continue;
        };
        let theirs = for_the_term_crate(entry.string(capability));
        for at in 0..64 {
            let list: Vec<usize> = match capability {
                "sgr" => (0..9).map(|bit| (at >> bit) & 1).collect(),
                _ => vec![at, at * 7 % 80],
            };
            let parameters: Vec<_> = list.iter().map(|&it| Param::Number(it as i32)).collect();
            if let Ok(wanted) = expand(&theirs, &parameters, &mut Variables::new()) {
                assert_eq!(
                    template.unpadded(&list),
                    wanted,
                    "{name} {capability} {list:?}"
                );
                compared += 1;
            }
        }
    }
    compared
}

#[test]
fn the_term_crate_agrees_on_common_types() {
    for name in ["ansi", "linux", "vt52", "vt100", "vt220", "xterm-256color"] {
        assert!(compare(name) >= 64, "{name}");
    }
}

#[test]
#[ignore = "needs ncurses-term"]
fn the_term_crate_agrees_on_every_type() {
    let folders = fs::read_dir("/usr/share/terminfo").unwrap();
    let files = folders.flat_map(|it| fs::read_dir(it.unwrap().path()).unwrap());
    let files = files
        .map(Result::unwrap)
        .filter(|it| it.file_type().unwrap().is_file());
    let compared: usize = files
        .map(|it| compare(it.file_name().to_str().unwrap()))
        .sum();
    assert!(compared > 500_000, "{compared}");
}

#[test]
#[ignore = "needs ncurses-term"]
fn a_type_is_ansi_however_its_address_is_spelt() {
    for name in ["vt100", "vt220-8bit", "att4415", "bg1.25", "dt100", "t16"] {
        assert!(Terminfo::find(name).unwrap().is_ansi(), "{name}");
    }
    for name in ["vt52", "wy60", "hp2621", "dumb"] {
        assert!(!Terminfo::find(name).unwrap().is_ansi(), "{name}");
    }
}
