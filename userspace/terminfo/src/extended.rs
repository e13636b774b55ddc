// SPDX-License-Identifier: MIT OR GPL-2.0

//! The part of a compiled entry that has ncurses's own capabilities, which the `term` crate skips.
//! term(5) describes it.

fn number(pair: &[u8]) -> Option<usize> {
    i16::from_le_bytes(pair.try_into().ok()?).try_into().ok()
}

/// Returns the keys of the part that follows the `start` of a file, if there is one.
pub(crate) fn keys(file: &[u8], start: usize) -> Option<Vec<(String, Vec<u8>)>> {
    let part = file.get(start.next_multiple_of(2)..)?;
    let [flags, numbers, strings] = [0, 2, 4].map(|at| number(part.get(at..at + 2)?));
    let (flags, numbers, strings) = (flags?, numbers?, strings?);
    let number_size = if number(&file[..2])? == 0o432 { 2 } else { 4 };
    let part = part.get(10 + flags.next_multiple_of(2) + numbers * number_size..)?;
    let (offsets, part) = part.split_at_checked(2 * strings)?;
    let table = part.get(2 * (flags + numbers + strings)..)?;

    // The table has the strings that are present, and then all the names.
    let mut texts = table.split(|&it| it == 0);
    let present = offsets
        .chunks(2)
        .map(|it| number(it).and_then(|_| texts.next()));
    let values: Vec<_> = present.collect();
    let named = texts.skip(flags + numbers).zip(values);
    let keys = named.filter(|it| it.0.starts_with(b"k"));
    let keys =
        keys.filter_map(|(name, code)| Some((String::from_utf8(name.into()).ok()?, code?.into())));
    Some(keys.collect())
}
