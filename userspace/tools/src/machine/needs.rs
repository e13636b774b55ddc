// SPDX-License-Identifier: MIT OR GPL-2.0

//! What a build of the module would not find. DKMS's own script says, so the two cannot disagree.

use std::path::Path;
use std::process::Command;

use super::Kernel;

const SCRIPT: &str = include_str!("../../../../packaging/dkms/build-module");

pub(super) struct Needs {
    pub(super) has_metadata: bool,
    pub(super) missing_tools: Vec<&'static str>,
    pub(super) compilers: Vec<String>,
}

impl Needs {
    pub(super) fn find(root: &Path, kernel: &Kernel, headers: &Path) -> Self {
        let said = Command::new("bash")
            .args(["-c", SCRIPT, "build-module", "--list", &kernel.release])
            .arg(headers)
            .env_clear()
            .env("PATH", "/usr/bin:/bin")
            .env("GLS_ROOT", root.to_string_lossy().trim_end_matches('/'))
            .env("GLS_KERNEL_RUSTC", kernel.rustc().unwrap_or_default())
            .output()
            .map_or("missing: bash".into(), |it| {
                String::from_utf8_lossy(&it.stdout).into_owned()
            });
        let values = |key: &'static str| {
            let values = said
                .lines()
                .filter_map(move |it| it.strip_prefix(key)?.strip_prefix(": "));
            values.filter(|it| !it.is_empty()).map(String::from)
        };
        let has_dkms = ["usr/bin", "usr/sbin", "usr/local/bin", "usr/local/sbin"]
            .iter()
            .any(|it| root.join(it).join("dkms").exists());
        // A report is made once, and has these few words for good.
        let tools = values("missing").map(|it| &*it.leak());
        Self {
            has_metadata: values("metadata").next().is_some(),
            missing_tools: (!has_dkms)
                .then_some("dkms")
                .into_iter()
                .chain(tools)
                .collect(),
            compilers: values("rustc").collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::OLDEST;

    #[test]
    fn the_script_has_the_same_oldest_series() {
        assert!(super::SCRIPT.contains(&format!("\noldest={}.{}\n", OLDEST.0, OLDEST.1)));
    }
}
