// SPDX-License-Identifier: MIT OR GPL-2.0

//! Fills a line's [`Index`], by asking the general step what it makes of each byte or character.

use super::double_byte::DoubleByte;
use super::index::{
    filter_bit, is_east_asian, triple_slot, Index, Plan, DECODE_PLAN, ENCODE_PLAN, LARGE, SMALL,
    UNLISTED, UNLISTED_SIZE,
};
use super::machine::Machine;
use super::{Charset, Codec, Decoder, Encoder};
use crate::sequence::Filter;
use crate::table::{Escapes, Form, Table, Target, View};
use crate::utf8::Read;

/// Fills `index` for a table and its charset. It serves whatever options a [`Codec`] is given.
pub fn build_index<B: AsRef<[u8]>>(
    table: &Table<B>,
    charset: Option<Charset<'_>>,
    index: &mut Index,
) {
    let mut indexer = Indexer {
        view: table.view(),
        charset,
        index,
    };
    indexer.fill();
}

/// A direction, as far as a fast path can stand in for it.
trait Indexed: Machine {
    /// Returns whether what `src` becomes depends on what follows it, although it is not held.
    fn looks_ahead(_codec: &Codec<'_>, _src: &[u8]) -> bool {
        false
    }
}

impl Indexed for Decoder {}

impl Indexed for Encoder {
    fn looks_ahead(codec: &Codec<'_>, src: &[u8]) -> bool {
        matches!(codec.read_system(src), Read::Char(c, _) if codec.begins_joined(c))
    }
}

struct Indexer<'a, 'c> {
    view: View<'a>,
    charset: Option<Charset<'c>>,
    index: &'a mut Index,
}

impl Indexer<'_, '_> {
    fn fill(&mut self) {
        self.index.fill(0);
        let listing = self.fill_filter();

        let view = self.view;
        let utf8_form = |number| view.layer(number).input_form == Some(Form::Utf8);
        let [decode, encode] = if view.system_layer().is_none() {
            let bytes = self.fill_bytes::<Decoder>(SMALL);
            let utf8 = self.fill_utf8::<Encoder>();
            let direct = bytes & utf8 & Plan::ASCII != 0 && self.mark_leads();
            [bytes, utf8].map(|plan| plan | (Plan::DOUBLE_BYTE * u8::from(direct)))
        } else if view.device_layers().any(utf8_form) {
            let bytes = self.fill_bytes::<Encoder>(SMALL);
            [self.fill_utf8::<Decoder>(), bytes]
        } else {
            [
                self.fill_bytes::<Decoder>(SMALL),
                self.fill_bytes::<Encoder>(LARGE),
            ]
        };
        let passes_sequences = Plan(encode).has(Plan::PRINTABLE)
            && !view.has_raw_output()
            && self.probe::<Encoder>(b"\x1b[m", Escapes::All) == *b"\x1b[m\x03";
        // Only now do the fast paths open, so every probe took the general step.
        self.index[DECODE_PLAN] = decode;
        self.index[ENCODE_PLAN] = encode | listing | (Plan::SEQUENCES * u8::from(passes_sequences));
    }

    /// Returns [`Plan::EAST_ASIAN`] if that holds.
    fn fill_filter(&mut self) -> u8 {
        let view = self.view;
        self.index[UNLISTED..][..UNLISTED_SIZE].fill(u8::MAX);
        let mut plan = Plan::EAST_ASIAN;
        let mut list = |c: char| {
            let (at, bit) = filter_bit(c.into());
            if !c.is_ascii() {
                self.index[at] &= !bit;
            }
            if is_east_asian(c.into()) {
                plan = 0;
            }
        };
        for layer in (0..view.header().layers).map(|number| view.layer(number)) {
            view.all_outputs(&layer)
                .for_each(|output| list(output.first));
            for (_, entry) in view.walk(&layer).filter(|(_, entry)| entry.is_reversible()) {
                for byte in entry.low..=entry.high {
                    if let Some(Target::Char(c)) = view.target(&entry, byte) {
                        list(c);
                    }
                }
            }
        }
        plan
    }

    fn codec(&self, escapes: Escapes) -> Codec<'_> {
        Codec {
            view: self.view,
            charset: self.charset,
            index: self.index,
            filter: Filter {
                escapes: Some(escapes),
                color: None,
            },
            narrow: false,
            ahead: &[],
        }
    }

    /// Returns up to three bytes and their number, if that is all that `src` does in the initial
    /// state; otherwise zeros.
    fn probe<M: Indexed>(&self, src: &[u8], escapes: Escapes) -> [u8; 4] {
        let (codec, mut machine, mut out) = (self.codec(escapes), M::default(), [0; 3]);
        let progress = machine.run(&codec, src, &mut out);
        let is_plain = !progress.full && progress.replaced == 0 && progress.written > 0;
        match is_plain && machine == M::default() && !M::looks_ahead(&codec, src) {
            true => [out[0], out[1], out[2], progress.written as u8],
            false => [0; 4],
        }
    }

    /// Like [`Self::probe`], for a fast path's table, which must hold nothing that a filter would
    /// take.
    fn slot<M: Indexed>(&self, src: &[u8]) -> [u8; 4] {
        self.probe::<M>(src, Escapes::None)
    }

    /// Returns [`Plan::ASCII`] and [`Plan::PRINTABLE`], where they hold.
    fn ascii_plan<M: Indexed>(&self) -> u8 {
        let is_same = |byte| self.probe::<M>(&[byte], Escapes::All) == [byte, 0, 0, 1];
        match ((b' '..0x80).all(is_same), (0..b' ').all(is_same)) {
            (true, true) => Plan::PRINTABLE | Plan::ASCII,
            (true, false) => Plan::PRINTABLE,
            (false, _) => 0,
        }
    }

    fn store(&mut self, at: usize, slot: [u8; 4]) {
        if let Some(place) = self.index.get_mut(at..).and_then(<[u8]>::first_chunk_mut) {
            *place = slot;
        }
    }

    fn fill_bytes<M: Indexed>(&mut self, area: usize) -> u8 {
        for byte in 0..=u8::MAX {
            self.store(area + 4 * usize::from(byte), self.slot::<M>(&[byte]));
        }
        Plan::BYTES | self.ascii_plan::<M>()
    }

    /// The other direction's fast path, in the small area, tells which three-byte characters
    /// matter.
    fn fill_utf8<M: Indexed>(&mut self) -> u8 {
        for c in '\0'..'\u{800}' {
            if let [byte, _, _, 1] = self.slot::<M>(c.encode_utf8(&mut [0; 4]).as_bytes()) {
                self.index[LARGE + c as usize] = byte;
            }
        }
        for at in (SMALL..UNLISTED).step_by(4) {
            let [a @ 0xe0..=0xef, b, c, 3] = self.index[at..at + 4] else {
                continue;
            };
            if let [byte, _, _, 1] = self.slot::<M>(&[a, b, c]) {
                self.store(LARGE + triple_slot(b, c), [a, b, c, byte]);
            }
        }
        Plan::UTF8 | self.ascii_plan::<M>()
    }

    /// Lets the fast paths go straight to the charset, and returns true, if the table is little
    /// more than that.
    fn mark_leads(&mut self) -> bool {
        let (view, layer) = (self.view, self.view.layer(0));
        let plain = view.header().layers == 1
            && layer.when.holds(0)
            && layer.shifts & 1 != 0
            && layer.input_form == layer.output_form;
        let (nls, charset) = (view.header().nls, self.charset);
        let set = layer
            .input_form
            .and_then(|form| DoubleByte::new(form, nls?, charset?));
        let Some(set) = set.filter(|_| plain) else {
            return false;
        };
        let claims = |header, byte| {
            view.ending(header, byte).is_some() || view.continuation(header, byte).is_some()
        };
        for lead in 0x80..=u8::MAX {
            let is_own = layer
                .root
                .is_some_and(|root| view.ending(root, lead).is_some());
            let Some(lowest) = set.lowest_trail(lead).filter(|_| !is_own) else {
                continue;
            };
            let header = layer.root.and_then(|root| view.continuation(root, lead));
            let trails =
                (0..=u8::MAX).filter(|&trail| header.is_some_and(|header| claims(header, trail)));
            let (first, last) =
                trails.fold((u8::MAX, 0), |(first, _), trail| (first.min(trail), trail));
            self.store(SMALL + 4 * usize::from(lead), [lowest, first, last, 0]);
        }
        true
    }
}
