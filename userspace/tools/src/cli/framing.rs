// SPDX-License-Identifier: MIT OR GPL-2.0

//! A port's speed, framing and flow control, with ldattach's options.

use anyhow::{bail, Result};
use clap::Args;
use rustix::termios::{self, ControlModes, InputModes, OptionalActions, Termios};

use crate::line::Line;

/// What the options do not mention stays as it is.
#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Framing", about = None, long_about = None)]
pub struct Framing {
    /// Bits per second
    #[arg(short, long, value_parser = clap::value_parser!(u32).range(1..))]
    speed: Option<u32>,
    /// 5 data bits, for a teletype
    #[arg(short = '5', long, overrides_with_all = ["sixbits", "sevenbits", "eightbits"])]
    fivebits: bool,
    /// 6 data bits
    #[arg(short = '6', long, overrides_with_all = ["sevenbits", "eightbits"])]
    sixbits: bool,
    /// 7 data bits
    #[arg(short = '7', long, overrides_with = "eightbits")]
    sevenbits: bool,
    /// 8 data bits
    #[arg(short = '8', long)]
    eightbits: bool,
    /// No parity
    #[arg(short, long, overrides_with_all = ["evenparity", "oddparity"])]
    noparity: bool,
    /// Even parity
    #[arg(short, long, overrides_with = "oddparity")]
    evenparity: bool,
    /// Odd parity
    #[arg(short, long)]
    oddparity: bool,
    /// 1 stop bit
    #[arg(short = '1', long, overrides_with = "twostopbits")]
    onestopbit: bool,
    /// 2 stop bits
    #[arg(short = '2', long)]
    twostopbits: bool,
    /// RTS/CTS flow control
    #[arg(long)]
    rtscts: bool,
    /// Set input flags such as IXOFF, or with a '-' clear them
    #[arg(short, long, value_name = "[-]FLAG,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = input_flag)]
    iflag: Vec<(InputModes, bool)>,
}

fn input_flag(text: &str) -> Result<(InputModes, bool), String> {
    let name = text.strip_prefix('-').unwrap_or(text);
    let number = match name.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => u32::from_str_radix(name, if name.starts_with('0') { 8 } else { 10 }),
    };
    let flag = number
        .ok()
        .map(InputModes::from_bits_retain)
        .or_else(|| InputModes::from_name(&name.to_uppercase()));
    flag.map(|flag| (flag, name == text)).ok_or_else(|| {
        let names: Vec<_> = InputModes::all()
            .iter_names()
            .map(|(name, _)| name)
            .collect();
        format!("the input flags are {}", names.join(", "))
    })
}

impl Framing {
    /// Gives the port these settings on top of `settings`, and checks that its driver took them.
    pub fn apply(&self, command: &str, line: &Line, mut settings: Termios) -> Result<()> {
        let failure = |errno| line.failure("set the speed and framing of", errno);
        self.edit(&mut settings).map_err(failure)?;
        termios::tcsetattr(line, OptionalActions::Now, &settings).map_err(failure)?;

        let actual = termios::tcgetattr(line).map_err(failure)?;
        let (wanted, speed) = (settings.output_speed(), actual.output_speed());
        // A UART's divisor rounds the speed; a receiver copes with a few percent.
        if wanted.abs_diff(speed) > wanted / 25 {
            bail!(
                "{line} cannot run at {wanted} bit/s (its driver chose {speed}); try another speed"
            );
        }
        if actual
            .control_modes
            .symmetric_difference(settings.control_modes)
            .intersects(
                ControlModes::CSIZE
                    | ControlModes::PARENB
                    | ControlModes::CSTOPB
                    | ControlModes::CRTSCTS,
            )
        {
            let advice = format!("`stty -a -F {line}` shows what it has");
            super::note(
                command,
                format_args!("{line} did not take all of the framing; {advice}"),
            );
        }
        Ok(())
    }

    fn edit(&self, settings: &mut Termios) -> rustix::io::Result<()> {
        use ControlModes as C;
        let parity = C::PARENB | C::PARODD | C::CMSPAR;
        for (given, field, value) in [
            (true, C::CREAD, C::CREAD),
            (self.fivebits, C::CSIZE, C::CS5),
            (self.sixbits, C::CSIZE, C::CS6),
            (self.sevenbits, C::CSIZE, C::CS7),
            (self.eightbits, C::CSIZE, C::CS8),
            (self.noparity, parity, C::empty()),
            (self.evenparity, parity, C::PARENB),
            (self.oddparity, parity, C::PARENB | C::PARODD),
            (self.onestopbit, C::CSTOPB, C::empty()),
            (self.twostopbits, C::CSTOPB, C::CSTOPB),
            (self.rtscts, C::CRTSCTS, C::CRTSCTS),
        ] {
            if given {
                settings.control_modes = settings.control_modes.difference(field) | value;
            }
        }
        for &(flag, on) in &self.iflag {
            settings.input_modes.set(flag, on);
        }
        if let Some(speed) = self.speed {
            settings.set_speed(speed)?;
            // No input speed means the same as output. stty sets only the latter, and would fail.
            settings.control_modes -= C::from_bits_retain(libc::CIBAUD);
        }
        Ok(())
    }
}
