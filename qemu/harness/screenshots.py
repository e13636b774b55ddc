# SPDX-License-Identifier: MIT OR GPL-2.0
"""What `make screenshots` runs: xterm, as a VT220, shows the guest's serial port without gls and with it.

Then it shows some full-screen programs through the relay. Pictures that the manual lacks go to the build directory.
"""

import os
import select
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path

from support import x11

from . import BUILD, CHECKOUT, HarnessError, exit_with, guest, say
from .build import Built, build

PICTURES = CHECKOUT / "docs/images"
COLUMNS, ROWS = 64, 20
FONT = "-misc-fixed-medium-r-normal--20-200-75-75-c-100-iso10646-1"
#: Seconds for the guest to boot and draw, and for xterm to answer.
PATIENCE = 300

SESSION = rf"""
mkdir menu && cd menu && touch café.txt crème-brûlée.txt Straße.txt
cat >/tmp/rc <<'END'
PS1='\[\e]0;\u: \w\a\e[1;38;2;5;175;95m\]\u\[\e[0m\] \[\e[38;5;33m\]\W\[\e[0m\] ❯ '
dialog --no-shadow --begin 1 4 --title ' Déjeuner ' --infobox \
    '\n  Crème brûlée ──── £4\n  Jalapeño “olé” ── ¥500\n  Smørrebrød ────── ½ €' 7 44
tput cup 9 0
printf '╭──────────────╮\n│ Größe: 20 μm │\n╰──────────────╯\n'
END
export TERM=vt220 LANG=C.UTF-8
stty rows {ROWS} cols {COLUMNS} iutf8
$SET_UP
bash --rcfile /tmp/rc -i
"""
COMMAND = b"ls -1 --hyperlink --color\r"

MENU = """\
┌──────────────┬─────┐
│ Soup         │  £4 │
├──────────────┼─────┤
│ Crème brûlée │  £5 │
└──────────────┴─────┘
"""
#: Each program's terminal, and its command.
PROGRAMS = {
    "nano": ("vt52", "nano menu"),
    "btop": ("vt220", "btop"),
    "htop": ("vt220", "htop"),
    "mc": ("vt220", "mc --nosubshell /usr /etc"),
    # It shows a selection by colour alone, and sends none to a type that has no colours.
    "neovim": ("vt220", "env TERM=xterm-256color nvim --cmd 'set notermguicolors' --clean menu -c 'normal jVj'"),
}
#: The same program without a screen and with one.
ON_A_VT52 = {"btop": (), "btop-as-xterm": ("--as", "xterm")}
#: An order form, as a program would send it to a Wyse 60.
WYSE_FORM = (
    '\x1b+\x1b=!"\x1bG4 Order entry \x1bG0\x1b=""\x1bH\x022' + ":" * 30 + "3"
    '\x1b=#"6\x1b=#A6\x1b=$"6\x1b=$A6\x1b=%"6\x1b=%A6\x1b=&"1' + ":" * 30 + "5\x1bH\x03"
    "\x1b)\x1b=#$Customer\x1b=$$Item\x1b=%$Quantity\x1b("
    "\x1bG8\x1b=#.Acme Hardware     \x1b=$.Hinge, brass      \x1b=%.144   \x1bG0"
    "\x1bz0Save\r\x1bz1Find\r\x1b&\x1b=%1"
)
IN_THE_MANUAL = ("vt220-btop", "vt220-mc", *(f"vt52-{name}" for name in ON_A_VT52))


class Xterm:
    """An xterm on a display of its own. `line` is the far end of its pty."""

    def __init__(self, cleanup: ExitStack, model: str = "vt220", columns: int = COLUMNS, rows: int = ROWS) -> None:
        self.display = x11.display(cleanup, "-screen", "0", f"{columns * 10 + 8}x{rows * 20 + 8}x24")
        # xterm has a VT52's graphics only in this mode, which makes no difference to ASCII.
        options = ["-u8" if model == "vt52" else "+u8", "-ti", model, "-cm", "+lc", "-wc", "-fn", FONT]
        options += ["-geometry", f"{columns}x{rows}+0+0", "-b", "4", "-bw", "0", "-bg", "black", "-fg", "#ffb000"]
        self.line = x11.xterm(cleanup, self.display, "C", *options)

    def catch_up(self) -> None:
        # It answers a status request once it has drawn all that came before.
        os.write(self.line, b"\x1b[5n")
        if not select.select([self.line], [], [], PATIENCE)[0]:
            raise HarnessError("xterm does not answer")
        os.read(self.line, 100)

    def photograph(self, picture: Path) -> None:
        pipeline = f"xwd -display {self.display} -root -silent | xwdtopnm -quiet | pamdepth 255 | pnmtopng"
        picture.write_bytes(subprocess.check_output(["bash", "-o", "pipefail", "-c", pipeline]))


def connect_until_prompt(port: socket.socket, xterm: Xterm) -> bytes:
    """Passes bytes both ways until a prompt has come, and returns what the terminal received."""
    received = b""
    while not (b"menu" in received.rsplit(b"\n", 1)[-1] and received.endswith(b" ")) or is_talking(port):
        ready = select.select([port.fileno(), xterm.line], [], [], PATIENCE)[0]
        if xterm.line in ready:
            port.sendall(os.read(xterm.line, 4096))
        elif ready and (data := port.recv(4096)):
            os.write(xterm.line, data)
            received += data
        else:
            raise HarnessError(f"no prompt came, only {received!r}")
    return received


def is_talking(port: socket.socket) -> bool:
    return bool(select.select([port], [], [], 2)[0])


def take(built: Built, set_up: str, picture: Path) -> bytes:
    port, uart = socket.socketpair()
    script = f"cd /tmp; SET_UP='{set_up}' setsid --wait --ctty bash -c \"$0\" <>/dev/ttyS1 >&0 2>&0"
    outcomes: list[guest.Outcome] = []

    def run_guest() -> None:
        with uart:
            options = guest.Options(serial=uart)
            outcomes.append(guest.run(built, ["bash", "-c", script, SESSION], options, print, print))

    with ExitStack() as cleanup, port:
        xterm = Xterm(cleanup)
        machine = threading.Thread(target=run_guest, daemon=True)
        machine.start()
        received = connect_until_prompt(port, xterm)
        port.sendall(COMMAND)
        received += connect_until_prompt(port, xterm)
        xterm.catch_up()
        xterm.photograph(picture)
        port.sendall(b"exit\r")
        while port.recv(4096):
            pass
        machine.join()
    if not outcomes or outcomes[0].fault:
        raise HarnessError(f"the guest failed: {outcomes}")
    say(f"wrote {picture.relative_to(CHECKOUT)}")
    return received


def take_program(name: str, model: str, command: str, options: tuple[str, ...] = ()) -> None:
    picture = (PICTURES if f"{model}-{name}" in IN_THE_MANUAL else BUILD) / f"{model}-{name}.png"
    with ExitStack() as cleanup:
        home = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        (home / "menu").write_text(MENU)
        xterm = Xterm(cleanup, model, 80, 24)
        # A VT52 cannot say when it has drawn all, and a monitor needs time to have a graph.
        seconds = 20 if command == "btop" else 5
        # The names of this machine and its processes stay out of the picture.
        script = f"cd && mount --make-private /proc && mount -t proc proc /proc && hostname gls && exec {command}"
        program = x11.start(
            cleanup,
            *("env", f"HOME={home}", f"{BUILD}/target/release/glsrun", "--relay", *options),
            *("-F", os.ttyname(xterm.line), model, "--", "timeout", "--foreground", "--signal=KILL", str(seconds + 3)),
            *("unshare", "--pid", "--uts", "--mount", "--propagation=unchanged", "--kill-child", "sh", "-c", script),
        )
        time.sleep(seconds)
        xterm.photograph(picture)
        if program.poll() is not None:
            raise HarnessError(f"{name} has ended; {picture} may show why")
    say(f"wrote {picture}")


def take_form(picture: Path) -> None:
    """The Wyse's form on an xterm: without gls, and beside that with it."""
    with ExitStack() as cleanup:
        halves = []
        for way in (), (f"{BUILD}/target/release/glsrun", "--as", "wy60", "--"):
            display = x11.display(cleanup, "-screen", "0", "388x188x24")
            options = "-u8", "-fn", FONT, "-geometry", "80x24+0+0", "-b", "4", "-bg", "black", "-fg", "white"
            program = *way, "sh", "-c", 'printf %s "$0"; sleep 9', WYSE_FORM
            x11.start(cleanup, "xterm", "-display", display, *options, "-e", *program)
            halves.append(f"<(xwd -display {display} -root -silent | xwdtopnm -quiet | pnmmargin -white 2)")
        time.sleep(3)
        pipeline = f"pnmcat -lr {' '.join(halves)} | pamdepth 255 | pnmtopng"
        picture.write_bytes(subprocess.check_output(["bash", "-o", "pipefail", "-c", pipeline]))
    say(f"wrote {picture}")


def main() -> int:
    built = build("stock", commands_only=True)
    for name, (model, command) in PROGRAMS.items():
        take_program(name, model, command)
    for name, options in ON_A_VT52.items():
        take_program(name, "vt52", "btop", options)
    PICTURES.mkdir(exist_ok=True)
    take_form(PICTURES / "wy60-form.png")
    without = take(built, "true", PICTURES / "vt220-without.png")
    with_gls = take(built, "glsstty vt220", PICTURES / "vt220-with.png")
    # xterm swallows some of what a real VT220 prints, so look at the bytes too.
    for litter in b"\x1b]0;", b"\x1b]8;", b"38;2;", b"38;5;", "è".encode():
        if litter not in without or litter in with_gls:
            raise HarnessError(f"{litter!r} should reach the terminal without gls, and only then")
    return 0


if __name__ == "__main__":
    exit_with(main)
