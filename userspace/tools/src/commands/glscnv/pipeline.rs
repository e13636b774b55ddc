// SPDX-License-Identifier: MIT OR GPL-2.0

//! One or two translations in a row, each with a fixed buffer. Output, if there is any, is the last.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::mem::take;
use std::os::fd::AsFd;
use std::path::Path;

use anyhow::{Context, Result};
use gls_core::translate::Codec;

use super::damage::{Damage, Harm, Unit};
use super::stage::Stage;
use super::trace::Trace;
use super::BLOCK;
use crate::printing::escape;

pub struct Pipeline<'a> {
    codec: Codec<'a>,
    stages: Vec<Stage>,
    rooms: [Vec<u8>; 2],
    /// Text whose output depends on what is to come, so that the result does not depend on how that is cut.
    waiting: Vec<u8>,
    /// The calls of the first stage whose output the second has not finished with.
    origins: VecDeque<Origin>,
    trace: Option<Trace>,
    output: File,
    is_visible: bool,
    damage: Damage,
}

struct Origin {
    before: Stage,
    source: Option<Vec<u8>>,
    /// Where its output begins, in the second stage's input.
    start: u64,
}

/// A standard stream without the library's buffer, which would hold data back.
fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

impl<'a> Pipeline<'a> {
    pub fn new(
        codec: Codec<'a>,
        stages: Vec<Stage>,
        trace: Option<Trace>,
        is_visible: bool,
    ) -> io::Result<Self> {
        Ok(Self {
            codec,
            stages,
            rooms: [(); 2].map(|()| vec![0; 4 * BLOCK]),
            waiting: Vec::new(),
            origins: VecDeque::new(),
            trace,
            output: unbuffered(io::stdout())?,
            is_visible,
            damage: Damage::default(),
        })
    }

    /// Translates a file, or for `-` standard input, and writes out at once all that is complete.
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let (name, file) = match path == Path::new("-") {
            true => ("standard input".into(), unbuffered(io::stdin())),
            false => (path.to_string_lossy(), File::open(path)),
        };
        let failure = || format!("cannot read {name}");
        let mut file = file.with_context(failure)?;
        self.damage.begin_file(&name, self.stages[0].place);
        let mut block = vec![0; BLOCK];
        loop {
            match file.read(&mut block) {
                Ok(0) => return self.end_file(),
                Ok(length) => self.pass(0, &block[..length])?,
                Err(error) if error.kind() == ErrorKind::Interrupted => (),
                Err(error) => return self.end_file().and(Err(error).with_context(failure)),
            }
            self.trace.as_mut().map_or(Ok(()), Trace::flush)?;
        }
    }

    /// Translates what was waiting for more of a file.
    fn end_file(&mut self) -> Result<()> {
        let text = take(&mut self.waiting);
        self.translate(self.stages.len() - 1, &text, text.len())?;
        self.trace.as_mut().map_or(Ok(()), Trace::flush)
    }

    /// Ends the stream.
    pub fn finish(mut self) -> Result<Damage> {
        for number in 0..self.stages.len() {
            self.step(number, None, &[])?;
            self.end_file()?;
        }
        Ok(self.damage)
    }

    /// Gives `bytes` to the stage of that `number`, or after the last to standard output.
    fn pass(&mut self, number: usize, bytes: &[u8]) -> Result<()> {
        match self.stages.get(number) {
            None => return self.write(bytes).context("cannot write to standard output"),
            Some(stage) if stage.is_input() => return self.translate(number, bytes, bytes.len()),
            Some(_) => (),
        }
        let mut text = take(&mut self.waiting);
        text.extend(bytes);
        let mut cut = self.codec.safe_cut(&text);
        self.translate(number, &text, cut)?;
        // A command, such as the one that cuts the paper, must not wait for the next job.
        while (text.get(cut)).is_some_and(|&it| self.stages[number].is_for_command(&self.codec, it))
        {
            self.translate(number, &text[cut..], 1)?;
            cut += 1;
        }
        text.drain(..cut);
        self.waiting = text;
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_visible {
            return self.output.write_all(bytes);
        }
        let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').map(escape).collect();
        self.output.write_all(lines.join("\n").as_bytes())
    }

    /// Translates `text` as far as `end`.
    fn translate(&mut self, number: usize, text: &[u8], end: usize) -> Result<()> {
        let mut at = 0;
        while at < end {
            let len = match self.trace {
                None => end - at,
                _ if self.stages[number].is_input() => 1,
                _ => self.codec.first_unit(&text[at..end]),
            };
            let (piece, ahead) = text[at..].split_at(len);
            at += self.step(number, Some(piece), ahead)?;
        }
        Ok(())
    }

    /// Makes one call of a stage, passes the result on, and returns how much it read.
    fn step(&mut self, number: usize, source: Option<&[u8]>, ahead: &[u8]) -> Result<usize> {
        let (codec, mut room) = (self.codec.before(ahead), take(&mut self.rooms[number]));
        let (before, known) = (self.stages[number], self.damage.worst());
        let progress = self.stages[number].translate(&codec, source, &mut room);
        if let Some(trace) = &mut self.trace {
            trace.record(&before, source, &room, &progress)?;
        }
        if let (Some(next), 1..) = (self.stages.get(number + 1), progress.written) {
            self.origins.push_back(Origin {
                before,
                source: source.map(<[u8]>::to_vec),
                start: next.place.offset + self.waiting.len() as u64,
            });
        }
        let passed = self.pass(number + 1, &room[..progress.written]);
        self.rooms[number] = room;
        passed?;

        // Only the call that has the first look-alike or the first loss is gone through again.
        let harm = Harm::of(&progress);
        if harm > known {
            let mut unit = before.replay(codec, source).find(|it| it.harm == harm);
            if let (1, Some(unit)) = (number, &mut unit) {
                self.trace_back(unit, codec);
            }
            self.damage.consider(unit);
        }
        if number == 1 {
            let settled = self.stages[1].settled();
            while self.origins.get(1).is_some_and(|it| it.start <= settled) {
                self.origins.pop_front();
            }
        }
        self.damage.count(&progress);
        Ok(progress.read)
    }

    /// Gives `unit` its place in the input, since the second stage knows only what it was given.
    fn trace_back(&self, unit: &mut Unit, codec: Codec) -> Option<()> {
        let origin = self
            .origins
            .iter()
            .rfind(|it| it.start <= unit.place.offset)?;
        let mut units = origin.before.replay(codec, origin.source.as_deref());
        let mut end = origin.start;
        let first = units.find(|it| {
            end += it.written as u64;
            end > unit.place.offset
        })?;
        (unit.place, unit.bytes) = (first.place, first.bytes);
        Some(())
    }
}
