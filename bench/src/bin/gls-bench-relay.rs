// SPDX-License-Identifier: MIT OR GPL-2.0

//! glsrun's relay against luit, on any machine: `gls-bench-relay [ROUNDS [NAME...]]`.

fn main() -> anyhow::Result<()> {
    gls_bench::contest::run(&[
        ["glsrun koi8-r", "luit koi8-r"],
        ["glsrun shift_jis", "luit shift_jis"],
    ])
}
