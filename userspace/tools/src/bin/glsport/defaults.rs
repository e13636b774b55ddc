// SPDX-License-Identifier: MIT OR GPL-2.0

//! What `--login TYPE` implies. It is all written to the port's file, which implies nothing.

use std::path::Path;

use gls_tools::catalog::{self, argument, Terminfo};

use crate::settings::{Settings, FLOW, TABLE, TERM, TERMINAL};
use crate::{misused, note};

pub fn fill_in(settings: &mut Settings) {
    if let Some(table) = settings
        .given(&TABLE)
        .filter(|it| argument::is_device(Path::new(it)))
    {
        misused(format_args!(
            "{table} is a device, not a table; the port comes first"
        ));
    }
    let Some(term) = settings.given(&TERM).map(String::from) else {
        return;
    };
    let entry = Terminfo::find(&term);
    if !settings.is_given(&TABLE) {
        // terminfo marks a terminal's modes with suffixes, as in vt220-w.
        let names = [&term, term.split(['-', '+']).next().unwrap_or(&term)];
        let own = names.iter().find_map(|name| catalog::canonical(name).ok());
        let Some(table) = own.or(entry.as_ref().map(|it| it.name().into())) else {
            misused(format_args!(
                "no table is called {term}, and terminfo does not know it; `toe -a` lists the terminals"
            ));
        };
        settings.imply(&TABLE, &table);
    }
    let Some(entry) = entry else {
        return;
    };
    let is_other = settings
        .image()
        .is_ok_and(|it| it.profile().term != entry.name());
    if is_other && !settings.is_given(&TERMINAL) {
        settings.imply(&TERMINAL, &term);
        // Such a login could be set up before types had a meaning.
        if let Err(error) = settings.image() {
            note(format_args!(
                "warning: only the code set is used: {error:#}"
            ));
            settings.imply(&TERMINAL, "");
        }
    }
    let has_flow = settings.image().is_ok_and(|it| it.check_flow().is_ok());
    if entry.has_xon() && has_flow && !settings.is_given(&FLOW) {
        settings.imply(&FLOW, "xonxoff");
        note(format_args!(
            "a {term} relies on XON and XOFF, so they are always obeyed; `--flow none` leaves that to programs"
        ));
    }
}
