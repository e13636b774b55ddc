// SPDX-License-Identifier: MIT OR GPL-2.0

//! Finding a type's own commands in what programs write.
//!
//! One string may be the start of another, as a Wyse's `rmso` is of its `sgr0`. The shorter is obeyed
//! at once, since no more may come, and the longer then as well.

use std::mem::take;
use std::rc::Rc;

use gls_terminfo::commands::Tail;

use super::rules::{Rule, Rules};
use super::{is_text, Machine};

pub(super) struct Decoder {
    rules: Rc<Rules>,
    held: Vec<u8>,
    /// The longest command that `held` starts with, its length, and the cursor's place before it.
    found: Option<(Rule, usize, [usize; 2])>,
    /// That command's arguments are coming.
    is_in_tail: bool,
}

/// Bytes that have turned out to be no part of a command.
#[derive(Default)]
pub(super) struct Unknown {
    /// It must not be offered again.
    pub(super) first: Option<u8>,
    pub(super) rest: Vec<u8>,
}

impl Decoder {
    pub(super) fn new(rules: Rc<Rules>) -> Self {
        Self {
            rules,
            held: Vec::new(),
            found: None,
            is_in_tail: false,
        }
    }

    #[inline]
    pub(super) fn takes(&self, byte: u8) -> bool {
        !self.held.is_empty() || self.rules.may_start(byte)
    }

    pub(super) fn advance(&mut self, byte: u8, machine: &mut Machine) -> Unknown {
        self.held.push(byte);
        if self.is_in_tail {
            return self.follow_tail(machine);
        }
        let (own, has_longer) = self.rules.find(&self.held);
        if let Some(rule) = own.cloned() {
            let page = &mut machine.xterm.page;
            let place = self.found.take().map_or([page.row, page.column], |it| it.2);
            if rule.tail.is_empty() {
                // The two are one command, so the cursor moves only once.
                (page.row, page.column) = (
                    place[0].min(page.rows.len() - 1),
                    place[1].min(page.width - 1),
                );
                machine.obey(&rule, &[]);
            }
            self.found = Some((rule, self.held.len(), place));
        } else if byte == 0 && !has_longer && self.held.len() > 1 && self.found.is_none() {
            // It is padding.
            self.held.pop();
            return Unknown::default();
        }
        match has_longer {
            true => Unknown::default(),
            false => self.conclude(machine),
        }
    }

    /// Goes by the longest command, now that no longer one can come.
    fn conclude(&mut self, machine: &Machine) -> Unknown {
        let (first, len) = match &self.found {
            Some((rule, len, _)) if !rule.tail.is_empty() => {
                self.is_in_tail = true;
                let rest = self.held.split_off(*len);
                return Unknown { first: None, rest };
            }
            Some((_, len, _)) => (None, *len),
            None if machine.dialect.is_ansi || self.held.len() == 1 || is_text(self.held[0]) => {
                (Some(self.held[0]), 1)
            }
            // A command that the type lacks is dropped, but not a control that has cut it short.
            None => {
                let is_cut = self.held.last().is_some_and(|&it| it < b' ');
                (None, self.held.len() - usize::from(is_cut))
            }
        };
        self.found = None;
        let rest = take(&mut self.held).split_off(len);
        Unknown { first, rest }
    }

    fn follow_tail(&mut self, machine: &mut Machine) -> Unknown {
        let Some((rule, len, _)) = &self.found else {
            return Unknown::default();
        };
        let (tail, end) = (&self.held[*len..], self.held.len());
        let (first, taken) = match (rule.tail.arguments(tail), &rule.tail) {
            (Some(arguments), kind) => {
                match rule.meaning {
                    "tsl" | "line-25" => machine.obey(rule, &self.rules.text_of(arguments)),
                    _ => machine.obey(rule, arguments),
                }
                (None, end - 2 * usize::from(matches!(kind, Tail::Before(_))))
            }
            _ if !rule.tail.is_broken(tail) => return Unknown::default(),
            // It may be one of ECMA-48's after all, and what followed it is text.
            _ if machine.dialect.is_ansi => (Some(self.held[0]), 1),
            _ => (None, *len),
        };
        (self.found, self.is_in_tail) = (None, false);
        let rest = take(&mut self.held).split_off(taken);
        Unknown { first, rest }
    }
}
