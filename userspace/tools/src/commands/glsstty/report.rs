// SPDX-License-Identifier: MIT OR GPL-2.0

//! What `glsstty` prints.

use anyhow::{ensure, Result};
use gls_core::registry::{BUDGET, MAX_TABLES};
use gls_core::request::*;
use gls_core::table::{Color, Escapes};
use gls_tables::catalog::{self, Listing};
use gls_terminfo::Terminfo;

use crate::device::Framing;
use crate::printing::printable;
use crate::tty::claim::Role;
use crate::tty::processes::{self, Selected};
use crate::tty::{flow_shortfall, Loaded, Tty};

/// The line's state, as one `key: value` on each line.
pub fn state(line: &Tty) -> Result<String> {
    let gls = || translation(line).map_err(|errno| line.failure("read the state of", errno));
    let discipline = if line.is_relayed() {
        format!("glsrun's relay\n{}", gls()?)
    } else if line.is_attached() {
        format!("gls\n{}{}", gls()?, wire(line))
    } else {
        let remark = match Role::Run.is_claimed(line) {
            true => "glsrun's relay has this port, and translates it",
            false => "gls is not attached",
        };
        let name = line.discipline_name()?;
        format!("{name} ({remark})\n{}", wire(line))
    };
    Ok(format!("device: {line}\ndiscipline: {discipline}"))
}

fn translation(line: &Tty) -> rustix::io::Result<String> {
    let table = line.current()?.map_or("none (transparent)".into(), |name| {
        let [terminal, language] = [name.terminal(), name.language()].map(printable);
        format!("{terminal}\nlanguage: {language}")
    });
    let status = line.status()?;
    let mode = |bit, yes, no| if status.modes & bit != 0 { yes } else { no };
    let [input, output] = [GLS_MODE_INPUT, GLS_MODE_OUTPUT].map(|it| mode(it, "on", "off"));
    let saved = mode(GLS_MODE_SAVED, ", saved", "");
    let scancode = mode(GLS_MODE_SCANCODE, ", scancode", "");
    let timeout = match status.timeout {
        0 => "off".into(),
        ticks => format!("{}.{:02} s", ticks / 100, ticks % 100),
    };
    let (widths, [replaced_in, replaced_out]) = (line.widths()?, status.replaced);
    let mut text = format!(
        "table: {table}\nmodes: input {input}, output {output}{saved}{scancode}\n\
         timeout: {timeout}\neuc widths: {widths}\nreplaced: {replaced_in} in, {replaced_out} out\n"
    );
    let choices = line.choices()?;
    let window = choices.iter().find(|it| it.0 == Choice::Window && it.1 > 0);
    for &(choice, value) in &choices {
        let escapes = Escapes::from_code(value as u32).unwrap_or_default();
        let color = Color::from_code(value as u32).unwrap_or_default();
        text += &match (choice, value, window) {
            (Choice::Escapes, ..) => format!("escapes: {}\n", escapes.name()),
            (Choice::Color, ..) => format!("color: {}\n", color.name()),
            (Choice::Narrow, ..) => format!("narrow: {}\n", if value == 0 { "off" } else { "on" }),
            (Choice::Flow, 0, _) => "flow: as programs set it\n".into(),
            (Choice::Flow, _, None) => "flow: xonxoff\n".into(),
            (Choice::Flow, _, Some((_, most))) => {
                format!("flow: xonxoff, with at most {most} bytes ahead of the wire\n")
            }
            (Choice::ByteDelay, 1.., _) => format!("output delay: {value} ms\n"),
            (Choice::LineDelay, 1.., _) => format!("output line delay: {value} ms\n"),
            _ => continue,
        };
    }
    if !line.is_relayed() {
        let flags = line.line_flags()?;
        text += match (flags & GLS_LINE_PORT, flags & GLS_LINE_PORT_TABLE) {
            (0, _) => "at a hangup: gls is detached\n",
            (_, 0) => "at a hangup: the port's own table comes back\n",
            _ => "at a hangup: this table stays\n",
        };
        text.extend(flow_shortfall(flags).map(|it| format!("flow control: {it}\n")));
    }
    Ok(text)
}

/// A port's speed and framing, and what its driver has seen go wrong.
fn wire(port: &Tty) -> String {
    let settings = port.settings().map(|settings| {
        let (speed, framing) = (settings.output_speed(), Framing::of(&settings).character);
        let handshake = if port.has_rtscts() {
            ", with RTS/CTS"
        } else {
            ""
        };
        format!("speed: {speed}\nframing: {framing}{handshake}\n")
    });
    let errors = port
        .errors()
        .map(|counts| errors(&port.to_string(), counts));
    settings.unwrap_or_default() + &errors.unwrap_or_default()
}

fn errors(port: &str, counts @ [framing, parity, overrun]: [u32; 3]) -> String {
    let identify = format!("`glsstty -F {port} --identify` looks for the device's");
    let causes = [
        format!("another speed, or other data bits; {identify}"),
        format!("another parity, or a noisy cable; {identify}"),
        "input that comes faster than it is read; use RTS/CTS, or a lower speed".into(),
    ];
    let causes = causes.iter().zip(counts).filter(|it| it.1 != 0);
    let causes = String::from_iter(causes.map(|it| format!("likely cause: {}\n", it.0)));
    format!("errors: {framing} framing, {parity} parity, {overrun} overrun\n{causes}")
}

/// The registry, least recently used first.
pub fn loaded(tables: &[Loaded]) -> String {
    let mut text = format!(
        "{:<20} {:<14} {:>5} {:>5}  {:<31}  SELECTED ON\n",
        "TABLE", "LANGUAGE", "BYTES", "LINES", "CODEID"
    );
    let selected = processes::lines_with_tables();
    for table @ Loaded { name, size, lines } in tables {
        let [terminal, language] = [name.terminal(), name.language()].map(printable);
        let id = format!("{:x}:{:x}", name.codeid().device, name.codeid().inode);
        let names = lines_of(table, &selected);
        let row = format!("{terminal:<20} {language:<14} {size:>5} {lines:>5}  {id:<31}  {names}");
        text += &format!("{}\n", row.trim_end());
    }
    let used: usize = tables.iter().map(|table| table.size).sum();
    text + &format!(
        "{} of {MAX_TABLES} tables, {used} of {BUDGET} bytes\n",
        tables.len()
    )
}

/// Names the lines that hold `table`, of those that are `selected`, and counts the others.
pub fn lines_of(table: &Loaded, selected: &[Selected]) -> String {
    let named = selected.iter().filter(|it| it.table == table.name.codeid());
    let mut names: Vec<_> = named.map(|it| it.line.clone()).collect();
    let others = match rustix::process::geteuid().is_root() {
        true => "that will have it again after a hangup, or that /proc does not show",
        false => "that only root can name",
    };
    if let more @ 1.. = (table.lines as usize).saturating_sub(names.len()) {
        names.push(format!("{more} {others}"));
    }
    names.join(", ")
}

/// The built-in tables, each followed by its other names. Every line starts with a name.
pub fn names() -> String {
    let mut list = String::new();
    for table in catalog::names() {
        list += &line(table.name, &table.description());
        for alias in &table.aliases {
            list += &line(alias, &format!("same as {}", table.name));
        }
    }
    list
}

fn line(name: &str, text: &str) -> String {
    format!("{name:<23} {text}").trim_end().to_owned() + "\n"
}

/// A line for each table and each type of terminal that has `word` in a name or its description.
pub fn sets(word: &str) -> Result<String> {
    let letters = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
    let has_word = |text: &&str| letters(text).contains(&letters(word));
    let describe = |table: &Listing| {
        let (name, description) = (table.name, &*table.description());
        if [name, description].iter().any(has_word) {
            return Some(line(name, description));
        }
        let alias = table.aliases.iter().copied().find(has_word)?;
        Some(line(name, &format!("{description}; also called {alias}")))
    };
    let mut list: String = catalog::names().into_iter().filter_map(describe).collect();
    let named = Terminfo::read(word)?;
    let mut types = if word.is_empty() {
        Vec::new()
    } else {
        Terminfo::all()
    };
    // A + marks a part of other entries.
    types.retain(|it| {
        !it.name().contains('+') && [it.name(), it.description()].iter().any(has_word)
    });
    types.extend(named.filter(|it| types.iter().all(|other| other.name() != it.name())));
    for entry in types
        .iter()
        .filter(|it| catalog::canonical(it.name()).is_err())
    {
        list += &line(
            entry.name(),
            &format!("a terminal: {}", printable(entry.description())),
        );
    }
    const TERMINALS: &str = "`toe -a` lists the terminals, each of which is a table too";
    ensure!(
        !list.is_empty(),
        "no table has {word:?} in a name or its description; {TERMINALS}"
    );
    if word.is_empty() {
        list += &format!(
            "\n`glsstty --list WORD` searches these and their other names.\n{TERMINALS}.\n"
        );
    }
    Ok(list)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_kind_of_error_has_its_cause() {
        let shown = |counts| super::errors("port", counts);
        assert_eq!(shown([0; 3]), "errors: 0 framing, 0 parity, 0 overrun\n");
        assert!(shown([7, 0, 0])
            .contains("7 framing, 0 parity, 0 overrun\nlikely cause: another speed"));
        assert!(shown([0, 1, 0]).contains("cause: another parity"));
        assert!(shown([0, 0, 2]).contains("2 overrun\nlikely cause: input that comes faster"));
    }
}
