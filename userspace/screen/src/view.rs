// SPDX-License-Identifier: MIT OR GPL-2.0

//! What the user can look at besides the program's screen.

use crate::keyboard::Press;
use crate::page::{Frame, Page, Row};
use crate::style::{Cell, Style, REVERSE};

/// It fits a Minitel.
const HELP: &str = "\
After ^] (Control and ]), type
b        to look back at earlier lines
r        to draw the screen again
s q      for ^S and ^Q
h j k l  for Left, Down, Up and Right
a e      for Home and End
p n      for Page Up and Page Down
1-9 0    for F1 to F10
w        for arrows, or for controls
?        for this list
any other key, such as ^], for itself

Press a key to go back.";

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum View {
    #[default]
    Live,
    /// The history and then the main screen, from this line on.
    Past(usize),
    Help,
}

/// A message that is shown for a moment.
pub(crate) struct Note {
    text: String,
    /// It has the whole screen, and not only the last row.
    pub(crate) is_alone: bool,
}

pub(crate) fn cells(text: &str, attributes: u16) -> Vec<Cell> {
    let style = Style {
        attributes,
        ..Style::PLAIN
    };
    text.chars().map(|c| Cell { c, style }).collect()
}

fn text_frame(rows: Vec<Row>, [height, width]: [usize; 2], like: Frame) -> Frame {
    let row = rows.len().min(height) - 1;
    Frame {
        cursor: [row, rows[row].len().min(width - 1)],
        shows_cursor: true,
        rows,
        ..like
    }
}

fn lines(text: &str) -> Vec<Row> {
    text.lines().map(|it| cells(it, 0).into()).collect()
}

impl View {
    /// Returns the view after a key, on a terminal of so many rows.
    pub(crate) fn after(self, press: &Press, page: &Page, height: usize) -> Self {
        let (screenful, past) = (height - 1, page.history.len());
        let last = (past + page.rows.len()).saturating_sub(screenful);
        let top = match (self, press) {
            (Self::Past(top), _) => top,
            (_, Press::LookBack) => past,
            _ => return Self::Live,
        };
        let name = match press {
            Press::Key(name) => name,
            Press::LookBack | Press::Text('b') => "kpp",
            Press::Text(' ' | 'f') => "knp",
            Press::Text('k') => "kcuu1",
            Press::Text('j' | '\r') => "kcud1",
            Press::Text('g') => "khome",
            Press::Text('G') => "kend",
            _ => return Self::Live,
        };
        Self::Past(last.min(match name {
            "kpp" => top.saturating_sub(screenful),
            "knp" => top + screenful,
            "kcuu1" => top.saturating_sub(1),
            "kcud1" => top + 1,
            "khome" => 0,
            "kend" => last,
            _ => top,
        }))
    }

    /// Returns what it shows on a terminal of that size.
    pub(crate) fn frame(self, live: Frame, page: &Page, size: [usize; 2]) -> Frame {
        let top = match self {
            Self::Live => return live,
            Self::Help => return text_frame(lines(HELP), size, live),
            Self::Past(top) => top,
        };
        let past = page.history.len();
        let line = |at: usize| match at.checked_sub(past) {
            Some(row) => page.main_rows().get(row).cloned().unwrap_or_default(),
            None => page.history.line(at).cells().into(),
        };
        let mut rows: Vec<_> = (top..top + size[0] - 1).map(line).collect();
        // Its number comes last, so that a step costs only the digits.
        let status = format!("b Space k j g G move, q ends; line {}", top + 1);
        rows.push(cells(&status, REVERSE).into());
        text_frame(rows, size, live)
    }
}

impl Note {
    pub(crate) fn beside(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            is_alone: false,
        }
    }

    pub(crate) fn alone(text: String) -> Self {
        Self {
            text,
            is_alone: true,
        }
    }

    pub(crate) fn put_on(&self, frame: &mut Frame, size: [usize; 2]) {
        if self.is_alone {
            let rows = Vec::new();
            *frame = text_frame(lines(&self.text), size, Frame { rows, ..*frame });
        } else {
            frame.rows.resize(size[0] - 1, Row::default());
            frame.rows.push(cells(&self.text, REVERSE).into());
        }
    }
}
