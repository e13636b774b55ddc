// SPDX-License-Identifier: MIT OR GPL-2.0

//! The type of terminal that programs see, as one value.

mod keys;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use gls_core::translate::Codec;
use gls_terminfo::commands::Family;
use gls_terminfo::Terminfo;

use self::keys::Codes;
use crate::emulator::{decoded, Rules};
use crate::style::Colour;

/// The PC's characters, with those at most of the controls' codes.
const PC_FONT: &str = "cp437-bbs";
/// The pictures at the codes that this table leaves to controls.
const PC_CONTROLS: (&str, &str) = ("\0\x07\x08\t\n\x0c\r\x1b\x7f", " •◘○◙♀♪←⌂");

/// A type of terminal that programs can be given: its commands, keys, name, size and code set.
#[derive(Clone, Default)]
pub struct Dialect {
    pub(crate) term: String,
    /// Its rows and columns. An xterm has any.
    pub(crate) size: Option<[usize; 2]>,
    pub(crate) family: Option<Family>,
    pub(crate) rules: Rc<Rules>,
    /// What is not among the rules is up to the xterm.
    pub(crate) is_ansi: bool,
    pub(crate) c1_controls: Range<u8>,
    pub(crate) job_end: Vec<u8>,

    pub(crate) keys: Codes,
    /// Its arrows follow DECCKM.
    pub(crate) has_key_modes: bool,

    /// Without one it is UTF-8.
    pub(crate) code_set: Option<Codec<'static>>,
    pc_font: Option<Codec<'static>>,
    /// SGR 10 to 12 choose among the PC's fonts.
    pub(crate) has_fonts: bool,
    /// What its codes draw by `acsc`, and whether only after `smacs`.
    pub(crate) lines: HashMap<u8, char>,
    pub(crate) shifts_to_lines: bool,
    /// SO brings DEC's graphics.
    pub(crate) shifts_out: bool,
    pub(crate) graphics: HashMap<u8, char>,
    /// An Atari ST's colours.
    pub(crate) colours: [Colour; 16],

    pub(crate) wraps: bool,
    pub(crate) wraps_at_once: bool,
    pub(crate) wraps_back: bool,
    pub(crate) erases_in_colour: bool,
    pub(crate) has_cookies: bool,
    /// Its `rmso` ends every attribute.
    pub(crate) ends_all_at_once: bool,
    /// Whether `sgr0` ends line drawing, and whether `sgr` decides it.
    pub(crate) ends_lines: [bool; 2],
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    !part.is_empty() && text.windows(part.len()).any(|it| it == part)
}

impl Dialect {
    /// Returns xterm's, in UTF-8.
    pub fn xterm() -> Self {
        let has_colours = Terminfo::find("xterm-256color").is_some();
        Self {
            term: if has_colours {
                "xterm-256color"
            } else {
                "xterm"
            }
            .into(),
            is_ansi: true,
            job_end: b"\x1b[4i".into(),
            keys: keys::xterm(),
            has_key_modes: true,
            wraps: true,
            erases_in_colour: true,
            ..Self::default()
        }
    }

    /// Returns that of a type, or says why it has none. `code_set` is the programs', if that is not
    /// the type's own, and `table` finds a code set by its name.
    pub fn of(
        name: &str,
        code_set: Option<&str>,
        table: impl Fn(&str) -> Result<Codec<'static>, String>,
    ) -> Result<Self, String> {
        let entry = Terminfo::read(name).map_err(|it| it.reason)?;
        let mut dialect = match (&name.to_lowercase()[..], &entry) {
            ("xterm" | "xterm-256color", _) => Self::xterm(),
            // Its programs are mostly on another machine, so this one need not have its entry.
            ("scoansi", _) => Self {
                term: "scoansi".into(),
                size: Some([25, 80]),
                family: Some(Family::Sco),
                rules: Rules::new(None, Some(Family::Sco)).into(),
                has_key_modes: false,
                has_fonts: true,
                wraps_at_once: true,
                ..Self::xterm()
            },
            (_, Some(entry)) => Self::of_entry(entry).map_err(|cause| format!("that type {cause}"))?,
            _ => return Err("terminfo does not know that type; `glsstty --list WORD` finds one, and the package ncurses-term has more".into()),
        };
        if dialect.family == Some(Family::Sco) {
            (dialect.keys, dialect.c1_controls) = (keys::sco(), 0x9b..0x9c);
        } else if code_set == Some(PC_FONT) && dialect.is_ansi {
            // A board expects a terminal program's keys, and not a PC's scan codes.
            (dialect.keys, dialect.has_key_modes) = (keys::xterm(), true);
            dialect.keys.insert("kbs".into(), vec![0x08]);
        }
        let is_pc = dialect.has_fonts || dialect.lines.get(&0xc4) == Some(&'─');
        let own = match entry.and_then(|it| it.model()?.code_set()) {
            _ if dialect.family == Some(Family::AnsiSys) => Some(PC_FONT),
            _ if is_pc => Some("cp437"),
            Some("vt220") => Some("dec-mcs"),
            Some("vt320" | "vt420") => Some("iso-8859-1"),
            // In a UTF-8 locale, curses would take such a line's code for a letter.
            _ if dialect.lines.keys().any(|it| !it.is_ascii()) => Some("iso-8859-1"),
            _ => None,
        };
        let code_set = code_set.or(own).filter(|&it| it != "utf-8");
        dialect.code_set = code_set.map(&table).transpose()?;
        dialect.pc_font = (!dialect.is_xterm()).then(|| table(PC_FONT)).transpose()?;
        Ok(dialect)
    }

    fn of_entry(entry: &Terminfo) -> Result<Self, &'static str> {
        let (is_ansi, family) = (entry.is_ansi(), Family::of(entry.name()));
        let string = |name| entry.expanded(name, &[]).unwrap_or_default();
        let rules = Rules::new(Some(entry), family);
        if entry.has("hc") || entry.has("gn") || entry.template("cup").is_none() {
            return Err("cannot address its cursor");
        } else if entry.has("os") && !entry.has("eo") {
            return Err("overstrikes, which no screen can show");
        } else if !is_ansi
            && !entry
                .expanded("cup", &[4, 6])
                .is_some_and(|it| rules.knows(&it))
        {
            return Err("has addresses that cannot be told from its text or its other commands");
        }
        let (smacs, rmacs) = (string("smacs"), string("rmacs"));
        let size = [("lines", 24), ("cols", 80)].map(|(name, usual)| match entry.number(name) {
            0 => usual,
            count => (count as usize).max(2),
        });
        let sgr = |lines| entry.expanded("sgr", &[0, 0, 0, 0, 0, 0, 0, 0, lines]);
        let mut colours = [Colour::DEFAULT; 16];
        for index in (0..16).rev() {
            let code = entry
                .expanded("setaf", &[index.into()])
                .and_then(|mut it| it.pop());
            code.inspect(|it| colours[usize::from(it % 16)] = Colour::indexed(index));
        }
        let is_eight_bit = ["cup", "ind"]
            .iter()
            .any(|it| is_ansi && entry.string(it).starts_with(&[0x9b]));
        let is_decs = entry
            .model()
            .is_some_and(|it| it.has(gls_terminfo::models::C1_KEYS));
        Ok(Self {
            term: entry.name().into(),
            size: Some(size),
            family,
            rules: rules.into(),
            is_ansi,
            c1_controls: if is_eight_bit || is_decs {
                0x80..0xa0
            } else {
                0..0
            },
            job_end: entry.expanded("mc4", &[]).unwrap_or(b"\x1b[4i".into()),
            keys: keys::own(entry),
            has_key_modes: is_ansi && contains(&string("smkx"), b"?1h") || is_decs,
            has_fonts: is_ansi && [&b"11m"[..], b"12m"].iter().any(|it| smacs.ends_with(it)),
            lines: entry.lines().map(|(c, _, code)| (code, c)).collect(),
            shifts_to_lines: !smacs.is_empty(),
            shifts_out: is_ansi && smacs.contains(&0x0e),
            graphics: family.into_iter().flat_map(Family::graphics).collect(),
            colours,
            wraps: entry.has("am"),
            wraps_at_once: !entry.has("xenl"),
            wraps_back: entry.has("bw"),
            erases_in_colour: entry.has("bce") || family == Some(Family::AnsiSys),
            has_cookies: entry.number("xmc") > 0 && !is_ansi,
            ends_all_at_once: string("rmso") == string("rmul"),
            ends_lines: [contains(&string("sgr0"), &rmacs), sgr(0) != sgr(1)],
            ..Self::default()
        })
    }

    /// Returns the `TERM` that programs get.
    pub fn term(&self) -> &str {
        &self.term
    }

    /// Returns whether programs use UTF-8.
    pub fn is_utf8(&self) -> bool {
        self.code_set.is_none()
    }

    /// Returns what its Backspace sends, which is to be the erase character.
    pub fn erase(&self) -> u8 {
        match self.keys.get("kbs").map(Vec::as_slice) {
            Some(&[code]) => code,
            _ => 0x08,
        }
    }

    pub(crate) fn is_xterm(&self) -> bool {
        self.size.is_none()
    }

    /// Returns whether the code set shows something for a control.
    pub(crate) fn has_picture(&self, control: u8) -> bool {
        let shown = self
            .code_set
            .and_then(|it| decoded(Some(it), &[control]).pop());
        shown.is_some_and(|it| !it.is_control() && it != char::REPLACEMENT_CHARACTER)
    }

    pub(crate) fn pc_character(&self, code: u8) -> char {
        let mut controls = PC_CONTROLS.0.bytes().zip(PC_CONTROLS.1.chars());
        let control = controls.find(|it| it.0 == code).map(|it| it.1);
        let other = || decoded(self.pc_font, &[code]).pop();
        control.or_else(other).unwrap_or(' ')
    }
}
