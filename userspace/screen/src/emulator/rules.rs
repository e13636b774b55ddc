// SPDX-License-Identifier: MIT OR GPL-2.0

//! terminfo, read backwards: from each string that a type obeys to its capability and its parameters.
//!
//! Each template is expanded for all the parameters that it can have. So whatever arithmetic an
//! address goes through, none has to be undone.

use std::collections::BTreeMap;
use std::ops::Bound::{Included, Unbounded};

use gls_terminfo::commands::{Family, Tail};
use gls_terminfo::{Template, Terminfo};

use super::ESC;

/// The strings with no parameters. Of two that are the same, the earlier has the wider meaning.
const PLAIN: &str =
    "ind ri cr cub1 cud1 cuf1 cuu1 home ht cbt bel el ed el1 clear ll nel dch1 dl1 \
    ich1 il1 hts tbc sc rc smir rmir smam rmam cnorm civis cvvis mc5 mc0 smacs rmacs";
/// Those that change attributes, after `sgr`.
const MARKING: &str = "sgr0 rmso rmul ritm op rev smso smul bold dim blink invis sitm prot";
/// Those that may be made of others, or are only to be kept from showing.
const OTHERS: &str = "dsl flash mc4 smkx rmkx smcup rmcup smdc rmdc smln rmln smm rmm smxon rmxon \
    enacs ip uc oc mgc dclk rmclk is1 is2 is3 rs1 rs2 rs3";
/// Those whose parameter is a count, a row or a column.
const COUNTED: &str = "hpa vpa cub cud cuf cuu dch dl ech ich il indn rin";
/// An ANSI type's control sequence for one of these is left to the xterm only if it ends as there,
/// for the parameters 4 and 6. For any other capability it always is.
const ENDINGS: [(&str, &[&str]); 21] = [
    ("cup", &["[5;7H", "[5;7f"]),
    ("csr", &["[5;7r"]),
    ("hpa", &["[5G", "[5`"]),
    ("vpa", &["[5d"]),
    ("home", &["[H"]),
    ("el", &["K"]),
    ("ed", &["J"]),
    ("ech", &["X"]),
    ("indn", &["S"]),
    ("rin", &["T"]),
    ("smir", &["[4h"]),
    ("rmir", &["[4l"]),
    ("smam", &["?7h"]),
    ("rmam", &["?7l"]),
    ("cnorm", &["?25h"]),
    ("civis", &["?25l"]),
    ("sc", &["[s"]),
    ("rc", &["[u"]),
    ("clear", &[]),
    ("cvvis", &[]),
    ("dsl", &[]),
];
/// Programs address cells beyond the screen, to find its edge.
const MAX_PLACE: [usize; 2] = [96, 160];
/// Stands for a parameter that is a text.
const TEXT: usize = 987_654_321;

#[derive(Clone)]
pub(super) struct Rule {
    /// A capability's name, or a word of [`gls_terminfo::commands`].
    pub(super) meaning: &'static str,
    pub(super) numbers: [usize; 2],
    pub(super) tail: Tail,
}

#[derive(Default)]
pub(crate) struct Rules {
    by_start: BTreeMap<Vec<u8>, Rule>,
    /// A bit for each byte that one starts with.
    firsts: [u64; 4],
}

impl Rules {
    pub(crate) fn new(entry: Option<&Terminfo>, family: Option<Family>) -> Self {
        let mut rules = Self::default();
        for (meaning, number, start, tail) in family.into_iter().flat_map(Family::commands) {
            // Only a label's number counts.
            rules.insert(
                start,
                meaning,
                [number * usize::from(meaning == "pln"), 0],
                tail,
            );
        }
        if let Some(entry) = entry {
            rules.add_entry(entry);
        }
        rules
    }

    fn add_entry(&mut self, entry: &Terminfo) {
        let is_ansi = entry.is_ansi();
        let has_own_lines = entry
            .lines()
            .any(|(_, name, code)| name == b'q' && code != name)
            && !entry.string("smacs").ends_with(b"m");
        let mut add = |name: &'static str, all: &mut dyn Iterator<Item = [usize; 2]>| {
            let is_own_shift = matches!(name, "smacs" | "rmacs") && has_own_lines;
            let is_own = |it: &&Template| {
                !is_ansi || is_own_shift || !is_left_to_xterm(name, &it.unpadded(&[4, 6]))
            };
            let Some(template) = entry.template(name).filter(is_own) else {
                return;
            };
            let takes = |numbers: [usize; 2]| match name {
                "sgr" => Vec::from_iter((0..9).map(|bit| (numbers[0] >> bit) & 1)),
                _ => numbers.into(),
            };
            for numbers in all {
                self.add(template.unpadded(&takes(numbers)), name, numbers);
            }
        };
        let pairs = |[rows, columns]: [usize; 2]| {
            (0..rows).flat_map(move |row| (0..columns).map(move |column| [row, column]))
        };
        let size = ["lines", "cols"].map(|it| (entry.number(it) as usize).clamp(24, 250));
        let singles = |count: usize| (0..count).map(|it| [it, 0]);
        let plain = |names: &'static str| names.split_whitespace();

        plain(PLAIN).for_each(|name| add(name, &mut singles(1)));
        add("cup", &mut pairs(size));
        add("csr", &mut pairs([size[0]; 2]));
        plain(COUNTED).for_each(|name| add(name, &mut singles(size[1] + 1)));
        add("cup", &mut pairs(MAX_PLACE));
        // The fewest attributes that give a string are what it means, and bold is the last resort.
        let mut sets = Vec::from_iter(singles(
            512 * usize::from(entry.expanded("sgr", &[]).is_some()),
        ));
        sets.sort_by_key(|it| (it[0].count_ones(), it[0] & 0b10_0001));
        add("sgr", &mut sets.into_iter());
        plain(MARKING).for_each(|name| add(name, &mut singles(1)));
        for name in ["setaf", "setab", "setf", "setb"] {
            add(
                name,
                &mut singles((entry.number("colors") as usize).min(256)),
            );
        }
        plain(OTHERS).for_each(|name| add(name, &mut singles(1)));

        self.add_repetition(entry);
        self.add_texts(entry, size[1]);
        if !is_ansi && !self.find(b"\x1b[").1 {
            // Some programs send colours whatever the type is.
            self.insert(b"\x1b[".into(), "", [0; 2], Tail::Final);
        }
    }

    /// Most types' `rep` starts with the character, which is then simply text.
    fn add_repetition(&mut self, entry: &Terminfo) {
        let is_standard =
            |it: &Template| entry.is_ansi() && it.unpadded(&[b'x'.into(), 5]) == b"x\x1b[4b";
        let Some(template) = entry.template("rep").filter(|it| !is_standard(it)) else {
            return;
        };
        for (code, count) in (b' '..=b'~').flat_map(|code| (1..=132).map(move |it| (code, it))) {
            let bytes = template.unpadded(&[code.into(), count]);
            match bytes.split_first() {
                Some((&first, rest)) if first == code => {
                    self.add(rest.into(), "again", [count - 1, 0])
                }
                _ => self.add(bytes, "rep", [code.into(), count]),
            }
        }
    }

    /// Adds the strings that a text follows.
    fn add_texts(&mut self, entry: &Terminfo, width: usize) {
        let digits = TEXT.to_string().into_bytes();
        let keys = ["pfx", "pfkey", "pfloc"].map(|name| (0..=48).map(move |it| (name, it)));
        let labels = (1..=entry.number("nlab").clamp(8, 16) as usize).map(|it| ("pln", it));
        for (name, number) in keys.into_iter().flatten().chain(labels) {
            let bytes = entry.expanded(name, &[number, TEXT]).unwrap_or_default();
            let text = bytes.windows(digits.len()).rposition(|it| it == digits);
            // ANSI.SYS's are left to the parser, which drops them: they are how a board plants a command.
            let text = text.filter(|_| !bytes.ends_with(b"\"p"));
            let Some(at) = text.filter(|_| self.measure(&bytes) != Some(bytes.len())) else {
                continue;
            };
            let (start, end) = (&bytes[..at], &bytes[at + digits.len()..]);
            if !end.is_empty() {
                self.insert(start.into(), name, [number, 0], Tail::Until(end.into()));
                continue;
            }
            // With no end, the text's length comes before it.
            for len in 1..=80usize {
                let mut start = entry.expanded(name, &[number, len]).unwrap_or_default();
                start.truncate(start.len().saturating_sub(len.to_string().len()));
                self.insert(start, name, [number, 0], Tail::Bytes(len));
            }
        }
        // A title's string ends in its own way.
        let is_title = entry.string("tsl").starts_with(b"\x1b]");
        let Some(end) = entry.expanded("fsl", &[]).filter(|_| !is_title) else {
            return;
        };
        for start in (0..width).filter_map(|column| entry.expanded("tsl", &[column])) {
            self.insert(start, "tsl", [0; 2], Tail::Until(end.clone()));
        }
    }

    /// Adds a string, unless it is text, does what others in a row do, or is among a command's arguments.
    fn add(&mut self, bytes: Vec<u8>, meaning: &'static str, numbers: [usize; 2]) {
        let is_plain = bytes.iter().all(|it| (b' '..b'~').contains(it));
        let is_argument = self.longest(&bytes).is_some() && self.measure(&bytes).is_none();
        if !is_plain && !is_argument && !self.knows(&bytes) {
            self.insert(bytes, meaning, numbers, Tail::Bytes(0));
        }
    }

    /// Returns whether `bytes` are nothing but whole commands.
    pub(crate) fn knows(&self, mut bytes: &[u8]) -> bool {
        while let Some(len) = self.measure(bytes) {
            bytes = &bytes[len..];
        }
        bytes.is_empty()
    }

    fn insert(&mut self, start: Vec<u8>, meaning: &'static str, numbers: [usize; 2], tail: Tail) {
        let Some(first) = start.first().map(|&it| usize::from(it)) else {
            return;
        };
        self.firsts[first / 64] |= 1 << (first % 64);
        let rule = Rule {
            meaning,
            numbers,
            tail,
        };
        // terminfo has 0x80 for NUL, and programs send either.
        if start[1..].contains(&0x80) {
            let with_nuls = start.iter().map(|&it| if it == 0x80 { 0 } else { it });
            self.by_start
                .entry(with_nuls.collect())
                .or_insert(rule.clone());
        }
        self.by_start.entry(start).or_insert(rule);
    }

    #[inline]
    pub(super) fn may_start(&self, byte: u8) -> bool {
        (self.firsts[usize::from(byte / 64)] >> (byte % 64)) & 1 != 0
    }

    /// Returns the rule that starts with just these bytes, and whether one starts with more.
    pub(super) fn find(&self, bytes: &[u8]) -> (Option<&Rule>, bool) {
        let later = self.by_start.range::<[u8], _>((Included(bytes), Unbounded));
        let mut later = later.take_while(|it| it.0.starts_with(bytes)).peekable();
        (
            later.next_if(|it| it.0 == bytes).map(|it| it.1),
            later.next().is_some(),
        )
    }

    fn longest(&self, bytes: &[u8]) -> Option<(usize, &Rule)> {
        (1..=bytes.len())
            .rev()
            .find_map(|len| Some((len, self.by_start.get(&bytes[..len])?)))
    }

    /// Returns the length of the command that `bytes` start with, if it is whole.
    fn measure(&self, bytes: &[u8]) -> Option<usize> {
        let (len, rule) = self.longest(bytes)?;
        (len..=bytes.len()).find(|&end| rule.tail.arguments(&bytes[len..end]).is_some())
    }

    /// Returns `bytes` without their commands.
    pub(super) fn text_of(&self, mut bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        while let [first, rest @ ..] = bytes {
            let sequence = || {
                let parameters = bytes.strip_prefix(b"\x1b[")?;
                Some(parameters.iter().position(|&it| it >= 0x40)? + 3)
            };
            let len = self.measure(bytes).or_else(sequence);
            text.extend(Some(first).filter(|_| len.is_none()));
            bytes = len.map_or(rest, |len| &bytes[len..]);
        }
        text
    }
}

/// Returns whether an ANSI type's string is one that the xterm is to obey as it stands.
fn is_left_to_xterm(name: &str, bytes: &[u8]) -> bool {
    let is_several = bytes.iter().skip(1).any(|&it| it < b' ' || it == 0x9b);
    let endings = ENDINGS.iter().find(|it| it.0 == name).map(|it| it.1);
    let is_standard = endings.is_none_or(|all| all.iter().any(|it| bytes.ends_with(it.as_bytes())));
    match bytes {
        _ if is_several => true,
        [ESC, b'[', ..] => is_standard || bytes.ends_with(b"m"),
        [ESC, b'(' | b')' | b'P' | b']', _, ..] | [0x0e | 0x0f | 0x80..=0xff, ..] => true,
        // They would lose their other uses.
        b"\r" | b"\n" | b"\x08" | b"\t" | b"\x07" | b"\x1b7" | b"\x1b8" | b"\x1bc" => true,
        b"\x1bM" | b"\x1bD" => name != "dl1" && name != "dch1",
        _ => false,
    }
}
