// SPDX-License-Identifier: MIT OR GPL-2.0

//! The screen of `glsrun --as`: programs see one type of terminal, and another shows it.
//!
//! ```text
//! program --> dialect --> page --> the picture wanted --+
//!    ^           |          +----> lines scrolled off --+--> painter --> terminal
//!    |        answers              the picture shown ---+                   |
//!    +-----------+------------------------ keyboard <-----------------------+
//! ```
//!
//! A picture that was drawn over is never sent: each call of [`Screen::paint`] brings the terminal
//! nearer to the latest one. A line that has scrolled off is sent, or else kept and said to be
//! skipped. There is no file and no clock here. The caller keeps to the line's pace, and says when
//! a wait is over.

#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]

mod backlog;
mod camera;
mod contrast;
mod cursor;
mod dialect;
mod emulator;
mod glyphs;
mod history;
mod keyboard;
mod moves;
mod page;
mod painter;
mod pen;
mod picture;
mod pointer;
mod screen;
mod style;
mod terminal;
mod view;
mod xterm;

pub use dialect::Dialect;
pub use keyboard::Keys;
pub use screen::Screen;
pub use terminal::Line;
