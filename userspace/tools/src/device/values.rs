// SPDX-License-Identifier: MIT OR GPL-2.0

//! The kinds of value that a setting can have, as they are typed and shown.

use std::path::PathBuf;

use gls_core::translate::{Color, Escapes, Handling};

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    /// The device's XON and XOFF are obeyed and never read, whatever programs ask for.
    XonXoff,
    RtsCts,
    /// XON and XOFF are left to programs.
    None,
}

/// What the keys are, under `--as`, that send one control character.
#[derive(Clone, Copy, PartialEq)]
pub enum Controls {
    Arrows,
    Themselves,
}

/// A value, or the rest of a sentence that starts with the text that is none.
pub type Parsed<T> = Result<Option<T>, String>;

pub enum Kind<T> {
    /// With a way to parse it, and one to show it.
    Text(fn(&str) -> Parsed<T>, fn(&T) -> String),
    /// One of a few words, in any letter case.
    Words(fn() -> Vec<(&'static str, T)>),
}

impl<T: PartialEq> Kind<T> {
    fn words(&self) -> Vec<(&'static str, T)> {
        match self {
            Self::Text(..) => Vec::new(),
            Self::Words(list) => list(),
        }
    }

    /// Lists its values, if they are few.
    pub fn names(&self) -> Vec<&'static str> {
        self.words().iter().map(|it| it.0).collect()
    }

    pub fn parse(&self, text: &str) -> Parsed<T> {
        if let Self::Text(parse, _) = self {
            return parse(text);
        }
        let mut words = self.words().into_iter();
        let found = words.find(|it| it.0.eq_ignore_ascii_case(text));
        let fault = format!("is not {}", self.names().join(" or "));
        or_say(found.map(|it| it.1), &fault)
    }

    pub fn show(&self, value: &T) -> String {
        if let Self::Text(_, show) = self {
            return show(value);
        }
        let found = self.words().into_iter().find(|it| it.1 == *value);
        found.map_or("", |it| it.0).into()
    }
}

const fn plain<T: ToString>(parse: fn(&str) -> Parsed<T>) -> Kind<T> {
    Kind::Text(parse, T::to_string)
}

fn or_say<T>(value: Option<T>, fault: &str) -> Parsed<T> {
    value.map(Some).ok_or_else(|| fault.into())
}

pub const TABLE: Kind<PathBuf> =
    Kind::Text(|it| Ok(Some(it.into())), |it| it.display().to_string());

pub const NAME: Kind<String> = plain(|text| Ok(Some(text.into())));

pub const TYPE: Kind<String> = plain(|text| {
    let is_allowed = |c: char| c.is_alphanumeric() || "+._-".contains(c);
    let is_type = text.starts_with(char::is_alphanumeric) && text.chars().all(is_allowed);
    or_say(
        is_type.then(|| text.into()),
        "is not a terminal type, such as vt220",
    )
});

pub const SPEED: Kind<u32> = plain(|text| {
    let speed = text.parse().ok().filter(|&it| it > 0);
    or_say(speed, "is not a number of bits per second, such as 9600")
});

pub const DELAY: Kind<u16> = plain(|text| {
    let delay = text.parse().ok().filter(|&it| it <= Handling::MAX_PACE);
    or_say(delay, "is not a whole number of milliseconds up to 10000")
});

pub const FRAMING: Kind<String> = plain(|text| {
    let text = text.to_ascii_uppercase();
    let is_framing = matches!(
        text.as_bytes(),
        [b'5'..=b'8', b'N' | b'E' | b'O', b'1' | b'2']
    );
    or_say(is_framing.then_some(text), "is not like 8N1 or 7E2")
});

pub const SWITCH: Kind<()> = Kind::Text(
    |text| match text.to_ascii_lowercase().as_str() {
        "yes" | "true" | "on" | "1" => Ok(Some(())),
        "no" | "false" | "off" | "0" => Ok(None),
        _ => Err("is neither yes nor no".into()),
    },
    |()| "yes".into(),
);

pub const ESCAPES: Kind<Escapes> =
    Kind::Words(|| Escapes::ALL.iter().map(|&it| (it.name(), it)).collect());

pub const COLOR: Kind<Color> =
    Kind::Words(|| Color::ALL.iter().map(|&it| (it.name(), it)).collect());

pub const FLOW: Kind<Flow> = Kind::Words(|| {
    use Flow::*;
    vec![("none", None), ("rtscts", RtsCts), ("xonxoff", XonXoff)]
});

pub const CONTROLS: Kind<Controls> = Kind::Words(|| {
    vec![
        ("arrows", Controls::Arrows),
        ("controls", Controls::Themselves),
    ]
});
