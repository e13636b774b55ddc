// SPDX-License-Identifier: MIT OR GPL-2.0

//! codesio's own language, which codesio(5) describes. This file splits a source into entries, and
//! follows their includes.

mod builder;
mod fields;
mod statement;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use builder::{Builder, Section};
use statement::Statement;

use super::cursor::{number, quote, strip, Cursor};
use super::{statements, Entry, Lookup, Place, Result, Wanted, MAX_INCLUDE_DEPTH, MAX_MAPPINGS};
use crate::compile::Codeset;

/// The lines of one entry.
struct Body<'a> {
    name: &'a str,
    place: Place,
    /// A statement is several times the size of its text, so it is kept only once it is used.
    lines: Vec<(Cursor<'a>, OnceCell<Statement<'a>>)>,
}

/// Every entry, by its name in lower case.
type Entries<'a> = HashMap<String, Body<'a>>;

/// Whether some line is one that no other format has.
pub(super) fn recognise(text: &str) -> bool {
    statements(text).any(|line| is_include(line) || strip(line.rest, "U+").is_some())
}

/// Whether the lines are an entry that has a directive, an include or many mappings. In a chart with
/// tabs, the rows for `-` and `=` may pass for mappings.
pub(super) fn is_most_of<'a>(mut lines: impl Iterator<Item = Cursor<'a>>) -> bool {
    if lines.next().is_none_or(|line| line.at_quote()) {
        return false;
    }
    let (mut mappings, mut others) = (0, 0);
    for line in lines {
        match statement::parse(line) {
            Ok(Statement::Edit(_)) if !line.rest.starts_with('.') => mappings += 1,
            Ok(_) => return true,
            Err(_) => others += 1,
        }
    }
    10 * mappings > others
}

pub(super) fn read(
    text: &str,
    wanted: Wanted<'_>,
    system: Option<&Codeset>,
    lookup: Lookup,
) -> Result<Entry> {
    let entries = parse(text)?;
    let (Wanted::Named(name) | Wanted::Main(name)) = wanted;
    let body = match (find(&entries, name, Place::START), wanted) {
        (Err(_), Wanted::Main(_)) => main_entry(&entries)?,
        (found, _) => found?,
    };
    let mut warnings = Vec::new();
    if body.lines.is_empty() {
        let name = quote(body.name);
        // Any line of a file in some other format passes for a header.
        let is_number = body.name.len() >= 4 && body.name.chars().all(|c| c.is_ascii_hexdigit());
        let is_foreign = entries.values().all(|it| it.lines.is_empty()) && entries.len() > 1;
        if matches!(wanted, Wanted::Main(_)) || is_number && is_foreign {
            return Err(body.place.error(format!(
                "{name} maps nothing, and the file is in no format that codesio(5) lists"
            )));
        }
        let cause = format!("entry {name} maps nothing, so its table is plain ASCII");
        warnings.push(body.place.error(cause));
    }
    let mut builder = Builder::default();
    builder.system = system;
    add_entry(&mut builder, &entries, &[body], &mut HashSet::new())?;
    Ok(Entry {
        codeset: builder.finish(lookup)?,
        place: body.place,
        warnings,
    })
}

/// Adds the last entry of `chain`, which the others include. `included` has the header line of each
/// entry that a section has included.
fn add_entry<'a>(
    builder: &mut Builder<'a>,
    entries: &Entries<'a>,
    chain: &[&Body<'a>],
    included: &mut HashSet<(usize, Section)>,
) -> Result<()> {
    let section = builder.section;
    for (line, parsed) in &chain[chain.len() - 1].lines {
        builder.place = line.place;
        builder.spend(1)?;
        let statement = match parsed.get() {
            Some(statement) => statement,
            None => statement::parse(*line).map(|it| parsed.get_or_init(|| it))?,
        };
        let body = match statement {
            Statement::Include(name) => find(entries, name, line.place)?,
            Statement::Edit(edit) => {
                edit(builder)?;
                continue;
            }
        };
        let longer = [chain, &[body]].concat();
        if let Some(start) = chain.iter().position(|outer| outer.place == body.place) {
            let names = Vec::from_iter(longer[start..].iter().map(|it| quote(it.name)));
            return Err(line.error(format!("include cycle: {}", names.join(" includes "))));
        }
        if chain.len() > MAX_INCLUDE_DEPTH {
            let cause =
                format!("includes nest too deep: the limit on depth is {MAX_INCLUDE_DEPTH}");
            return Err(line.error(cause));
        }
        if included.insert((body.place.line, builder.section)) {
            add_entry(builder, entries, &longer, included)?;
        }
    }
    builder.section = section;
    Ok(())
}

/// Returns the one entry that no other includes.
fn main_entry<'e, 'a>(entries: &'e Entries<'a>) -> Result<&'e Body<'a>> {
    let lines = entries.values().flat_map(|body| &body.lines);
    let includes = lines.filter(|it| is_include(it.0));
    let included =
        HashSet::<_>::from_iter(includes.filter_map(|it| match statement::parse(it.0) {
            Ok(Statement::Include(name)) => Some(name.to_lowercase()),
            _ => None,
        }));
    let free = entries.iter().filter(|(name, _)| !included.contains(*name));
    let mut free: Vec<_> = free.map(|(_, body)| body).collect();
    free.sort_by_key(|body| (body.lines.is_empty(), body.place.line));
    match free[..] {
        [first, second, ..] if !second.lines.is_empty() => Err(second.place.error(format!(
            "the file has {} and {}; compile the entry that you want with codesio -c",
            quote(first.name),
            quote(second.name)
        ))),
        [first, ..] => Ok(first),
        [] => Err(Place::START.error("each entry is included by another")),
    }
}

/// Lists the name and the description of each entry.
pub fn headers(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let headers = statements(text).filter(|line| is_header(*line) == Ok(true));
    headers.map(|mut line| (line.word(), line.rest))
}

fn find<'e, 'a>(entries: &'e Entries<'a>, name: &str, place: Place) -> Result<&'e Body<'a>> {
    entries.get(&name.to_lowercase()).ok_or_else(|| {
        let mut bodies: Vec<_> = entries.values().collect();
        bodies.sort_by_key(|body| body.place.line);
        let mut names: Vec<_> = bodies.iter().take(12).map(|it| quote(it.name)).collect();
        if bodies.len() > names.len() {
            names.push("and more".into());
        }
        let (name, names) = (quote(name), names.join(", "));
        place.error(format!("there is no entry {name}; the file has {names}"))
    })
}

fn parse(text: &str) -> Result<Entries<'_>> {
    let mut entries = Entries::new();
    let mut current = None;
    for mut line in statements(text) {
        let place = line.place;
        if is_header(line)? {
            let name = line.word();
            if let Some(earlier) = entries.get(&name.to_lowercase()) {
                let (name, line) = (quote(name), earlier.place.line);
                return Err(place.error(format!("entry {name} is already on line {line}")));
            }
            current = Some(entries.entry(name.to_lowercase()).or_insert(Body {
                name,
                place,
                lines: Vec::with_capacity(1),
            }));
        } else {
            statement::parse(line)?;
            let homeless = "this line is in no entry; start one with a line that holds its name";
            let body = current.as_mut().ok_or_else(|| place.error(homeless))?;
            // One line past the limit is enough to have the entry refused, should it be used.
            if body.lines.len() <= MAX_MAPPINGS {
                body.lines.push((line, OnceCell::new()));
            }
        }
    }
    Ok(entries)
}

fn is_include(mut line: Cursor<'_>) -> bool {
    line.eat("include") && (line.at_quote() || line.word().is_empty())
}

/// Any name may open an entry, so a mistyped statement could pass for a header and silently end the
/// entry above it. Lines that look like one are therefore errors.
fn is_header(line: Cursor<'_>) -> Result<bool> {
    const ANY_LINE: &str = "an entry's name, a value such as U+00E9, include or a directive";
    let mut rest = line;
    let word = rest.word();
    let is_value = line.at_quote() || strip(word, "U+").or(strip(word, "0x")).is_some();
    if is_value || word.starts_with('.') || is_include(line) {
        return Ok(false);
    }
    let is_slip = || strsim::osa_distance(&word.to_lowercase(), "include") <= 2;
    if rest.at_quote() && word.len() < 10 && is_slip() {
        return Err(line.expected("include"));
    }
    if word.eq_ignore_ascii_case("timeout") && statement::directive(line).is_ok() {
        return Err(line.error("a directive starts with a dot: write .timeout"));
    }
    if fields::columns(&mut { rest }).is_ok() || (number(word).is_some() && rest.at_quote()) {
        return Ok(false);
    }
    match word.starts_with(char::is_alphanumeric) || word.starts_with('_') {
        true => Ok(true),
        false => Err(line.expected(ANY_LINE)),
    }
}
