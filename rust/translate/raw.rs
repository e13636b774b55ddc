// SPDX-License-Identifier: MIT OR GPL-2.0

//! Bytes that are not text: a prefix that the table lists, and the arguments that follow it.

use crate::sink::Sink;
use crate::table::View;

/// How many bytes of arguments are still to come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Raw(u8);

/// What some bytes start with.
pub(super) enum Prefix {
    /// One of this length, and this many arguments.
    Whole(usize, Raw),
    /// More bytes will tell.
    Unfinished,
    Absent,
}

impl Prefix {
    /// Finds the longest prefix for `direction`. No byte follows the `last` ones.
    #[inline]
    pub(super) fn find(view: View<'_>, direction: u8, bytes: &[u8], last: bool) -> Prefix {
        let mut found = Prefix::Absent;
        for rule in view.raw_rules().filter(|it| it.directions & direction != 0) {
            let len = rule.prefix.len();
            if !rule
                .prefix
                .iter()
                .zip(bytes)
                .all(|(one, other)| one == other)
            {
                continue;
            } else if len > bytes.len() && !last {
                return Prefix::Unfinished;
            } else if len <= bytes.len() && !matches!(found, Prefix::Whole(most, _) if most >= len)
            {
                found = Prefix::Whole(len, Raw(rule.count));
            }
        }
        found
    }
}

impl Raw {
    #[inline]
    pub(super) fn is_open(self) -> bool {
        self.0 > 0
    }

    /// Passes `byte` as it is, if it is an argument, and returns whether it was.
    #[inline]
    pub(super) fn pass(&mut self, byte: u8, sink: &mut Sink<'_>) -> bool {
        let Some(left) = self.0.checked_sub(1) else {
            return false;
        };
        self.0 = left;
        sink.put(&[byte]);
        true
    }
}
