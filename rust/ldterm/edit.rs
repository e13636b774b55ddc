// SPDX-License-Identifier: MIT OR GPL-2.0

//! Edits the line being typed, by whole characters and true columns.

use super::action::Action;
use super::characters::{Characters, Partial};
use super::queue::CAPACITY;
use super::safe_slice::SafeSlice;
use super::starts::Cluster;
use super::{xcase, Buffer, Port, Session};
use crate::work;

/// The longest line, without its delimiter.
const MAX_LINE: usize = CAPACITY - 1;
/// The columns of a control character that is echoed as `^X`.
const CARET_WIDTH: usize = 2;

/// How much a key erases.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Erase {
    Character,
    Word,
    Line,
}

impl<'a, B: Buffer, P: Port> Session<'a, B, P> {
    /// Drops what was typed past the longest line.
    pub(super) fn limit_line(&mut self) {
        if self.line.reads_lines() && self.line.input.line().len() > MAX_LINE {
            self.line.input.truncate_line(MAX_LINE);
            self.line.line_cut = true;
        }
    }

    /// Drops the start of a character whose end [`Self::limit_line`] dropped.
    ///
    /// This waits until the line is used, so that nothing shorter slips into the gap.
    pub(super) fn mend_line(&mut self) {
        self.limit_line();
        if core::mem::take(&mut self.line.line_cut) {
            let set = self.find_characters();
            let whole = self.line.starts.whole_len(&set, self.line.input.line());
            self.line.input.truncate_line(whole);
        }
    }

    /// Brings the line's `starts` up to date, and returns its set.
    fn find_characters(&mut self) -> Characters<'a> {
        let set = self.characters(self.input_codec());
        let unchanged = self.line.input.take_unchanged();
        (self.line.starts).update(&set, self.line.input.line(), unchanged);
        set
    }

    /// Takes note that a key has gone over `len` bytes of the line.
    fn revisit(&mut self, len: usize) {
        self.revisited = self.revisited.saturating_add(len);
    }

    pub(super) fn erase(&mut self, extent: Erase) {
        self.mend_line();
        if !self.line.input.at_line_start() {
            self.erase_from_line(extent);
        }
        self.pace_echo();
    }

    fn erase_from_line(&mut self, extent: Erase) {
        let termios = self.line.termios;
        let rubs_out_line = termios.echo && termios.echoe && termios.echok && termios.echoke;
        if extent == Erase::Line && !rubs_out_line {
            return self.abandon_line();
        }

        let set = self.find_characters();
        let mut in_word = false;
        while let Some(cluster) = self.line.starts.last_cluster(&set, self.line.input.line()) {
            let len = self.line.input.line().after(cluster.start).len();
            self.revisit(len);
            let is_word = set.is_word(cluster.first, len);
            if extent == Erase::Word && in_word && !is_word {
                break;
            }
            in_word = is_word;
            if termios.echo {
                self.echo_erasure(&set, cluster, extent);
            }
            self.line.input.truncate_line(cluster.start);
            if extent == Erase::Character {
                break;
            }
        }
        if termios.echo && self.line.input.at_line_start() {
            self.close_erased_list();
        }
    }

    /// Makes the next key plain data.
    pub(super) fn quote_next(&mut self) {
        self.line.literal_next = true;
        if self.line.termios.echo {
            self.close_erased_list();
            if self.line.termios.echoctl {
                self.echo_plain(b"^\x08");
                self.pace_echo();
            }
        }
    }

    /// Shows the line again, on a fresh row.
    pub(super) fn reprint(&mut self, key: u8) {
        self.mend_line();
        self.close_erased_list();
        self.echo_visibly(key);
        self.echo_plain(b"\n");
        self.echo_line_from(0);
        self.revisit(self.line.input.line().len());
        self.pace_echo();
    }

    /// Ends the `\...` in which `ECHOPRT` lists erased characters.
    pub(super) fn close_erased_list(&mut self) {
        if core::mem::take(&mut self.line.listing_erased) {
            self.echo_plain(b"/");
        }
    }

    /// Before a line's first echo, has its column noted for erasing tabs.
    pub(super) fn mark_line_start(&mut self) {
        if self.line.input.at_line_start() {
            self.echo_action(Action::MarkLineStart);
        }
    }

    /// Kills the line, but leaves it on the screen.
    fn abandon_line(&mut self) {
        self.line.input.truncate_line(0);
        if self.line.termios.echo {
            self.close_erased_list();
            self.echo_visibly(self.line.termios.cc.kill);
            if self.line.termios.echok {
                self.echo_plain(b"\n");
            }
        }
    }

    fn echo_line_from(&mut self, start: usize) {
        for offset in start..self.line.input.line().len() {
            if let Some(&byte) = self.line.input.line().get(offset) {
                self.echo_visibly(byte);
            }
        }
    }

    /// Shows that `cluster`, the last on the line, is going.
    fn echo_erasure(&mut self, set: &Characters<'_>, cluster: Cluster, extent: Erase) {
        let termios = &self.line.termios;
        if termios.echoprt {
            if !core::mem::replace(&mut self.line.listing_erased, true) {
                self.echo_plain(b"\\");
            }
            self.echo_line_from(cluster.start);
        } else if extent == Erase::Character && !termios.echoe {
            self.echo_visibly(termios.cc.erase);
        } else if cluster.first == b'\t' {
            let before = self.line.input.line().up_to(cluster.start);
            let earlier_tab = before.iter().rposition(|&byte| byte == b'\t');
            let stretch = before.after(earlier_tab.map_or(0, |tab| tab + 1));
            let columns = Partial::default().advance(set, self.caret_columns(stretch), stretch);
            self.revisit(stretch.len());
            self.echo_action(Action::EraseTab {
                columns,
                from_line_start: earlier_tab.is_none(),
            });
        } else {
            // A backslash that has escaped nothing yet is shown by itself.
            let is_bare = core::mem::take(&mut self.line.escaping);
            let caret = if is_bare {
                0
            } else {
                self.caret_columns(&[cluster.first])
            };
            for _ in 0..cluster.width.saturating_add(caret) {
                self.echo_plain(b"\x08 \x08");
            }
        }
    }

    /// Returns the columns that echo added to `text`: two for `^X`, and one for a backslash.
    fn caret_columns(&self, text: &[u8]) -> usize {
        work::count(text.len());
        let added = |&byte: &u8| match byte.is_ascii_control() {
            true => CARET_WIDTH * usize::from(self.line.termios.echoctl),
            false => usize::from(self.line.rules.escapes_case && xcase::escape(byte).is_some()),
        };
        text.iter().map(added).fold(0, usize::saturating_add)
    }
}
