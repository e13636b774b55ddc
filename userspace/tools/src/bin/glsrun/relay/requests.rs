// SPDX-License-Identifier: MIT OR GPL-2.0

//! The relay's answers to the discipline's requests, which `glsstty` and an inner `glsrun` make.

use std::ffi::{c_int, c_long};
use std::rc::Rc;

use gls_core::euc::Modes;
use gls_core::table::Name;
use gls_core::translate::{Color, Escapes};
use gls_tools::compile;
use gls_tools::line::request::*;
use rustix::io::Errno;

use super::translation::Translation;
use super::Relay;

/// How many tables are kept, so that an inner `glsrun` can put an earlier one back.
const MAX_TABLES: usize = 64;

fn exactly<const N: usize>(argument: &[u8]) -> Result<[u8; N], Errno> {
    argument.try_into().or(Err(Errno::INVAL))
}

impl Relay<'_> {
    /// Returns the argument as the request leaves it, or as much of its start as changes.
    pub(super) fn answer(&mut self, request: u32, argument: &[u8]) -> Result<Vec<u8>, Errno> {
        let current = self
            .screen
            .translation
            .as_ref()
            .map_or(Name::NONE, |it| it.table.name());
        Ok(match request {
            GLS_LOAD => {
                let table = compile::load(argument.to_vec()).or(Err(Errno::NOEXEC))?;
                self.keep(Translation::new(table));
                Vec::new()
            }
            // The relay's tables have no budget, so none is ever in another's way.
            GLS_LIST => Vec::new(),
            GLS_CURRENT => current.as_bytes().into(),
            GLS_SELECT => {
                let name = Name::from_bytes(&exactly(argument)?);
                let found = self
                    .tables
                    .iter()
                    .find(|it| it.table.name() == name)
                    .cloned();
                if found.is_none() && !name.codeid().is_zero() {
                    return Err(Errno::NXIO);
                }
                self.select(found);
                current.as_bytes().into()
            }
            GLS_TIMEOUT => {
                let ticks = c_long::from_ne_bytes(exactly(argument)?);
                self.timeout = u32::try_from(ticks).or(Err(Errno::INVAL))?;
                Vec::new()
            }
            GLS_STATUS => self.status(),
            GLS_ESCAPES | GLS_NARROW | GLS_COLOR | GLS_FLOW => {
                let wanted = c_int::from_ne_bytes(exactly(argument)?);
                self.exchange_option(request, wanted)
                    .ok_or(Errno::INVAL)?
                    .to_ne_bytes()
                    .into()
            }
            EUC_MSAVE | EUC_MREST => {
                self.change_modes(if request == EUC_MSAVE {
                    Modes::save
                } else {
                    Modes::restore
                });
                Vec::new()
            }
            EUC_WGET => self.screen().widths_in_use().to_bytes().into(),
            _ => return Err(Errno::NOTTY),
        })
    }

    pub(super) fn keep(&mut self, translation: Rc<Translation>) {
        self.tables
            .retain(|it| it.table.name() != translation.table.name());
        self.tables.truncate(MAX_TABLES - 1);
        self.tables.insert(0, translation);
    }

    pub(super) fn select(&mut self, translation: Option<Rc<Translation>>) {
        self.keyboard.select(&mut self.device, translation.clone());
        self.screen.select(&mut self.device, translation.clone());
        self.editing.select(translation);
        if let Some(codec) = self.screen.codec() {
            self.pty.set_utf8(codec.system_is_utf8());
        }
        self.change_modes(|_| ());
    }

    pub(super) fn change_modes(&mut self, change: impl Fn(&mut Modes)) {
        self.keyboard.change_modes(&mut self.device, &change);
        self.screen.change_modes(&mut self.device, &change);
        self.editing.set_modes(self.screen.state.modes());
        self.device.forget_flow();
        self.follow_settings();
    }

    fn exchange_option(&mut self, request: u32, wanted: c_int) -> Option<c_int> {
        let Modes {
            mut options,
            mut handling,
            ..
        } = self.screen.state.modes();
        let codec = self
            .screen
            .codec()
            .map(|it| it.with(options).handled(handling));
        let code = wanted as u32;
        let switch = (code <= 1).then_some(code == 1);
        let (previous, outcome) = match request {
            GLS_ESCAPES => (
                codec.map_or(0, |it| it.escapes() as c_int),
                Escapes::from_code(code).map(|it| options.escapes = Some(it)),
            ),
            GLS_COLOR => (
                codec.map_or(0, |it| it.color() as c_int),
                Color::from_code(code).map(|it| handling.color = Some(it)),
            ),
            GLS_NARROW => (options.narrow.into(), switch.map(|it| options.narrow = it)),
            _ => (
                handling.holds_flow.into(),
                switch.map(|it| handling.holds_flow = it),
            ),
        };
        if wanted != GLS_QUERY {
            outcome?;
            self.change_modes(|modes| (modes.options, modes.handling) = (options, handling));
        }
        Some(previous)
    }

    fn status(&self) -> Vec<u8> {
        let modes = self.screen.state.modes();
        let bits = [
            (modes.conversion.input, Status::INPUT),
            (modes.conversion.output, Status::OUTPUT),
            (modes.is_saved(), Status::SAVED),
            (modes.scancode, Status::SCANCODE),
        ];
        let bits: u32 = bits
            .iter()
            .filter_map(|&(is_set, bit)| is_set.then_some(bit))
            .sum();
        let replaced = [
            self.keyboard.state.replaced().input,
            self.screen.state.replaced().output,
        ];
        let mut status = [bits, self.timeout].map(u32::to_ne_bytes).concat();
        status.extend(replaced.map(u64::to_ne_bytes).concat());
        status
    }
}
