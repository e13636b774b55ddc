// SPDX-License-Identifier: MIT OR GPL-2.0

//! What each of a type's own commands does: first terminfo's capabilities, and then the others.

use gls_terminfo::commands::Tail;
use gls_terminfo::Template;

use super::decoded;
use super::machine::{Font, Machine};
use super::rules::Rule;
use crate::page::Part;
use crate::style::*;

/// What each parameter of `sgr` turns on, but the last, which is for line drawing.
const SGR: [u16; 8] = [
    REVERSE, UNDERLINE, REVERSE, BLINK, DIM, BOLD, HIDDEN, PROTECTED,
];
/// What each bit of the code after a Wyse's `ESC G` does.
const WYSE: [u16; 7] = [HIDDEN, BLINK, REVERSE, UNDERLINE, 0, 0, DIM];
const LOOKS: u16 = REVERSE | UNDERLINE | BOLD | DIM | ITALIC | BLINK | HIDDEN;

fn by_bits(bits: usize, attributes: &[u16]) -> u16 {
    let chosen = (0..).zip(attributes).filter(|it| (bits >> it.0) & 1 != 0);
    chosen.fold(0, |all, it| all | it.1)
}

/// Returns a row or a column from its code, which counts from a blank.
fn place(code: u8) -> usize {
    code.saturating_sub(b' ').into()
}

impl Machine {
    pub(super) fn obey(&mut self, rule: &Rule, arguments: &[u8]) {
        if !self.move_or_edit(rule.meaning, rule.numbers)
            && !self.mark(rule.meaning, rule.numbers[0], arguments)
        {
            self.obey_model(rule, arguments);
        }
        self.xterm.page.scrolls = !self.state.is_protecting && !self.state.is_locked;
        // Or no program could step back over a label.
        if rule.meaning != "cub1" {
            self.leave_protected();
        }
    }

    fn move_or_edit(&mut self, meaning: &str, [first, second]: [usize; 2]) -> bool {
        let (page, spares) = (&mut self.xterm.page, self.state.is_protecting);
        let (height, count) = (page.rows.len(), first.max(1));
        match meaning {
            "cup" => page.address(first, second),
            "hpa" => page.address_column(first),
            "vpa" => page.address_row(first),
            "home" => page.address(0, 0),
            "ll" => page.address(height - 1, 0),
            "cr" => page.carriage_return(),
            "nel" => page.new_line(),
            "cub1" => self.step_back(),
            "cub" => page.left(count),
            "cuf1" | "cuf" => page.right(count),
            "up-around" if page.row == 0 => page.place(height - 1, page.column),
            "cuu1" | "cuu" | "up-around" => page.up(count),
            "cud1" | "cud" => page.down(count),
            "ind" => page.index(),
            "ri" => page.reverse_index(),
            "indn" => page.scroll_up(count),
            "rin" => page.scroll_down(count),
            "csr" => page.set_margins(0, first, second),
            "ht" if spares => page.seek(true),
            "ht" => page.tab(1),
            "cbt" => page.tab_back(1),
            "hts" | "clear-tab" => page.tabs[page.column] = meaning == "hts",
            "tbc" => page.tabs.fill(false),
            "sc" => self.state.saved = [page.row, page.column],
            "rc" => page.place(self.state.saved[0], self.state.saved[1]),
            "el" => page.erase_row(Part::Rest, spares),
            "el1" => page.erase_row(Part::Start, spares),
            "erase-row" => page.erase_row(Part::All, spares),
            "clear-row" => {
                page.erase_row(Part::All, spares);
                page.carriage_return();
            }
            "no-margins" => page.remove_margins(),
            "no-scroll" | "scroll" => self.state.is_locked = meaning == "no-scroll",
            "ed" => page.erase_screen(Part::Rest, spares),
            "erase-above" => page.erase_screen(Part::Start, spares),
            "clear" => page.clear(),
            "clear-unprotected" => {
                page.erase_screen(Part::All, spares);
                page.address(0, 0);
            }
            "clear-all" => {
                page.clear();
                page.style.set(PROTECTED, false);
                self.state.is_protecting = false;
            }
            "ech" => page.erase_cells(count),
            // Beside an insert mode, `ich1` may go before each character.
            "ich1" if page.inserts => (),
            "ich1" | "ich" => page.insert_cells(count),
            "dch1" | "dch" => page.delete_cells(count),
            "il1" | "il" => page.insert_rows(count),
            "dl1" | "dl" => page.delete_rows(count),
            "smir" | "rmir" => page.inserts = meaning == "smir",
            "smam" | "rmam" => page.wraps = meaning == "smam",
            "cnorm" | "cvvis" | "civis" => page.shows_cursor = meaning != "civis",
            "rep" => (0..second).for_each(|_| self.print_code(first as u8)),
            "again" => self.xterm.repeat(first),
            "bel" => self.xterm.signals.rings = true,
            "flash" => self.xterm.signals.flashes = true,
            "mc0" => self.xterm.signals.prints_screen = true,
            "mc5" => self.xterm.signals.is_printing = true,
            _ => return false,
        }
        true
    }

    fn print_code(&mut self, code: u8) {
        self.print(self.graphic(code).unwrap_or(code.into()));
    }

    fn mark(&mut self, meaning: &str, number: usize, arguments: &[u8]) -> bool {
        let (style, dialect) = (&mut self.xterm.page.style, &self.dialect);
        let code = arguments.first().map_or(0, |&it| usize::from(it));
        let (off, on) = match meaning {
            "rev" | "smso" => (0, REVERSE),
            "smul" => (0, UNDERLINE),
            "bold" => (0, BOLD),
            "dim" => (0, DIM),
            "blink" => (0, BLINK),
            "invis" => (0, HIDDEN),
            "sitm" => (0, ITALIC),
            "rmso" | "rmul" if dialect.ends_all_at_once => (LOOKS, 0),
            "rmso" => (REVERSE, 0),
            "rmul" => (UNDERLINE, 0),
            "ritm" => (ITALIC, 0),
            "sgr" | "sgr0" => {
                if dialect.ends_lines[usize::from(meaning == "sgr")] {
                    self.state.font = if number >> 8 == 0 {
                        Font::Text
                    } else {
                        Font::Lines
                    };
                }
                (style.foreground, style.background) = Default::default();
                (LOOKS | PROTECTED, by_bits(number, &SGR))
            }
            // From `@` to `O` the codes are for the sizes of lines.
            "attributes" | "attribute-cell" if code & 0xf0 == 0x40 => return true,
            "attributes" | "attribute-cell" => (LOOKS, by_bits(code, &WYSE)),
            "no-dim" => (DIM, 0),
            "no-blink" => (BLINK, 0),
            other => {
                match other {
                    "prot" | "no-prot" => style.set(PROTECTED, other == "prot"),
                    "setaf" => style.foreground = Colour::indexed(number as u8),
                    "setab" => style.background = Colour::indexed(number as u8),
                    "setf" => style.foreground = Colour::in_pc_order(number as u8),
                    "setb" => style.background = Colour::in_pc_order(number as u8),
                    "op" => (style.foreground, style.background) = Default::default(),
                    "smacs" => self.state.font = Font::Lines,
                    "rmacs" => self.state.font = Font::Text,
                    "graphics" => self.state.font = Font::Graphics,
                    "upper-half" => self.state.font = Font::Pc(0x80),
                    _ => return false,
                }
                return true;
            }
        };
        let takes_cell = meaning == "attribute-cell" || dialect.has_cookies;
        let plain = *style;
        style.attributes = (style.attributes & !off) | on;
        if takes_cell {
            // The cell has the attributes, and the text after it takes them from there.
            style.attributes |= COOKIE;
            self.print(' ');
            self.xterm.page.style = plain;
        }
        true
    }

    fn obey_model(&mut self, rule: &Rule, arguments: &[u8]) {
        let (page, state) = (&mut self.xterm.page, &mut self.state);
        let code_set = self.dialect.code_set;
        let text = |bytes: &[u8]| decoded(code_set, bytes).replace(char::is_control, "");
        match (rule.meaning, arguments) {
            ("address", &[.., row, column]) => page.address(place(row), place(column)),
            ("vt52-address", &[row, column]) => {
                let row = Some(place(row)).filter(|&it| it < page.rows.len());
                page.address(row.unwrap_or(page.row), place(column));
            }
            ("decimal-address", _) => {
                let text = text(arguments);
                let mut numbers = text.split('R').map(|it| it.parse::<u16>().unwrap_or(0));
                let mut next = || usize::from(numbers.next().unwrap_or(0).saturating_sub(1));
                page.address(next(), next());
            }
            ("protect" | "no-protect", _) => state.is_protecting = rule.meaning == "protect",
            ("protected-reverse", _) => state.protected_look = Some(REVERSE),
            ("protected-dim", _) => state.protected_look = Some(DIM),
            ("protected-plain", _) => state.protected_look = Some(0),
            ("clear-to-protected", _) => {
                let style = page.style;
                page.style.set(PROTECTED, true);
                page.fill(' ', false);
                page.address(0, 0);
                (page.style, state.is_protecting) = (style, false);
            }
            ("fill", &[code @ b' '..=b'~']) => {
                page.fill(code.into(), state.is_protecting);
                page.address(0, 0);
            }
            ("graphic", &[code]) => self.print(*self.dialect.graphics.get(&code).unwrap_or(&' ')),
            ("narrow" | "wide", _) => {
                let width = if rule.meaning == "wide" { 132 } else { 80 };
                self.dialect.size.iter_mut().for_each(|it| it[1] = width);
                self.take_size();
            }
            // Only four bits count, and the entry says which colour each value is.
            ("ink" | "paper", &[code]) => {
                let colour = self.dialect.colours[usize::from(code % 16)];
                match rule.meaning {
                    "ink" => page.style.foreground = colour,
                    _ => page.style.background = colour,
                }
            }
            ("tsl", _) => self.set_status(text(arguments)),
            ("line-25", [_, status @ ..]) => self.set_status(text(status)),
            ("dsl", _) => state.status.clear(),
            ("pln", _) => self.set_label(rule.numbers[0], text(arguments)),
            ("pfx" | "pfkey", _) => self.define_key(rule.numbers[0], arguments.into()),
            // Wyse's F1 is `@`, and with Shift a backquote. Those after F12 are typed with Ctrl.
            ("wyse-key", [code @ (b'@'..=b'O' | b'`'..=b'o'), keys @ ..]) => {
                let (number, shift) = (usize::from(code % 16) + 1, usize::from(*code >= b'`'));
                self.define_key(
                    number + 12 * (shift + usize::from(number > 12)),
                    keys.into(),
                );
            }
            ("wyse-key", [code @ b'*'..=b'.', keys @ ..]) => {
                let name = ["khome", "kcuu1", "kcud1", "kcub1", "kcuf1"][usize::from(code - b'*')];
                self.define_named(name.into(), keys.into());
            }
            // TeleVideo's F1 is `1`, and with Shift `<`. The next byte says where the text goes.
            ("televideo-key", [code @ b'1'..=b'F', _, keys @ ..]) => {
                let number = usize::from(code - b'0') + usize::from(*code >= b'<');
                self.define_key(number, keys.into());
            }
            // The first and the last byte enclose it, and a caret makes a control.
            ("sco-key", [code, _, keys @ ..]) => {
                let mut keys = keys.iter().copied();
                let mut next = || match keys.next()? {
                    b'^' => Some(keys.next()?.wrapping_sub(b' ')),
                    key => Some(key),
                };
                self.define_key(
                    place(*code).wrapping_sub(15),
                    std::iter::from_fn(&mut next).collect(),
                );
            }
            ("answer", _) => {
                if let Tail::Answer(answer) = rule.tail {
                    let template = Template::new("u6", answer.as_bytes());
                    let answer = template.unpadded(&[page.row, page.column]);
                    self.xterm.answer(answer);
                }
            }
            // The rest are only kept from showing.
            _ => (),
        }
    }

    fn set_label(&mut self, number: usize, text: String) {
        if let Some(label) = self.state.labels.get_mut(number.wrapping_sub(1)) {
            *label = text;
        }
    }

    fn define_key(&mut self, number: usize, text: Vec<u8>) {
        self.define_named(format!("kf{number}"), text);
    }

    /// With no text, the key is as it was at first.
    fn define_named(&mut self, name: String, text: Vec<u8>) {
        match text.is_empty() {
            true => self.state.keys.remove(&name),
            false => self.state.keys.insert(name, text),
        };
    }
}
