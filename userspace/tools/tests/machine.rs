// SPDX-License-Identifier: MIT OR GPL-2.0

//! What `glsstty --check` says about machines that are directories of made-up files.

use std::fs;
use std::io::Write;
use std::process::Command;

use flate2::write::GzEncoder;
use gls_tools::machine::{Facts, Report};
use tempfile::TempDir;

const DEBIAN_13: &str =
    "PRETTY_NAME=\"Debian GNU/Linux 13 (trixie)\"\nVERSION_ID=\"13\"\nID=debian\n";
const OWN: &str = "6.12.57+deb13-amd64";
const BACKPORT: &str = "7.3.4+deb13-amd64";
const RUSTC: &str = "rustc 1.85.1 (4eb161250 2025-03-15)";
const NO_RUST: &str = "CONFIG_MODULES=y\nCONFIG_RUST_IS_AVAILABLE=y\n# CONFIG_RUST is not set\n";

fn with_rust() -> String {
    format!("CONFIG_MODULES=y\nCONFIG_RUST=y\nCONFIG_RUSTC_VERSION_TEXT=\"{RUSTC}\"\n")
}

struct Machine {
    root: TempDir,
    release: &'static str,
    rustc: Option<&'static str>,
}

impl Machine {
    fn new(os_release: &str, release: &'static str) -> Self {
        let (root, rustc) = (TempDir::new().unwrap(), None);
        Self {
            root,
            release,
            rustc,
        }
        .with("etc/os-release", os_release)
    }

    fn with(self, path: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.root.path().join(path.replace("RELEASE", self.release));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn with_config(self, config: &str) -> Self {
        self.with("boot/config-RELEASE", config)
    }

    fn with_all_but_metadata(mut self) -> Self {
        self.rustc = Some(RUSTC);
        let files = [
            "usr/sbin/dkms",
            "usr/bin/make",
            "usr/bin/bindgen",
            "usr/bin/rustfmt",
            "usr/bin/bc",
            "usr/bin/bison",
            "usr/bin/flex",
            "usr/bin/pahole",
            "usr/bin/python3",
            "usr/src/gls-1/dkms.conf",
        ];
        let machine = files
            .iter()
            .fold(self, |machine, path| machine.with(path, ""));
        machine.with("lib/modules/RELEASE/build/.config", with_rust())
    }

    /// Adds a program that only knows its version.
    fn with_program(self, path: &str, version: &str) -> Self {
        // A file that this process had open for writing could be busy in another thread's child.
        let script =
            r#"mkdir -p "${0%/*}" && printf '#!/bin/sh\necho "%s"\n' "$1" >"$0" && chmod +x "$0""#;
        self.shell(script, &[path, version])
    }

    fn with_source(self, directory: &str, sublevel: u8) -> Self {
        let makefile = format!("VERSION = 7\nPATCHLEVEL = 3\nSUBLEVEL = {sublevel}\n");
        self.with(&format!("{directory}/Makefile"), makefile)
    }

    fn with_archive(self, sublevel: u8) -> Self {
        let script = "tar -cf usr/src/linux-source-7.3.tar.xz linux-source-7.3";
        self.with_source("linux-source-7.3", sublevel)
            .shell(script, &[])
    }

    fn shell(self, script: &str, arguments: &[&str]) -> Self {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", script])
            .args(arguments)
            .current_dir(&self.root);
        assert!(shell.status().unwrap().success());
        self
    }

    /// Checks the report, and returns whether it finds the module there.
    #[track_caller]
    fn says(&self, present: &[&str], absent: &[&str]) -> bool {
        let mut facts = Facts::gather(self.root.path(), self.release, "x86_64");
        facts.compilers.extend(self.rustc.map(String::from));
        let report = Report::new(&facts);
        let text = report.to_string();
        for part in present {
            assert!(text.contains(part), "no {part:?} in:\n{text}");
        }
        for part in absent {
            assert!(!text.contains(part), "{part:?} in:\n{text}");
        }
        assert!(facts.is_loaded || text.contains("glsrun koi8-r"), "{text}");
        report.has_module
    }
}

#[test]
fn debian_13_is_led_from_its_own_kernel_to_the_module() {
    let install = "apt install -t trixie-backports linux-image-amd64 linux-headers-amd64";
    let machine = Machine::new(DEBIAN_13, OWN).with_config(NO_RUST);
    let machine = machine.with("etc/apt/sources.list", "# deb mirror trixie-backports main");
    assert!(!machine.says(
        &[
            "cannot",
            "Linux 7.0 or later",
            "CONFIG_RUST",
            "backports.list",
            install
        ],
        &[]
    ));

    let machine = machine.with(
        "etc/apt/sources.list.d/a.sources",
        "Suites: trixie trixie-backports",
    );
    machine.says(&[install], &["backports.list"]);

    let mut machine = machine.with(&format!("boot/config-{BACKPORT}"), with_rust());
    machine.says(&[BACKPORT, "sudo reboot"], &["apt"]);

    machine.release = BACKPORT;
    let packages =
        "apt install ./dist/gls-dkms_*.deb linux-headers-7.3.4+deb13-amd64 linux-source-7.3\n";
    assert!(!machine.says(&["can have", packages], &["backports"]));

    let machine = machine.with_all_but_metadata();
    machine.says(
        &["lack the Rust metadata", "apt install linux-source-7.3\n"],
        &["make deb", RUSTC],
    );

    let machine = machine.with_archive(5);
    machine.says(&["the source of this very kernel"], &[]);
    let machine = machine
        .with_archive(4)
        .shell("rm usr/bin/bison usr/bin/pahole", &[]);
    machine.says(
        &["Missing:\n  bison, pahole\n", " bison flex python3 pahole"],
        &[],
    );
    let machine = machine.with_all_but_metadata();
    machine.says(&["Next:\n  sudo dkms autoinstall\n"], &["Missing"]);

    let machine = machine.with(
        "lib/modules/RELEASE/modules.dep",
        "updates/dkms/gls_ldisc.ko.xz:\n",
    );
    assert!(machine.says(&["sudo modprobe gls_ldisc"], &["mokutil"]));

    let machine = machine.with(
        "sys/kernel/security/lockdown",
        "none [integrity] confidentiality",
    );
    machine.says(&["mokutil --import /var/lib/dkms/mok.pub"], &[]);

    let machine = machine.with("var/lib/shim-signed/mok/MOK.der", "");
    machine.says(&["mokutil --import /var/lib/shim-signed/mok/MOK.der"], &[]);

    let machine = machine.with("proc/tty/ldiscs", "n_tty       0\ngls        29\n");
    assert!(machine.says(&["is loaded"], &["Next"]));
}

#[test]
fn debians_other_releases_and_flavours_get_their_own_command() {
    for (os_release, release, present, absent) in [
        (
            DEBIAN_13,
            "6.12.57+deb13-cloud-arm64",
            "linux-image-cloud-arm64 ",
            "amd64",
        ),
        (
            "ID=debian\nVERSION_ID=12",
            "6.1.0-40-amd64",
            "Upgrade to Debian 13",
            "apt",
        ),
        (
            "ID=debian",
            "6.19.6+deb14-amd64",
            "apt install linux-image-amd64",
            "backports",
        ),
    ] {
        Machine::new(os_release, release)
            .with_config(NO_RUST)
            .says(&[present], &[absent]);
    }
}

#[test]
fn a_kernel_that_is_not_debians_is_not_replaced_by_one() {
    let absent = ["backports", "linux-image", "apt"];
    for machine in [
        Machine::new(DEBIAN_13, "6.12.47+rpt-rpi-v8"),
        Machine::new(DEBIAN_13, "6.12.50-v8+").with("etc/rpi-issue", ""),
        Machine::new("ID=raspbian\nID_LIKE=debian", "6.12.50-v7+"),
    ] {
        machine.says(&["Raspberry Pi OS", "cannot"], &absent);
    }
    for release in [
        "6.14.8-2-pve",
        "6.12.9-current-rockchip64",
        "6.12.57+deb13-armmp",
        "6.6.87.2-microsoft-standard-WSL2",
        "6.1",
    ] {
        Machine::new(DEBIAN_13, release).says(&["may not boot"], &absent);
    }
}

#[test]
fn no_other_distribution_gets_debians_advice() {
    for (os_release, upgrade, install) in [
        (
            "ID=ubuntu\nID_LIKE=debian",
            "apt full-upgrade",
            "apt install dkms",
        ),
        (
            "ID=fedora",
            "dnf upgrade",
            "dnf install dkms kernel-devel-7.2.1-1-lts ",
        ),
        (
            "ID='rocky'\nID_LIKE=\"rhel centos fedora\"",
            "dnf upgrade",
            "dnf install",
        ),
        (
            "ID=manjaro\nID_LIKE=arch",
            "pacman -Syu",
            "linux-lts-headers",
        ),
        (
            "ID=opensuse-tumbleweed\nID_LIKE=\"suse opensuse\"",
            "zypper update",
            "zypper install",
        ),
        ("ID=alpine", "Install or build Linux 7.0", "Install DKMS"),
        ("", "Install or build Linux 7.0", "Install DKMS"),
    ] {
        let mut absent = vec!["Debian", "backports", ".deb", "make deb"];
        absent.extend((!upgrade.contains("apt")).then_some("apt "));
        Machine::new(os_release, "6.8.0-1-amd64").says(&[upgrade], &absent);
        let fit = Machine::new(os_release, "7.2.1-1-lts").with_config(&with_rust());
        fit.says(&[install, "sudo make install", "dkms add"], &absent);
    }
}

#[test]
fn a_release_that_keeps_its_series_is_not_told_to_upgrade() {
    let ubuntu =
        |version| format!("PRETTY_NAME=\"Ubuntu {version} LTS\"\nID=ubuntu\nID_LIKE=debian");
    let leap = "PRETTY_NAME=\"openSUSE Leap 16.0\"\nID=opensuse-leap\nID_LIKE=\"suse opensuse\"";
    for (os_release, release, advice) in [
        (
            &*ubuntu("24.04.3"),
            "6.8.0-88-generic",
            "apt install linux-generic-hwe-24.04",
        ),
        (&*ubuntu("22.04.5"), "6.8.0-1-azure", "Ubuntu 26.04 has"),
        (
            "ID=linuxmint\nID_LIKE=\"ubuntu debian\"",
            "6.14.0-3-generic",
            "what is based on that",
        ),
        ("ID=arch", "6.18.9-1-lts", "pacman -Syu linux linux-headers"),
        (leap, "6.12.0-160000.5-default", "Tumbleweed"),
    ] {
        Machine::new(os_release, release)
            .says(&[advice], &["full-upgrade", "zypper update", "-Syu\n"]);
    }
}

#[test]
fn ubuntus_hwe_kernel_is_led_to_its_metadata_and_its_own_compilers() {
    let rustc = "rustc 1.91.1 (ed61e7d7e 2025-11-07)";
    let config =
        with_rust().replace(RUSTC, rustc) + "CONFIG_BINDGEN_VERSION_TEXT=\"bindgen 0.72.1\"\n";
    let machine = Machine::new("NAME=Ubuntu\nID=ubuntu\nID_LIKE=debian", "7.0.0-30-generic")
        .with("lib/modules/RELEASE/build/.config", config)
        .shell(
            "ln -s ../linux-lib-rust-7.0.0-30-generic/rust $0",
            &["lib/modules/7.0.0-30-generic/build/rust"],
        )
        .with("usr/sbin/dkms", "")
        .with("usr/bin/make", "")
        .with("usr/src/gls-1/dkms.conf", "")
        .with_program("usr/bin/rustc", "rustc 1.75.0")
        .with_program("usr/bin/bindgen", "bindgen 0.66.1");
    let packages = [
        "linux-lib-rust-7.0.0-30-generic",
        "rustc-1.91 rust-1.91-src rustfmt-1.91",
    ];
    machine.says(&packages, &["Pack this", "bison"]);
    machine.says(
        &[
            "rustc 1.75.0 will not do",
            "bindgen 0.71 or later",
            "bindgen-cli",
        ],
        &[],
    );

    let machine = machine
        .with("usr/src/linux-lib-rust-RELEASE/rust/libkernel.rmeta", "")
        .with("usr/lib/rust-1.91/bin/rustfmt", "")
        .with_program("usr/lib/rust-1.91/bin/rustc", rustc)
        .with_program("usr/bin/bindgen-0.72", "bindgen 0.72.1");
    machine.says(&["Next:\n  sudo dkms autoinstall\n"], &["Missing"]);
}

#[test]
fn opensuses_source_is_a_directory() {
    let machine = Machine::new("ID=opensuse-tumbleweed\nID_LIKE=suse", "7.3.4-1-default");
    let machine = machine
        .with_all_but_metadata()
        .with_source("usr/src/linux", 4);
    machine.says(&["zypper install kernel-source"], &["Pack this"]);
    let machine = machine.with("usr/src/linux/rust/kernel/lib.rs", "");
    machine.says(&["Next:\n  sudo dkms autoinstall\n"], &["Missing"]);
    machine
        .with_source("usr/src/linux", 5)
        .says(&["this very kernel"], &[]);
}

#[test]
fn another_compiler_is_named() {
    let mut machine = Machine::new(DEBIAN_13, BACKPORT).with_all_but_metadata();
    machine.rustc = Some("rustc 1.90.0");
    machine.says(
        &["rustc 1.90.0 will not do", &format!("Install {RUSTC}")],
        &[],
    );
}

#[test]
fn the_running_kernels_own_configuration_counts() {
    let machine = Machine::new("ID=arch", "7.10.1-arch1-1");
    machine.says(&["may lack Rust"], &[]);
    let machine = machine.with_config(&with_rust());
    machine.says(&["newer than any that it is tested on"], &[]);

    let mut packed = GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(b"CONFIG_RUST=y\n").unwrap();
    let machine = machine.with("proc/config.gz", packed.finish().unwrap());
    machine.says(&["cannot", "CONFIG_MODULES"], &["(CONFIG_RUST)"]);
}

#[test]
fn a_container_is_sent_to_its_host() {
    let machine = Machine::new(DEBIAN_13, OWN).with(".dockerenv", "");
    machine.says(&["on the host"], &["apt"]);
}

#[test]
fn the_command_reports_on_this_machine() {
    let output = Command::new(env!("CARGO_BIN_EXE_glsstty"))
        .arg("--check")
        .output()
        .unwrap();
    let report = Report::new(&Facts::of_this_machine());
    assert_eq!(
        String::from_utf8(output.stdout).unwrap(),
        report.to_string()
    );
    assert_eq!(output.status.code(), Some(i32::from(!report.has_module)));
}
