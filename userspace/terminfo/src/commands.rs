// SPDX-License-Identifier: MIT OR GPL-2.0

//! What real programs send to some terminals beyond their entries in terminfo.
//!
//! A command is named by the capability that does the same, or else by a word that the screen
//! knows. One with no name is only kept from showing: block mode, printing the page, the ports.
//!
//! Sources: Kermit 95's ckowys.c, ckotvi.c and ckoco3.c, gutschke's wy60, MAME's WY-50, the Kaypro's
//! and the H19's ROM listings, EmuTOS's vt52.c, MS-DOS 4.0's ANSI.ASM and Synchronet's cterm.adoc.

use Tail::{Among, Answer, Before, Bytes, Enclosed, Until};

/// No terminal has room for a longer one.
const MAX_TEXT: usize = 1024;

/// What follows the start of a command.
#[derive(Clone, PartialEq)]
pub enum Tail {
    /// So many arguments.
    Bytes(usize),
    /// A text, up to these bytes.
    Until(Vec<u8>),
    /// Some of these characters, and then this byte.
    Among(&'static str, u8),
    /// A text, up to a command that is ESC and one of these.
    Before(&'static [u8]),
    /// An argument, and then a text between two like bytes.
    Enclosed,
    /// The rest of a control sequence.
    Final,
    /// Nothing, but the terminal answers this, with the cursor's row and column for parameters.
    Answer(&'static str),
}

impl Tail {
    /// Returns whether the command is whole without it.
    pub fn is_empty(&self) -> bool {
        matches!(self, Bytes(0) | Answer(_))
    }

    /// Returns whether `bytes`, which are not the whole of it, show that the command was a stray one.
    pub fn is_broken(&self, bytes: &[u8]) -> bool {
        match (self, bytes) {
            (Among(all, _), [.., last]) if !all.as_bytes().contains(last) => true,
            (Bytes(_), _) => false,
            _ => bytes.ends_with(b"\r\n") || bytes.len() >= MAX_TEXT,
        }
    }

    /// Returns `bytes` without what ends them, if they are the whole of it.
    pub fn arguments<'a>(&self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        match (self, bytes) {
            (Bytes(count), _) => (bytes.len() == *count).then_some(bytes),
            (Until(end), _) => bytes.strip_suffix(&end[..]),
            (Among(_, end), [text @ .., last]) if last == end => Some(text),
            (Before(lasts), [text @ .., 0x1b, last]) if lasts.contains(last) => Some(text),
            (Enclosed, [_, first, .., last]) if first == last => Some(&bytes[..bytes.len() - 1]),
            (Self::Final, [.., 0x40..=0xff]) | (Answer(_), []) => Some(bytes),
            _ => None,
        }
    }
}

/// Types that share commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Family {
    Wyse50,
    Wyse60,
    TeleVideo925,
    TeleVideo950,
    Kaypro,
    Vt52,
    H19,
    AtariSt,
    AnsiSys,
    Sco,
    Linux,
}

/// Each family, and its types, with any suffix that marks a mode.
const FAMILIES: [(Family, &str); 11] = [
    (Family::Wyse50, "wy50 wy350"),
    (Family::Wyse60, "wy60 wy120 wy160 wy325 wy99gt"),
    (Family::TeleVideo925, "tvi925"),
    (Family::TeleVideo950, "tvi950 tvi955"),
    (Family::Kaypro, "kaypro"),
    (Family::Vt52, "vt52"),
    (Family::H19, "h19 h19k"),
    (Family::AtariSt, "st52 at tw52"),
    (Family::AnsiSys, "ansi.sys ansi.sysk nansi.sys nansi.sysk"),
    (Family::Sco, "scoansi"),
    (
        Family::Linux,
        "linux linux2.2 linux2.6 linux2.6.26 linux3.0",
    ),
];

/// A meaning, how its commands start, the bytes of which one comes next, and what follows that.
type Commands = (&'static str, &'static str, &'static str, Tail);

const NONE: Tail = Bytes(0);
const E: &str = "\x1b";
const MUSIC: &str = "ABCDEFGLMNOPSTabcdefglmnopst0123456789.-+#<> ";

fn until(end: &str) -> Tail {
    Until(end.into())
}

/// What Wyse's and TeleVideo's have in common.
fn forms() -> Vec<Commands> {
    vec![
        ("cub1", "", "\x08", NONE),
        ("up-around", "", "\x0b", NONE),
        ("home", "", "\x1e", NONE),
        ("nel", "", "\x1f", NONE),
        ("clear-unprotected", "", "\x1a", NONE),
        ("clear-unprotected", E, ";:", NONE),
        ("clear-all", E, "*", NONE),
        ("clear-to-protected", E, ",", NONE),
        ("el", E, "Tt", NONE),
        ("ed", E, "Yy", NONE),
        ("address", E, "=", Bytes(2)),
        ("address", E, "-", Bytes(3)),
        ("protect", E, "&", NONE),
        ("no-protect", E, "'", NONE),
        ("prot", E, ")", NONE),
        ("no-prot", E, "(", NONE),
        ("ich1", E, "Q", NONE),
        ("smir", E, "q", NONE),
        ("rmir", E, "r", NONE),
        ("ri", E, "j", NONE),
        ("ht", E, "i", NONE),
        ("hts", E, "1", NONE),
        ("clear-tab", E, "2", NONE),
        ("answer", E, "?", Answer("%p1%' '%+%c%p2%' '%+%c\r")),
        ("answer", E, "/", Answer(" %p1%' '%+%c%p2%' '%+%c\r")),
        ("", "", "\x0e\x0f\x12\x14", NONE),
        ("", E, "D!", Bytes(1)),
        ("", E, "\"#456789<>@BCJKLNOSUXkluv", NONE),
    ]
}

fn wyse() -> Vec<Commands> {
    vec![
        ("clear-all", E, "+", NONE),
        ("fill", E, ".", Bytes(1)),
        ("home", E, "{", NONE),
        ("tbc", E, "0", NONE),
        ("no-scroll", E, "N", NONE),
        ("scroll", E, "O", NONE),
        ("decimal-address", E, "a", Among("0123456789R", b'C')),
        ("answer", E, "b", Answer("%i%p1%dR%p2%dC")),
        ("graphics", "\x1bH", "\x02", NONE),
        ("rmacs", "\x1bH", "\x03", NONE),
        ("graphic", E, "H", Bytes(1)),
        ("tsl", E, "F", until("\r")),
        ("civis", "\x1b`", "0", NONE),
        ("cnorm", "\x1b`", "1", NONE),
        ("protected-reverse", "\x1b`", "6F", NONE),
        ("protected-dim", "\x1b`", "7G", NONE),
        ("protected-plain", "\x1b`", "A", NONE),
        ("flash", "\x1b`", "8", NONE),
        ("narrow", "\x1b`", ":", NONE),
        ("wide", "\x1b`", ";", NONE),
        ("pln", "\x1bz", "01234567", until("\r")),
        ("", "\x1bz", "89:;<=>?PQRSTUVWXYZ[\\]^_()", until("\r")),
        ("", "\x1bz", "\x7f", NONE),
        ("wyse-key", E, "z", until("\x7f")),
        ("mc5", "", "\x18", NONE),
        ("", E, "`^x~de", Bytes(1)),
        ("", "\x1bx", "13AC", Bytes(1)),
        ("", E, "A", Bytes(2)),
        ("", E, "f", until("\r")),
    ]
}

fn wyse_50() -> Vec<Commands> {
    vec![
        ("attribute-cell", E, "G", Bytes(1)),
        ("answer", E, " ", Answer("50\r")),
    ]
}

fn wyse_60() -> Vec<Commands> {
    vec![
        ("attributes", E, "G", Bytes(1)),
        ("answer", E, " ", Answer("60\r")),
        ("wyse-key", "\x1bZ", "01", until("\x7f")),
        ("", "\x1bZ", "2", until("\x7f")),
        ("", "\x1bZ", "~", Bytes(1)),
        ("upper-half", "\x1bc", "E", NONE),
        ("rmacs", "\x1bc", "D", NONE),
        ("el", "\x1bc", "OL", NONE),
        ("smam", "\x1bd", "/", NONE),
        ("rmam", "\x1bd", ".", NONE),
        ("mc5", "\x1bd", "#", NONE),
        ("address", "\x1bw", "@", Bytes(3)),
        ("answer", "\x1bw", "`", Answer("0%p1%' '%+%c%p2%' '%+%c\r")),
        ("", E, "wc", Bytes(1)),
        ("", "\x1bc", "234567?BCI\\", Bytes(1)),
        ("", "\x1bc", "@GN", Bytes(2)),
        ("", "\x1bc", "FH", Bytes(3)),
        ("", "\x1bc", "018", Bytes(4)),
        ("", "\x1bc", ";A", until("\x19")),
    ]
}

fn televideo() -> Vec<Commands> {
    vec![
        ("clear-unprotected", E, "+", NONE),
        ("cud1", "", "\x16", NONE),
        ("tbc", E, "3", NONE),
        ("attributes", E, "G", Bytes(1)),
        ("graphics", E, "$", NONE),
        ("rmacs", E, "%", NONE),
        ("civis", "\x1b.", "0", NONE),
        ("cnorm", "\x1b.", "1234", NONE),
        ("tsl", E, "f", until("\r")),
        ("televideo-key", E, "|", until("\x19")),
        ("answer", E, "M", Answer("1.0,0\r")),
        ("flash", E, "b", NONE),
        ("", E, "Aadghnow", NONE),
        ("", E, "FZ\\e~", Bytes(1)),
        ("", E, "0", Bytes(2)),
        ("", E, "x", Bytes(3)),
        ("", E, "{}", Bytes(4)),
    ]
}

fn televideo_925() -> Vec<Commands> {
    vec![("answer", E, "M", Answer("TVS 925 REV.I\r"))]
}

fn kaypro() -> Vec<Commands> {
    vec![
        ("address", E, "=", Bytes(2)),
        ("rev", "\x1bB", "0", NONE),
        ("rmso", "\x1bC", "0", NONE),
        ("dim", "\x1bB", "1", NONE),
        ("no-dim", "\x1bC", "1", NONE),
        ("blink", "\x1bB", "2", NONE),
        ("no-blink", "\x1bC", "2", NONE),
        ("smul", "\x1bB", "3", NONE),
        ("rmul", "\x1bC", "3", NONE),
        ("cnorm", "\x1bB", "4", NONE),
        ("civis", "\x1bC", "4", NONE),
        ("sc", "\x1bB", "6", NONE),
        ("rc", "\x1bC", "6", NONE),
        ("", E, "BC", Bytes(1)),
        // Pixels, and lines of them.
        ("", E, "* ", Bytes(2)),
        ("", E, "LD", Bytes(4)),
    ]
}

fn vt52() -> Vec<Commands> {
    vec![
        ("vt52-address", E, "Y", Bytes(2)),
        ("answer", E, "Z", Answer("\x1b/K")),
    ]
}

/// What the H19 and the Atari ST both add.
fn vt52_editing() -> Vec<Commands> {
    vec![
        ("clear", E, "E", NONE),
        ("il1", E, "L", NONE),
        ("dl1", E, "M", NONE),
        ("erase-row", E, "l", NONE),
        ("el1", E, "o", NONE),
        ("sc", E, "j", NONE),
        ("rc", E, "k", NONE),
        ("rev", E, "p", NONE),
        ("rmso", E, "q", NONE),
        ("smam", E, "v", NONE),
        ("rmam", E, "w", NONE),
    ]
}

fn h19() -> Vec<Commands> {
    vec![
        ("erase-above", E, "b", NONE),
        ("graphics", E, "F", NONE),
        ("civis", "\x1bx", "5", NONE),
        ("cnorm", "\x1by", "5", NONE),
        ("answer", E, "n", Answer("\x1bY%p1%' '%+%c%p2%' '%+%c")),
        // Programs address the 25th line, and then restore the cursor or address another.
        ("line-25", "\x1bY", "8", Before(b"kY")),
        ("", E, "xyr", Bytes(1)),
    ]
}

fn atari_st() -> Vec<Commands> {
    vec![
        ("erase-above", E, "d", NONE),
        ("clear-row", E, "l", NONE),
        ("ind", "", "\x0b\x0c", NONE),
        ("cnorm", E, "e", NONE),
        ("civis", E, "f", NONE),
        ("ink", E, "b", Bytes(1)),
        ("paper", E, "c", Bytes(1)),
    ]
}

fn ansi_sys() -> Vec<Commands> {
    vec![
        ("clear", "", "\x0c", NONE),
        // A board's music. In the driver itself these are nothing.
        ("", "\x1b[", "MN|", Among(MUSIC, 0x0e)),
    ]
}

fn sco() -> Vec<Commands> {
    vec![
        ("clear", "", "\x0c", NONE),
        ("no-margins", E, "m", NONE),
        ("sco-key", E, "Q", Enclosed),
    ]
}

/// Its commands for the palette start as strings do, and have no end.
fn linux() -> Vec<Commands> {
    vec![("", "\x1b]", "R", NONE), ("", "\x1b]", "P", Bytes(7))]
}

impl Family {
    /// Finds the family of the type whose first name is `name`.
    pub fn of(name: &str) -> Option<Self> {
        let model = name.split('-').next()?;
        let found = FAMILIES
            .iter()
            .find(|it| it.1.split(' ').any(|it| it == model));
        // The H19 has an ANSI mode too.
        found.filter(|_| name != "h19-a").map(|it| it.0)
    }

    /// Returns each command's meaning, its number among those of that line, its start and what
    /// follows that. Of two with one start, the earlier counts.
    pub fn commands(self) -> impl Iterator<Item = (&'static str, usize, Vec<u8>, Tail)> {
        let lists: &[fn() -> Vec<Commands>] = match self {
            Self::Wyse50 => &[wyse_50, wyse, forms],
            Self::Wyse60 => &[wyse_60, wyse, forms],
            Self::TeleVideo925 => &[televideo_925, televideo, forms],
            Self::TeleVideo950 => &[televideo, forms],
            Self::Kaypro => &[kaypro],
            Self::Vt52 => &[vt52],
            Self::H19 => &[h19, vt52_editing, vt52],
            Self::AtariSt => &[atari_st, vt52_editing, vt52],
            Self::AnsiSys => &[ansi_sys],
            Self::Sco => &[sco],
            Self::Linux => &[linux],
        };
        (lists.iter().flat_map(|it| it())).flat_map(|(meaning, start, lasts, tail)| {
            let starts = lasts
                .bytes()
                .map(move |last| [start.as_bytes(), &[last]].concat());
            (1..)
                .zip(starts)
                .map(move |(number, start)| (meaning, number, start, tail.clone()))
        })
    }

    /// Returns what its graphics mode shows for each code that it changes.
    pub fn graphics(self) -> impl Iterator<Item = (u8, char)> {
        let (first, characters) = match self {
            Self::Wyse50 | Self::Wyse60 => (b'0', "┬└┌┐├┘│█┼┤─▒═┴║░"),
            Self::TeleVideo950 => (b'A', "╰╭╮╯└┌┐┘┼│─┤├┬┴"),
            Self::H19 => (b'^', "●◥│─┼┐┘└┌±→▒÷↓▗▖▘▝▀▐◤┬┤┴├╳╱╲⎺⎽▏▕¶"),
            _ => (0, ""),
        };
        (first..).zip(characters.chars())
    }
}
