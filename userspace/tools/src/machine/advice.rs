// SPDX-License-Identifier: MIT OR GPL-2.0

//! From the facts to what is missing and what to type. A step that is no command starts with `#`.

use super::{Facts, Family, Kernel, NEWEST, OLDEST};

const CHECK_AGAIN: &str = "# Then reboot, and run `glsstty --check` again.";

pub struct Verdict {
    pub summary: &'static str,
    pub missing: Vec<String>,
    pub steps: Vec<String>,
}

pub fn verdict(facts: &Facts) -> Verdict {
    let lacks = facts.kernel.shortcomings();
    let (summary, missing, steps) = if facts.is_loaded {
        ("The gls module is loaded.", vec![], vec![])
    } else if facts.is_container {
        let step = "# Run `glsstty --check` on the host, and load the module there.";
        let summary = "The gls module is not loaded, and a container cannot load it.";
        (summary, lacks, vec![step.into()])
    } else if facts.is_installed {
        (
            "The gls module is installed, but not loaded.",
            vec![],
            load(facts),
        )
    } else if !lacks.is_empty() {
        (
            "This kernel cannot have the gls module.",
            lacks,
            change_kernel(facts),
        )
    } else if facts.kernel.config.is_none() {
        let summary = "This kernel is new enough for the gls module, but may lack Rust support.";
        let missing = "the kernel's configuration, which comes with its headers";
        let again = "# Then run `glsstty --check` again.";
        (
            summary,
            vec![missing.into()],
            vec![install_toolchain(facts), again.into()],
        )
    } else {
        let summary = match facts.kernel.series() > NEWEST {
            true => {
                "This kernel may take the gls module, but is newer than any that it is tested on."
            }
            false => "This kernel can have the gls module, which is not built for it yet.",
        };
        (summary, missing_for_build(facts), build(facts))
    };
    Verdict {
        summary,
        missing,
        steps,
    }
}

fn load(facts: &Facts) -> Vec<String> {
    let mut steps = vec!["sudo modprobe gls_ldisc".into()];
    if facts.needs_signature {
        steps.push("# If its key is rejected, enrol DKMS's key and reboot:".into());
        steps.push(format!("sudo mokutil --import {}", facts.signing_key));
    }
    steps
}

/// The flavour of the running kernel, if it is Debian's and that comes with Rust in later versions.
/// Boards and hypervisors that run Debian on a kernel of their own may not boot with Debian's.
fn debian_flavour(facts: &Facts) -> Option<&str> {
    let release = &facts.kernel.release;
    let mut parts = release.split('-').skip(1);
    let first = parts.find(|it| !it.starts_with(|c: char| c.is_ascii_digit()))?;
    let flavour = &release[release.find(&format!("-{first}"))? + 1..];
    let plain = flavour
        .trim_start_matches("cloud-")
        .trim_start_matches("rt-");
    let is_debian = matches!(facts.distribution.family, Family::Debian(_));
    (is_debian && ["amd64", "arm64"].contains(&plain)).then_some(flavour)
}

/// Whether the running kernel is Ubuntu's, as it is on the distributions that are based on that.
fn is_ubuntus(facts: &Facts) -> bool {
    let has_flavour = ["-generic", "-lowlatency"]
        .iter()
        .any(|it| facts.kernel.release.contains(it));
    facts.distribution.family == Family::Apt
        && (has_flavour || facts.distribution.name.contains("Ubuntu"))
}

fn change_kernel(facts: &Facts) -> Vec<String> {
    let is_fit = |it: &&Kernel| it.config.is_some() && it.shortcomings().is_empty();
    if let Some(kernel) = facts
        .bootable
        .iter()
        .filter(is_fit)
        .max_by_key(|it| it.series())
    {
        let release = &kernel.release;
        let step = format!(
            "# Linux {release} is installed, and can. Boot it, and run `glsstty --check` again."
        );
        return vec![step, "sudo reboot".into()];
    }
    let (family, name) = (facts.distribution.family, &facts.distribution.name);
    let wanted = format!(
        "Linux {}.{} or later with CONFIG_RUST=y",
        OLDEST.0, OLDEST.1
    );
    match (family, debian_flavour(facts)) {
        (Family::Debian(Some(..13)), Some(_)) => {
            vec![
                format!("# Upgrade to Debian 13, whose backports have {wanted}."),
                CHECK_AGAIN.into(),
            ]
        }
        (Family::Debian(Some(13)), Some(flavour)) => backports(facts, flavour),
        (Family::Debian(_), Some(flavour)) => vec![
            format!(
                "sudo apt update && sudo apt install linux-image-{flavour} linux-headers-{flavour}"
            ),
            CHECK_AGAIN.into(),
        ],
        (Family::RaspberryPi, _) => vec![
            format!("# Stay with glsrun, or build Raspberry Pi's own kernel as {wanted}."),
            "# A kernel from another distribution may not boot on this board.".into(),
        ],
        (Family::Debian(_), None) => vec![
            format!("# Stay with glsrun, or get {wanted} from where this kernel came."),
            "# It is not one of Debian's for amd64 or arm64, and those may not boot here.".into(),
        ],
        (Family::Apt, _) if is_ubuntus(facts) && name.contains("24.04") => vec![
            "sudo apt update && sudo apt install linux-generic-hwe-24.04".into(),
            CHECK_AGAIN.into(),
        ],
        (Family::Apt, _) if is_ubuntus(facts) && facts.kernel.series() < OLDEST => vec![
            format!("# A release keeps its series. Ubuntu 26.04 has {wanted},"),
            "# and so has linux-generic-hwe-24.04, on 24.04 and what is based on that.".into(),
            CHECK_AGAIN.into(),
        ],
        (Family::Arch, _) if facts.kernel.release.ends_with("-lts") => vec![
            "# linux-lts keeps its series. Install the current kernel beside it, and boot that:"
                .into(),
            "sudo pacman -Syu linux linux-headers".into(),
            CHECK_AGAIN.into(),
        ],
        (Family::Suse, _) if name.contains("Leap") || name.contains("Enterprise") => vec![
            format!("# This release keeps its series. Stay with glsrun, or get {wanted}"),
            "# from openSUSE's Kernel:stable:Backport repository, or with Tumbleweed.".into(),
        ],
        _ => match family.upgrade() {
            Some(upgrade) => vec![
                format!("# If your distribution has {wanted}, this brings it:"),
                upgrade.into(),
                CHECK_AGAIN.into(),
            ],
            None => vec![format!("# Install or build {wanted}."), CHECK_AGAIN.into()],
        },
    }
}

fn backports(facts: &Facts, flavour: &str) -> Vec<String> {
    // apt fills in the mirror that the machine already uses.
    let enable = "sudo apt update && apt-get indextargets 'Label: Debian' \
                  --format 'deb $(REPO_URI) trixie-backports main' \\\n    \
                  | head -n 1 | sudo tee /etc/apt/sources.list.d/backports.list";
    let install = format!(
        "sudo apt update && sudo apt install -t trixie-backports linux-image-{flavour} linux-headers-{flavour}"
    );
    let enable = (!facts.has_backports).then(|| enable.into());
    enable
        .into_iter()
        .chain([install, CHECK_AGAIN.into()])
        .collect()
}

/// The compiler that built the kernel, if it is not installed. No other makes a module that loads.
fn missing_rustc(facts: &Facts) -> Option<&str> {
    let wanted = facts.kernel.rustc();
    wanted.filter(|wanted| !facts.compilers.iter().any(|it| it == wanted))
}

fn missing_for_build(facts: &Facts) -> Vec<String> {
    let mut missing = Vec::new();
    if facts.module_source.is_none() {
        missing.push("the module's source".into());
    }
    if !facts.has_headers {
        missing.push("the kernel's headers".into());
    } else if !facts.has_metadata && is_ubuntus(facts) {
        missing.push("the kernel's Rust metadata".into());
    } else if !facts.has_metadata {
        missing
            .push("the source of this very kernel, as its headers lack the Rust metadata".into());
    }
    if let Some(wanted) = missing_rustc(facts) {
        let found = facts
            .compilers
            .first()
            .map(|it| format!("; {it} will not do"));
        missing.push(format!(
            "{wanted}, which built the kernel{}",
            found.unwrap_or_default()
        ));
    }
    if !facts.missing_tools.is_empty() {
        missing.push(facts.missing_tools.join(", "));
    }
    missing
}

fn install_toolchain(facts: &Facts) -> String {
    let command = facts
        .distribution
        .family
        .install_toolchain(&facts.kernel.release);
    command.unwrap_or(
        "# Install DKMS, the kernel's headers, cargo, rustc, rust-src, rustfmt and bindgen.".into(),
    )
}

fn build(facts: &Facts) -> Vec<String> {
    let mut steps = match debian_flavour(facts) {
        Some(_) => get_debian_packages(facts),
        None if is_ubuntus(facts) => {
            [get_ubuntus_packages(facts), get_module_source(facts)].concat()
        }
        None => [get_by_hand(facts), get_module_source(facts)].concat(),
    };
    if let Some(wanted) =
        missing_rustc(facts).filter(|_| !facts.compilers.is_empty() && !is_ubuntus(facts))
    {
        steps.push(format!("# Install {wanted} and its rust-src."));
    }
    steps.push("sudo dkms autoinstall".into());
    steps
}

fn get_debian_packages(facts: &Facts) -> Vec<String> {
    let (major, minor) = facts.kernel.series();
    let (mut steps, mut packages) = (Vec::new(), Vec::new());
    if facts.module_source.is_none() {
        steps.push("make deb    # in gls's source directory".into());
        packages.push("./dist/gls-dkms_*.deb".into());
    } else if !facts.missing_tools.is_empty() || facts.compilers.is_empty() {
        steps.push(install_toolchain(facts));
    }
    if !facts.has_headers {
        packages.push(format!("linux-headers-{}", facts.kernel.release));
    }
    if !facts.has_metadata {
        packages.push(format!("linux-source-{major}.{minor}"));
    }
    if !packages.is_empty() {
        steps.push(format!("sudo apt install {}", packages.join(" ")));
    }
    if !facts.has_metadata {
        steps.push(
            "# If that source is newer than the kernel, upgrade the kernel too, and reboot.".into(),
        );
    }
    steps
}

/// Returns what ends the names of the kernel's compiler and its kin. An HWE kernel's is later than
/// the release's own.
fn ubuntus_rust(facts: &Facts) -> String {
    let version = facts
        .kernel
        .rustc()
        .and_then(|it| it.split(' ').nth(1)?.rsplit_once('.'));
    version.map_or(String::new(), |it| format!("-{}", it.0))
}

fn get_ubuntus_packages(facts: &Facts) -> Vec<String> {
    let release = &facts.kernel.release;
    let rust = ubuntus_rust(facts);
    let lacks_tools = !facts.missing_tools.is_empty() || missing_rustc(facts).is_some();
    let mut steps = Vec::new();
    if lacks_tools || !facts.has_headers || !facts.has_metadata {
        steps.push(format!(
            "sudo apt install dkms make linux-headers-{release} linux-lib-rust-{release} \\\n    \
             rustc{rust} rust{rust}-src rustfmt{rust} cargo{rust} bindgen"
        ));
    }
    if let Some(bindgen) = facts
        .missing_tools
        .iter()
        .find(|it| it.starts_with("bindgen"))
    {
        steps.push(format!("# Unless that is {bindgen}:"));
        steps.push(format!(
            "sudo RUSTC=rustc{rust} cargo{rust} install --locked --root /usr/local bindgen-cli"
        ));
    }
    steps
}

fn get_by_hand(facts: &Facts) -> Vec<String> {
    let mut steps = Vec::new();
    if !facts.has_headers || !facts.missing_tools.is_empty() || facts.compilers.is_empty() {
        steps.push(install_toolchain(facts));
    }
    if !facts.has_metadata && facts.distribution.family == Family::Suse {
        steps.push("sudo zypper install kernel-source    # of this kernel's version".into());
    } else if facts.has_headers && !facts.has_metadata {
        let (major, minor) = facts.kernel.series();
        let name = format!("linux-source-{major}.{minor}");
        steps.push(format!(
            "# Pack this kernel's source, in a directory {name}, as /usr/src/{name}.tar.xz."
        ));
    }
    steps
}

fn get_module_source(facts: &Facts) -> Vec<String> {
    let mut steps = Vec::new();
    if facts.module_source.is_none() {
        let tools = match ubuntus_rust(facts) {
            rust if is_ubuntus(facts) => format!(" CARGO=cargo{rust} RUSTC=rustc{rust}"),
            _ => String::new(),
        };
        steps.push(format!(
            "sudo make install{tools}    # in gls's source directory"
        ));
        steps.push(format!(
            "sudo dkms add /usr/local/src/gls-{}",
            env!("CARGO_PKG_VERSION")
        ));
    }
    steps
}
