// SPDX-License-Identifier: MIT OR GPL-2.0

//! The module against N_TTY and luit. It runs in the guest: `gls-bench-guest [ROUNDS [NAME...]]`.

fn main() -> anyhow::Result<()> {
    gls_bench::contest::run(&[
        ["no table", "N_TTY"],
        ["koi8-r", "N_TTY"],
        ["shift_jis", "N_TTY"],
        ["vt220", "N_TTY"],
        ["koi8-r", "luit koi8-r"],
        ["shift_jis", "luit shift_jis"],
    ])
}
