// SPDX-License-Identifier: GPL-2.0

//! What a line discipline implements.
//!
//! C header: [`include/linux/tty_ldisc.h`](srctree/include/linux/tty_ldisc.h)

use super::{
    termios::Termios, Attachment, Backlog, FileCall, Ioctl, PollTable, Received, SoftFlow, Tty,
};
use kernel::{
    error::VTABLE_DEFAULT_ERROR,
    prelude::*,
    sync::Arc, //
};

/// Why a discipline is opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    /// The current process asked for it.
    Request,
    /// The discipline that was to replace it has refused to open.
    Refusal,
    /// The terminal was hung up, and `c_line` names it. The current process has no say in that.
    Hangup,
}

/// Why a discipline is closed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Closing {
    /// The current process asked for another, which may yet refuse.
    Request,
    /// The terminal is being hung up.
    Hangup,
    /// The terminal has had its last close.
    Release,
}

/// What one call added to a read. The tty core copies through a small buffer, a piece at a time.
pub(crate) struct ReadPiece {
    /// How many bytes are in the buffer.
    pub(crate) len: usize,
    /// Whether [`Operations::read_more`] should follow. An empty piece always ends the read.
    pub(crate) more: bool,
}

/// A line discipline. There is one value for each terminal that uses it.
///
/// The core closes a discipline at every hangup, and before it tries another. A value can outlast
/// both, and is then opened again on the same terminal.
///
/// Every method runs in process context and may sleep. [`Self::close`] and [`Self::set_aside`] run
/// alone, and [`Self::open`] only with deferred work that it has asked for. The rest can overlap.
#[vtable]
pub(crate) trait Operations: Send + Sync + Sized + 'static {
    /// What all of the discipline's terminals have in common.
    type Shared: Send + Sync;

    /// What belongs to the thread that has the turn to read.
    type Reader: Send;

    /// The name in `/proc/tty/ldiscs`.
    const NAME: &'static CStr;

    /// Returns the number to register under, and the shared data.
    fn set_up() -> Result<(u8, Self::Shared)>;

    /// Makes the value for a terminal that has none.
    fn new(shared: &Self::Shared, tty: &Tty) -> Result<Arc<Self>>;

    /// Makes a reader, which lasts from [`Self::open`] to [`Self::close`].
    fn new_reader() -> Result<Self::Reader>;

    /// Takes up work. [`Self::set_termios`] comes next, and [`Self::close`] last.
    fn open(&self, tty: &Attachment, cause: Opening);

    /// Ends work.
    fn close(&self, tty: &Attachment, cause: Closing);

    /// Returns whether the value stays with the terminal if it is closed for `cause`, until that
    /// is next opened after a hangup. It keeps the module loaded meanwhile.
    fn outlasts(&self, cause: Closing) -> bool;

    /// Tells a value that has outlasted a request that the other discipline did not refuse.
    fn set_aside(&self) {}

    /// Checks a read before it queues behind other readers.
    fn may_read(&self, call: &FileCall<'_>) -> Result;

    /// Begins a read. Reads take turns, each keeping its turn until its last piece. What they
    /// deliver is audited.
    fn read(&self, call: &FileCall<'_>, buffer: &mut [u8]) -> Result<ReadPiece>;

    /// Continues a read. `buffer` is empty if the reader can take no more.
    fn read_more(
        &self,
        call: &FileCall<'_>,
        reader: &mut Self::Reader,
        buffer: &mut [u8],
    ) -> ReadPiece;

    /// Writes some of `bytes`, and returns how many. Writes take turns.
    fn write(&self, call: &FileCall<'_>, bytes: &[u8]) -> Result<usize>;

    /// Returns the [`super::poll`] events that hold.
    fn poll(&self, call: &FileCall<'_>, table: &PollTable<'_>) -> u32;

    /// Carries out a request, or fails with `ENOIOCTLCMD`.
    fn ioctl(&self, ioctl: &Ioctl<'_>) -> Result<c_int>;

    /// Takes note of new settings. `termios_rwsem` is held for writing.
    ///
    /// Returns the flow control that the driver is to go by, if that is not the programs' own.
    fn set_termios(&self, tty: &Attachment, termios: &Termios) -> Option<SoftFlow>;

    /// Drops unread input. The tty lock, the flip buffer's lock or the write lock may be held.
    fn flush_input(&self, tty: &Attachment);

    /// Takes input, and returns how many bytes. The flip buffer's lock is held, and `behind` is
    /// what else that holds.
    ///
    /// The rest comes again after [`Attachment::restart_input`], but a byte from `TIOCSTI` is lost.
    fn receive(&self, tty: &Attachment, input: Received<'_>, behind: Backlog) -> usize;

    /// Sees, once, input that waits behind what [`Self::receive`] left. The same lock is held.
    fn look_ahead(&self, _tty: &Attachment, _input: Received<'_>) {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Follows [`Attachment::request_write_wakeup`], once the driver has room. The same lock is
    /// held, but not `ldisc_sem`: a hangup may be under way.
    fn write_wakeup(&self, _tty: &Attachment) {}

    /// Follows [`Attachment::set_timer`] likewise, after the input that arrived in time.
    fn timer(&self, _tty: &Attachment) {}
}
