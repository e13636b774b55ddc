// SPDX-License-Identifier: MIT OR GPL-2.0

//! The tables whose sources are built into the commands.

use super::listed::{Definition, Listing};
use crate::source;

/// Each entry whose header has a description is a table. The others are only there to be included.
const SOURCES: &[&str] = &[
    include_str!("../../tables/dec.gls"),
    include_str!("../../tables/nrcs.gls"),
    include_str!("../../tables/petscii.gls"),
    include_str!("../../tables/atascii.gls"),
    include_str!("../../tables/minitel.gls"),
    include_str!("../../tables/prestel.gls"),
    include_str!("../../tables/tty33.gls"),
    include_str!("../../tables/escpos.gls"),
    include_str!("../../tables/star.gls"),
    include_str!("../../tables/escp.gls"),
    include_str!("../../tables/cp437-bbs.gls"),
    include_str!("../../tables/ita2.gls"),
    include_str!("../../tables/scancode-us.gls"),
    include_str!("../../tables/cp720.gls"),
    include_str!("../../tables/japanese.gls"),
    include_str!("../../tables/chinese.gls"),
    include_str!("../../tables/korean.gls"),
    include_str!("../../tables/utf-8.gls"),
];

/// The names that tables have besides those that iconv knows.
const ALIASES: &[(&str, &str)] = &[
    ("vt220", "vt240 vt241"),
    ("nrcs-british", "nrcs-uk"),
    ("nrcs-french-canadian", "nrcs-canadian"),
    ("nrcs-norwegian-danish", "nrcs-danish nrcs-norwegian"),
    ("ita2", "baudot"),
    ("cp720", "ibm720"),
    (
        "utf-8",
        "iso-10646/utf-8 iso-10646/utf8 iso-ir-193 osf05010001 utf8",
    ),
];

pub(super) fn listings() -> Vec<Listing> {
    let mut listings = Vec::new();
    for text in SOURCES {
        for (name, description) in source::headers(text).filter(|it| !it.1.is_empty()) {
            let aliases = ALIASES.iter().filter(|it| it.0 == name);
            listings.push(Listing {
                name,
                aliases: aliases.flat_map(|it| it.1.split(' ')).collect(),
                is_standard: name == super::UTF8,
                definition: Definition::Source(text, description),
            });
        }
    }
    listings
}
