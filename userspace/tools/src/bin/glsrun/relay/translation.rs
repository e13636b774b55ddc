// SPDX-License-Identifier: MIT OR GPL-2.0

//! A table as the relay uses it, and the core's lines that go by it.

use std::convert::Infallible;
use std::rc::Rc;

use gls_core::euc::Modes;
use gls_core::ldterm::{Ldterm, Port, Session, Termios};
use gls_core::table::Table;
use gls_core::translate::{build_index, Codec, Index, EMPTY_INDEX};
use gls_tools::compile::maps;

pub struct Translation {
    pub table: Table<Vec<u8>>,
    index: Box<Index>,
}

impl Translation {
    pub fn new(table: Table<Vec<u8>>) -> Rc<Self> {
        let mut index = Box::new(EMPTY_INDEX);
        build_index(&table, table.nls().map(maps::charset), &mut index);
        Rc::new(Self { table, index })
    }

    pub fn codec(&self) -> Codec<'_> {
        Codec::new(
            &self.table,
            self.table.nls().map(maps::charset),
            &self.index,
        )
    }
}

/// One of the core's lines, and its table.
pub struct Line {
    pub state: Ldterm<Vec<u8>>,
    pub translation: Option<Rc<Translation>>,
}

impl Line {
    pub fn new() -> Self {
        let Ok(state) = Ldterm::new(Termios::default(), |len| Ok::<_, Infallible>(vec![0; len]));
        Self {
            state,
            translation: None,
        }
    }

    pub fn codec(&self) -> Option<Codec<'_>> {
        self.translation.as_deref().map(Translation::codec)
    }

    pub fn session<'a, P: Port>(&'a mut self, port: &'a mut P) -> Session<'a, Vec<u8>, P> {
        let codec = self.translation.as_deref().map(Translation::codec);
        self.state.session(port, codec)
    }

    pub fn select(&mut self, port: &mut impl Port, translation: Option<Rc<Translation>>) {
        self.session(port).leave_table();
        self.translation = translation;
        self.session(port).enter_table();
    }

    pub fn change_modes(&mut self, port: &mut impl Port, change: impl Fn(&mut Modes)) {
        let mut modes = self.state.modes();
        change(&mut modes);
        self.session(port).set_modes(modes);
    }

    pub fn set_termios(&mut self, port: &mut impl Port, termios: Termios) {
        if termios != *self.state.termios() {
            self.session(port).set_termios(termios);
        }
    }
}
