// SPDX-License-Identifier: MIT OR GPL-2.0

//! Which distribution a machine runs, and what that calls its packages.

use std::fs;
use std::path::Path;

/// A system, as os-release(5) describes it.
pub struct Distribution {
    /// For people to read.
    pub name: String,
    /// Which advice fits it.
    pub family: Family,
}

/// Distributions that take the same commands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Debian itself, with its version; testing and unstable have none.
    Debian(Option<u32>),
    /// It calls itself Debian, but boots its own kernels in its own way.
    RaspberryPi,
    /// Ubuntu and the others that have apt, but not Debian's archive.
    Apt,
    /// Fedora, RHEL and their like.
    Fedora,
    /// Arch Linux and its like.
    Arch,
    /// openSUSE and SLES.
    Suse,
    /// Any other.
    Unknown,
}

impl Distribution {
    pub(super) fn read(root: &Path, release: &str) -> Self {
        let text = fs::read_to_string(root.join("etc/os-release"))
            .or_else(|_| fs::read_to_string(root.join("usr/lib/os-release")))
            .unwrap_or_default();
        let field = |name: &str| {
            let value = text
                .lines()
                .find_map(|it| it.strip_prefix(name)?.strip_prefix('='));
            value.map(|it| it.trim().trim_matches(['"', '\'']))
        };
        let id = field("ID").unwrap_or_default();
        let ancestors = field("ID_LIKE").unwrap_or_default();
        let is_like = |name| id == name || ancestors.split(' ').any(|it| it == name);
        let has_pi_traces = root.join("etc/rpi-issue").exists() || release.contains("+rpt");
        let family = match id {
            "raspbian" => Family::RaspberryPi,
            "debian" if has_pi_traces => Family::RaspberryPi,
            "debian" => Family::Debian(field("VERSION_ID").and_then(|it| it.parse().ok())),
            _ if is_like("debian") || is_like("ubuntu") => Family::Apt,
            _ if is_like("fedora") || is_like("rhel") => Family::Fedora,
            _ if is_like("arch") => Family::Arch,
            _ if is_like("suse") => Family::Suse,
            _ => Family::Unknown,
        };
        let name = match family {
            Family::RaspberryPi => "Raspberry Pi OS",
            _ => field("PRETTY_NAME")
                .or(field("NAME"))
                .unwrap_or("An unknown distribution"),
        };
        let name = name.into();
        Self { name, family }
    }
}

impl Family {
    /// The command that brings the newest kernel that the distribution has.
    pub(super) fn upgrade(self) -> Option<&'static str> {
        match self {
            Self::Debian(_) | Self::RaspberryPi | Self::Apt => {
                Some("sudo apt update && sudo apt full-upgrade")
            }
            Self::Fedora => Some("sudo dnf upgrade --refresh 'kernel*'"),
            Self::Arch => Some("sudo pacman -Syu"),
            Self::Suse => Some("sudo zypper update 'kernel*'"),
            Self::Unknown => None,
        }
    }

    /// The command that installs DKMS, a kernel's headers and the Rust toolchain.
    pub(super) fn install_toolchain(self, release: &str) -> Option<String> {
        const REMAKING: &str = "make bc bison flex python3";
        Some(match self {
            Self::Debian(_) | Self::RaspberryPi | Self::Apt => format!(
                "sudo apt install dkms linux-headers-{release} cargo rustc rust-src rustfmt bindgen {REMAKING} pahole"
            ),
            Self::Fedora => format!(
                "sudo dnf install dkms kernel-devel-{release} cargo rust-src rustfmt bindgen-cli {REMAKING} dwarves"
            ),
            Self::Arch => {
                let mut flavours = ["-lts", "-zen", "-hardened"].into_iter();
                let flavour = flavours
                    .find(|it| release.ends_with(it))
                    .unwrap_or_default();
                format!("sudo pacman -S --needed dkms linux{flavour}-headers rust rust-src rust-bindgen {REMAKING} pahole")
            }
            Self::Suse => {
                let flavour = release.rsplit('-').next().unwrap_or_default();
                format!("sudo zypper install dkms kernel-{flavour}-devel cargo rust rust-src rust-bindgen {REMAKING} dwarves")
            }
            Self::Unknown => return None,
        })
    }
}
