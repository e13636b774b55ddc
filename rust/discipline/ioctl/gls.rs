// SPDX-License-Identifier: GPL-2.0

//! The requests of `<gls/codesio.h>`.

use super::Request;
use crate::{
    discipline::tables::{Selection, TableBytes},
    registry::{Entry, BUDGET, MAX_TABLES},
    request::{self, *},
    table::{self, CodeId, Name, Table, MIN_SIZE},
    tty::{task, Abi},
};
use kernel::prelude::*;

pub(super) fn is_request(cmd: u32) -> bool {
    matches!(cmd, GLS_LOAD..=GLS_STATUS | GLS_LINE..=GLS_REVOKE)
        || Choice::from_request(cmd).is_some()
}

/// The size of `struct gls_list`.
const LIST_SIZE: usize = size_of::<[u32; 2]>() + MAX_TABLES * (Name::SIZE + size_of::<[u32; 2]>());

fn bit(is_set: bool, bit: u32) -> u32 {
    if is_set {
        bit
    } else {
        0
    }
}

impl Request<'_> {
    pub(super) fn gls(&self, cmd: u32) -> Result {
        match cmd {
            GLS_LOAD => self.load(),
            GLS_SELECT => self.select(),
            GLS_CURRENT => self.current(),
            GLS_UNLOAD => self.unload(),
            GLS_ENQUIRE => self.enquire(),
            GLS_TIMEOUT => self.set_timeout(),
            GLS_LIST => self.list(),
            GLS_STATUS => self.status(),
            GLS_LINE => self.describe_line(),

            GLS_READ => self.copy_selected(),
            GLS_REVOKE => self.revoke(),
            _ => self.choose(Choice::from_request(cmd).ok_or(EINVAL)?),
        }
    }

    /// A table decides what other users' shells read, so changing the registry is privileged.
    #[inline(never)]
    fn check_may_load(&self) -> Result {
        if !self.line.shared.anyone_may_load {
            task::check_administrator()?;
        }
        self.tty.forget_closed_terminals();
        Ok(())
    }

    fn load(&self) -> Result {
        self.check_may_load()?;
        self.line.state.lock().load_status = [0; 2];
        let bytes = self.read_table()?;
        // Without scratch space the validator reports a load error of its own.
        let scratch = KVec::from_elem(0, table::scratch_size(bytes.len()), GFP_KERNEL);
        let table = Table::validate(TableBytes(bytes), &mut scratch.unwrap_or_default());
        let table = table.map_err(|error| {
            self.line.state.lock().load_status = [error.offset, error.code.code()];
            ENOEXEC
        })?;
        self.line.shared.tables.load(table)
    }

    /// Copies a table in. Each byte is fetched once, so what was checked cannot change.
    fn read_table(&self) -> Result<KVec<u8>> {
        if self.ic_len.get().is_some_and(|len| len < MIN_SIZE as c_int) {
            return Err(EINVAL);
        }
        let mut reader = self.reader(BUDGET);
        let start: [u8; MIN_SIZE] = reader.read()?;
        if Name::from_bytes(start.first_chunk().ok_or(EINVAL)?)
            .codeid()
            .is_zero()
        {
            return Err(EFAULT);
        }
        let size = table::declared_size(&start);
        self.expect_len(size).or(Err(E2BIG))?;
        match size {
            ..MIN_SIZE => return Err(EINVAL),
            MIN_SIZE..=BUDGET => (),
            _ => return Err(ENOMEM),
        }
        let mut bytes = KVec::from_elem(0, size, GFP_KERNEL)?;
        let (first, rest) = bytes.split_first_chunk_mut().ok_or(EINVAL)?;
        *first = start;
        reader.read_slice(rest)?;
        Ok(bytes)
    }

    fn select(&self) -> Result {
        let codeid = Name::from_bytes(&self.exchanged()?).codeid();
        let previous = self.change(|state, port, by| {
            let wanted = (!codeid.is_zero()).then(|| Selection::new(&self.line.shared, codeid));
            let previous = state.table_name();
            state.select(port, by, wanted.transpose()?);
            Ok(previous)
        })?;
        self.reply(previous.as_bytes())
    }

    fn current(&self) -> Result {
        self.expect_len(0)?;
        let name = self.line.state.lock().table_name();
        self.reply(name.as_bytes())
    }

    fn copy_selected(&self) -> Result {
        self.expect_len(0)?;
        // The caller's memory may be slow to fault in, so the copy is made without the lock.
        let table = self.line.state.lock().owners.share_table();
        self.reply(table.ok_or(ENXIO)?.as_bytes())
    }

    #[inline(never)]
    fn read_codeid(&self) -> Result<CodeId> {
        self.expect_len(Name::SIZE)?;
        let codeid = Name::from_bytes(&self.reader(Name::SIZE).read()?).codeid();
        (!codeid.is_zero()).then_some(codeid).ok_or(EFAULT)
    }

    /// This changes other users' lines, so no module parameter opens it to everyone.
    fn revoke(&self) -> Result {
        task::check_administrator()?;
        self.line.shared.tables.revoke(self.read_codeid()?)
    }

    fn unload(&self) -> Result {
        self.check_may_load()?;
        let codeid = self.read_codeid()?;
        self.change(|state, port, _| {
            let has_claim = state.owners.has_claim_on(codeid);
            self.line.shared.tables.unload(codeid, has_claim)?;
            state.forget_table(port, codeid);
            Ok(())
        })
    }

    fn enquire(&self) -> Result {
        self.expect_len(0)?;
        let status = self.line.state.lock().load_status;
        self.writer(size_of_val(&status)).write(&status)
    }

    fn set_timeout(&self) -> Result {
        let ticks = match self.tty.abi {
            Abi::Native => c_long::from_ne_bytes(self.exchanged()?) as i64,
            Abi::Compat => i32::from_ne_bytes(self.exchanged()?).into(),
        };
        if ticks < 0 {
            return Err(EINVAL);
        }
        let previous = self.change(|state, _, by| {
            let previous = state.timeout();
            state.set_timeout(by, ticks);
            state.restart_timeout(self.tty);
            Ok(previous)
        })?;
        match self.tty.abi {
            Abi::Native => self.reply(&(previous as c_long).to_ne_bytes()),
            Abi::Compat => self.reply(&i32::try_from(previous).unwrap_or(i32::MAX).to_ne_bytes()),
        }
    }

    fn choose(&self, choice: Choice) -> Result {
        let wanted = c_int::from_ne_bytes(self.exchanged()?);
        let previous = self.line.state.lock().chosen(choice);
        if choice.accepts(wanted) {
            self.change_modes(|modes| choice.set(modes, wanted))?;
        } else if wanted != GLS_QUERY {
            return Err(EINVAL);
        }
        self.reply(&previous.to_ne_bytes())
    }

    fn list(&self) -> Result {
        self.expect_len(0)?;
        self.tty.forget_closed_terminals();
        let slots = self.line.shared.tables.list();
        let sizes = slots.iter().flatten().map(|(table, _)| table.size());
        let used = sizes.fold(0, usize::saturating_add);
        let mut reply = self.writer(LIST_SIZE);
        reply.write(&[slots.iter().flatten().count() as u32, used as u32])?;
        for slot in &slots {
            let (name, numbers) = match slot {
                Some((table, lines)) => (table.name(), [table.size() as u32, *lines]),
                None => (Name::NONE, [0; 2]),
            };
            reply.write_slice(name.as_bytes())?;
            reply.write(&numbers)?;
        }
        Ok(())
    }

    fn status(&self) -> Result {
        self.expect_len(0)?;
        let state = self.line.state.lock();
        let (modes, replaced) = (state.ldterm.modes(), state.ldterm.replaced());
        let status = request::status(&modes, state.timeout(), replaced);
        drop(state);

        let mut reply = self.writer(size_of_val(&status));
        reply.write(&status.0)?;
        reply.write(&status.1)
    }

    fn describe_line(&self) -> Result {
        self.expect_len(0)?;
        let state = self.line.state.lock();
        let is_port = state.owners.port().is_some();
        let has_port_table = is_port && state.owners.uses_port_table();
        drop(state);
        let (wire, asked, told) = self.wire_flow();
        let told = told.unwrap_or(asked);

        let mut line = [0; 8];
        line[0] = bit(is_port, GLS_LINE_PORT)
            | bit(has_port_table, GLS_LINE_PORT_TABLE)
            | bit(asked.ixon && wire.received.is_none(), GLS_LINE_NO_IXON)
            | bit(asked.ixoff && !told.ixoff, GLS_LINE_NO_IXOFF)
            | bit(
                asked.ixon && wire.received.is_some() && !told.ixon,
                GLS_LINE_LATE_IXON,
            );
        self.writer(size_of_val(&line)).write(&line)
    }
}
