// SPDX-License-Identifier: MIT OR GPL-2.0

//! Whether a machine can have the module, and what to type next. A step that is no command starts
//! with `#`. Packages are named only for Debian 13, where that advice is tested.

mod facts;

pub use facts::Facts;

/// The newest series of Linux that the module is tested on.
const NEWEST: [u32; 2] = [7, 3];

const MEANWHILE: &str = "
Meanwhile these work without the module:
  glsrun koi8-r                                 # a translated shell, without root
  sudo glsport --login vt220 /dev/ttyUSB0       # a login on a port
";

/// Returns what `glsstty --check` prints.
pub fn report(facts: &Facts) -> String {
    let machine = &facts.description;
    let (summary, details) = if facts.is_loaded {
        return format!("{machine}\nThe gls module is loaded.\n");
    } else if facts.is_container {
        let summary = "The gls module is not loaded, and a container cannot load it.";
        let step = "# Run `glsstty --check` on the host, and load the module there.";
        (summary, section("Next", &[step.into()]))
    } else if facts.is_installed {
        let summary = "The gls module is installed, but not loaded.";
        (summary, section("Next", &load(facts)))
    } else if !facts.obstacles.is_empty() {
        let step = "# Stay with glsrun, or boot another kernel and run `glsstty --check` again.";
        let details = section("Because", &facts.obstacles) + &section("Next", &[step.into()]);
        ("This kernel cannot have the gls module.", details)
    } else {
        let details = section("Missing", &facts.missing) + &section("Next", &build(facts));
        (prospects(facts), details)
    };
    format!("{machine}\n{summary}\n{details}{MEANWHILE}")
}

fn section(heading: &str, lines: &[String]) -> String {
    match lines {
        [] => String::new(),
        _ => format!("\n{heading}:\n  {}\n", lines.join("\n  ")),
    }
}

fn prospects(facts: &Facts) -> &'static str {
    let numbers = facts.release.split(|c: char| !c.is_ascii_digit());
    let series = numbers.take(2).map(|it| it.parse().unwrap_or(0));
    if !facts.has_config {
        "This kernel is new enough for the gls module. Its headers will show whether it can have it."
    } else if series.gt(NEWEST) {
        "This kernel may take the gls module, but is newer than any that it is tested on."
    } else {
        "This kernel can have the gls module, which is not built for it yet."
    }
}

fn load(facts: &Facts) -> Vec<String> {
    let mut steps = vec!["sudo modprobe gls_ldisc".into()];
    if facts.needs_signature {
        steps.push("# If its key is rejected, enrol DKMS's key and reboot.".into());
        if facts.debian_flavour.is_some() {
            steps.push("sudo mokutil --import /var/lib/dkms/mok.pub".into());
        }
    }
    steps
}

fn build(facts: &Facts) -> Vec<String> {
    // The second package brings the headers of each later kernel.
    let headers = (facts.debian_flavour.as_ref())
        .map(|flavour| format!("linux-headers-{} linux-headers-{flavour}", facts.release));
    let has_source = facts.is_added || facts.source.is_some();
    let mut steps = match headers {
        Some(headers) if !has_source => {
            return vec![
                "make deb    # in gls's source directory".into(),
                format!("sudo apt install ./dist/gls-dkms_*.deb {headers}"),
            ]
        }
        _ if facts.missing.is_empty() => vec![],
        Some(headers) => vec![format!(
            "sudo apt install dkms make rustc rust-src bindgen {headers}"
        )],
        None => vec!["# Install what is missing.".into()],
    };
    if !has_source {
        let cargo = env!("CARGO_PKG_RUST_VERSION");
        steps.push(format!(
            "sudo make install    # in gls's source directory, with Cargo {cargo} or later"
        ));
    }
    if !facts.is_added {
        let usual = concat!("/usr/local/src/gls-", env!("CARGO_PKG_VERSION"));
        let source = facts.source.as_deref().unwrap_or(usual);
        steps.push(format!("sudo dkms add {source}"));
    }
    steps.push("sudo dkms autoinstall".into());
    steps
}
