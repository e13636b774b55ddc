// SPDX-License-Identifier: MIT OR GPL-2.0

//! Code sets by name: those in `tables/`, and those derived from terminfo.

mod builtin;
pub mod iconv;
mod listed;
mod printer;
pub mod probe;
mod spelling;
mod standard;
pub(crate) mod terminal;
pub(crate) mod translit;

use std::fmt::Display;

use anyhow::{anyhow, Result};
use gls_terminfo::{models, Terminfo};
use listed::Definition;
pub use listed::{canonical, listing, names, refused, Listing};
use printer::Family;

use crate::compile::{control_of, hash, Action, CodeId, Codeset, Layer, Meaning, Model};
use crate::source::{self, Entry, Wanted};

pub(crate) const UTF8: &str = "utf-8";
/// The device number in a named table's codeid: "gls", above the 32 bits that real devices use.
const NAMED_DEVICE: u64 = 0x676c73 << 32;

/// Says that `name` exists, but that no table can express it.
pub(crate) fn refusal(name: &str, reason: impl Display) -> anyhow::Error {
    anyhow!("{name} is not supported: {reason:#}")
}

/// Reads a source, which may build on any named table.
pub fn read_source(
    text: &[u8],
    wanted: Wanted<'_>,
    system: Option<&Codeset>,
) -> Result<Entry, source::Error> {
    source::read(text, wanted, system, &|name| {
        let (name, spells_out) = translit::without_translit(name.as_ref());
        let mut model = Model {
            system: system.cloned(),
            ..Model::default()
        };
        describe(&name.to_string_lossy(), &mut model)?;
        if spells_out {
            translit::spell_out(&mut model.device)?;
        }
        Ok(model.device)
    })
}

fn codeset(name: &str) -> Result<Codeset> {
    let own = canonical(name)?;
    let layer = match listing(&own).map(|it| &it.definition) {
        Some(Definition::Source(text, _)) => {
            return Ok(read_source(text.as_bytes(), Wanted::Named(&own), None)?.codeset)
        }
        Some(Definition::Iconv(fields)) => standard::parse(fields),
        Some(Definition::Refused(reason)) => return Err(refusal(name, reason)),
        None => probe::ask(&own).ok_or_else(|| refusal(name, standard::TOO_LARGE))?,
    };
    Ok(source::with_defaults(Codeset::stateless(layer), None, None))
}

/// Returns the own name of the programs' code set, and its mappings unless it is UTF-8.
pub fn system(name: &str) -> Result<(String, Option<Codeset>)> {
    let own = canonical(name).map_err(|unknown| match Terminfo::find(name) {
        Some(_) => anyhow!("{name} is a type of terminal, not a code set; for programs that were written for one, give glsrun `--as {name}`"),
        None => unknown,
    })?;
    let mut set = (own != UTF8).then(|| codeset(name)).transpose()?;
    if let (Some(set), "dec-mcs") = (&mut set, &own[..]) {
        // VMS sends 8-bit controls, which many of today's terminals show as text.
        let introducer = Meaning::new("\x1b[", Action::NONE);
        set.layers[0].inputs.insert(vec![0x9b], introducer);
    }
    Ok((own, set.map(for_programs)))
}

/// Adapts a home computer's set, whose keys and screen differ, to programs, which read and write
/// the same codes. Other sets stay as they are.
pub(crate) fn for_programs(mut set: Codeset) -> Codeset {
    let [layer] = &mut set.layers[..] else {
        return set;
    };
    let is_kept = |bytes: &[u8], text: &str| {
        text.chars().count() == 1 && !bytes.is_empty() || control_of(bytes, text).is_some()
    };
    (layer.inputs).retain(|bytes, it| !it.is_defined() || is_kept(bytes, &it.text()));
    layer.outputs.retain(|text, bytes| is_kept(bytes, text));
    // What can only be typed can now be written too, and so can a carriage return.
    let keys = layer.clone();
    for (bytes, meaning) in keys.defined() {
        if let Some(c) = meaning.single_char() {
            layer.map(bytes, c);
        }
    }
    let typed = keys.defined().into_iter().find(|it| it.1.text() == "\n");
    if let Some(newline) = typed.map(|it| it.0).or(keys.outputs.get("\n")) {
        layer.outputs.entry("\r".into()).or_insert(newline.clone());
    }
    set
}

/// Gives `model`, which has its system's side, the device in code set `name` or of that type.
///
/// The terminal name is the device's own, and the codeid depends on that and the language alone.
pub(crate) fn describe(name: &str, model: &mut Model) -> Result<()> {
    let mut kind = None;
    if let Some((family, sets)) = Family::of(name) {
        (model.terminal, model.device) = family.with(sets).map_err(|it| refusal(name, it))?;
    } else if let Err(unknown) = canonical(name) {
        let entry = Terminfo::read(name)?.ok_or(unknown)?;
        let ascii = Codeset::stateless(Layer::default().with_ascii());
        let own = entry.model().and_then(models::Known::code_set);
        (model.terminal, model.device) = (entry.name().into(), own.map_or(Ok(ascii), codeset)?);
        terminal::fit(model, &entry)?;
        kind = Some("terminfo");
    } else {
        (model.terminal, model.device) = (canonical(name)?, codeset(name)?);
    }
    let names = [&*model.terminal, &model.language].into_iter().chain(kind);
    model.codeid = CodeId {
        device: NAMED_DEVICE,
        inode: digest(&Vec::from_iter(names)),
    };
    Ok(())
}

/// Returns what to add to the message if the table `name` is too large.
pub(crate) fn how_to_shrink(name: &str) -> &'static str {
    Family::of(name).map_or("", |_| "; leave a set out")
}

/// A number for some names, for a codeid.
pub(crate) fn digest(names: &[&str]) -> u64 {
    hash(names.iter().flat_map(|name| name.bytes().chain([0])))
}
