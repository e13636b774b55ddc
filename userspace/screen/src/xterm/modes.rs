// SPDX-License-Identifier: MIT OR GPL-2.0

//! Modes. One that is not here does nothing, and is reported as unknown.

use super::Xterm;
use crate::page::Part;

impl Xterm {
    /// Returns where a mode is kept, if that is a flag of its own.
    fn switch(&mut self, is_private: bool, mode: u16) -> Option<&mut bool> {
        Some(match (is_private, mode) {
            (false, 4) => &mut self.page.inserts,
            (false, 20) => &mut self.modes.has_new_lines,
            (true, 1) => &mut self.modes.has_application_keys,
            (true, 5) => &mut self.signals.is_inverted,
            (true, 6) => &mut self.page.has_origin,
            (true, 7) => &mut self.page.wraps,
            (true, 25) => &mut self.page.shows_cursor,
            (true, 69) => &mut self.modes.has_side_margins,
            _ => return None,
        })
    }

    pub(super) fn mode(&mut self, is_private: bool, mode: u16) -> Option<bool> {
        match (is_private, mode) {
            (true, 47 | 1047 | 1049) => Some(self.page.is_alternate),
            (true, 2026) => Some(self.update.is_some()),
            _ => self.switch(is_private, mode).copied(),
        }
    }

    pub(super) fn set_mode(&mut self, is_private: bool, mode: u16, is_on: bool) {
        if let Some(switch) = self.switch(is_private, mode) {
            *switch = is_on;
        }
        let page = &mut self.page;
        match (mode, is_on) {
            _ if !is_private => (),
            (5, true) => self.signals.flashes = true,
            (6, _) => page.address(0, 0),
            (69, false) => page.region[1] = 0..page.width,
            (47, _) | (1047, true) => page.use_alternate(is_on),
            (1047, false) if page.is_alternate => {
                self.erase_alternate();
                self.page.use_alternate(false);
            }
            (1048, true) => self.save_cursor(),
            (1048, false) => self.restore_cursor(),
            (1049, true) => {
                self.save_cursor();
                self.page.use_alternate(true);
                self.erase_alternate();
            }
            (1049, false) => {
                page.use_alternate(false);
                self.restore_cursor();
            }
            (2026, true) if self.update.is_none() => self.update = Some(Some(page.frame())),
            (2026, false) => self.update = None,
            _ => (),
        }
    }

    /// A change of screens is no request to mend the real one.
    fn erase_alternate(&mut self) {
        let was_cleared = self.page.was_cleared;
        self.page.erase_screen(Part::All, false);
        self.page.was_cleared = was_cleared;
    }
}
