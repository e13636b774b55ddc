# SPDX-License-Identifier: MIT OR GPL-2.0
"""`glsrun --as`, with real programs and a real xterm for its terminal."""

import os
import re
import signal
import termios
import time
from contextlib import ExitStack
from pathlib import Path

from session import Session
from xterm import Xterm, is_like

from support import PATIENCE, wait_until
from support.x11 import display

AS = "glsrun --as xterm"
CLEAR = b"\x1bH\x1bJ"


class RealPrograms(Session):
    def check(self, command, steps, ways):
        """Each way has to end with the screen that the program has on an xterm of its own."""
        cleanup = self.enterContext(ExitStack())
        server, wanted = display(cleanup), None
        for model, way in (None, ""), *ways:
            xterm = Xterm(cleanup, server, model, f"{way} {command}", self.directory)
            for text, keys in steps:
                xterm.type_after(text, keys)
            deadline, wanted = time.monotonic() + PATIENCE, wanted or xterm.rows()
            while not is_like(wanted, shown := xterm.rows()):
                self.assertLess(time.monotonic(), deadline, "\n".join([f"{model}:", *shown, "wanted:", *wanted]))

    def test_an_editor_and_a_pager_on_three_of_decs_terminals(self):
        (self.directory / "text").write_text("".join(f"{n} {'word ' * (n % 15)}\n" for n in range(200)))
        ways = [(model, f"{AS} {model} --") for model in ("vt52", "vt100", "vt220")]
        self.check(
            "vim.tiny -u NONE -N -n text",
            [("22 word", b"9jdd\x05\x05\x05wiin \x1bGohere\x1b\x07"), ("Modified", b"")],
            ways,
        )
        self.check("less text", [("22 word", b"jj kk/150\r"), ("172 word", b"")], ways)

    def test_the_last_screen_of_a_flood_is_whole(self):
        self.check("seq 9999; sleep 99", [("9999", b"")], [("vt220", f"{AS} -s 115200 vt220 --")])

    def test_a_curses_program_looks_the_same_through_scos_console(self):
        box = "dialog --ascii-lines --no-shadow --title Orders --menu Which 12 40 4 a Soup b Pie"
        steps = [("Soup", b"\x1bOB"), ("Pie", b"")]
        self.check(box, steps, [(None, "glsrun --as scoansi utf-8 --")])
        self.start(f"TERM=xterm-256color glsrun --as scoansi utf-8 -- {box.replace('--ascii-lines', '')}")
        self.assertRegex(self.until(b"Cancel").decode(errors="replace"), "(?s)┌.*Orders.*┐.*│")


class Sessions(Session):
    def test_the_command_is_told_of_an_xterm_and_its_status_is_kept(self):
        script = "echo $TERM $(stty size) $(locale charmap) $NO_COLOR$XTERM_VERSION$TMUX; exit 7"
        self.start(f"LANG=C XTERM_VERSION=1 TMUX=1 {AS} vt52 -- sh -c '{script}'")
        self.assertEqual(
            (self.until(None).partition(CLEAR)[2], self.process.wait()), (b"xterm-256color 24 80 UTF-8\r\n", 7)
        )

    def test_what_cannot_have_a_screen_is_refused_with_the_cause(self):
        for words, cause in (
            ("dumb", "cannot address its cursor"),
            ("--system nothing vt100", "nothing"),
            ("escpos", "keyboard"),
        ):
            self.assertRegex(self.text(f"{AS} {words} -- true; echo $?"), f"{cause}.*\n1\n")
        for words, cause in (
            ("--as tty33", "tty33: that type cannot address its cursor"),
            ("--as wy61", "wy61: terminfo does not know"),
            ("--system wy60 utf-8", "`--as wy60`"),
            ("--keys arrows vt220", "--keys is for --as"),
        ):
            self.assertRegex(self.text(f"glsrun {words} -- true; echo $?"), f"{cause}.*\n1\n")

    def test_a_flood_is_skipped_and_the_terminal_is_left_plain(self):
        wire = self.wire(rf"{AS} -s 19200 vt220 -- sh -c 'seq 9999; printf \"\033[?25l\033[7m─\"'".replace('\\"', '"'))
        self.assertLess(len(wire), 9999)
        self.assertIn(b"lines skipped", wire)
        self.assertRegex(wire.rpartition(b"q")[2], rb"(?s)^(?=.*\x1b\(B)(?=.*\x1b\[(27)?m)(?=.*\x1b\[\?25h)")

    def test_a_ptys_own_speed_counts_unless_the_terminal_is_an_emulator(self):
        for device, skips in ("vt52", True), ("--terminal xterm utf-8", False):
            wire = self.wire(f"stty 9600; {AS} {device} -- seq 9999")
            self.assertEqual((b"skipped" in wire, len(wire) < 9999), (skips, skips))

    def test_hold_screen_holds_the_program_and_no_line_is_lost(self):
        for options, count in ("vt220", 60_000), ("--flow none vt220", 60_000), ("-s 115200 vt220", 999_999):
            script = f"echo ready; while [ ! -e go ]; do sleep 0.1; done; rm go; seq {count}; touch done"
            self.start(f"{AS} -F $PORT {options} -- sh -c '{script}'")
            self.until(b"ready")
            os.write(self.master, b"\x13")
            time.sleep(0.3)
            (self.directory / "go").touch()
            time.sleep(1.5)
            self.assertFalse((self.directory / "done").exists())
            os.write(self.master, b"\x11")
            wire = self.until(None)
            (self.directory / "done").unlink()
            if count < 999_999:
                numbers = re.findall(rb"\d+", re.sub(rb"\x1b\[[?;\d]*", b"", wire))
                self.assertTrue(numbers == [b"%d" % it for it in range(1, count + 1)])

    def test_an_interrupt_skips_the_lines_that_wait(self):
        script = "trap 'echo prompt' INT; seq 1000 1600; sleep 99 & wait"
        self.start(f'exec {AS} -s 9600 vt52 -- sh -c "$SCRIPT"', SCRIPT=script)
        self.until(b"1030")
        os.write(self.master, b"\x03")
        self.assertLess(len(self.until(b"prompt")), 400)

    def test_the_largest_screen_and_all_its_lines_take_less_than_32_megabytes(self):
        cells = "".join(f"\x1b[38;5;{it % 256}m─" for it in range(500))
        (self.directory / "lines").write_text(f"\x1b[?47h{cells * 250}\x1b[?47l{cells * 3000}" + "─\x1b[65535b" * 99)
        self.start(f"stty rows 250 cols 500; exec {AS} vt220 -- sh -c 'cat lines; echo Z; sleep 99'")
        while b"Z" not in os.read(self.master, 65536):
            pass
        os.write(self.master, b"\x1db")
        self.until(b"q ends")
        most = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())
        self.assertLess(int(most[1]), 32_000)

    def test_stty_gives_the_screen_its_size_and_clear_mends_the_terminal(self):
        self.start(f"{AS} vt52 -- sh -c 'stty cols 20; printf %025d 0; read line; clear; printf %025d 0'")
        self.assertIn(CLEAR + b"0" * 20 + b"\r\n00000", self.until(b"\n00000"))
        os.write(self.master, b"\r")
        self.assertIn(CLEAR + b"0" * 20, self.until(None))

    def test_the_keys_can_start_as_controls(self):
        for option, read in ("", b"1b 5b 41 7f"), ("--keys controls", b"0b 7f 61 62"), ("--keys arrows", b"41 1b"):
            self.start(f"{AS} {option} wy60 -- sh -c 'stty raw -echo; echo ready; head -c4 | od -An -tx1'")
            self.until(b"ready")
            os.write(self.master, b"\x0b\x08ab")
            self.assertIn(read, self.until(None))

    def test_a_glsrun_within_takes_the_emulated_terminal_for_its_own(self):
        (self.directory / "form").write_bytes(b"\x1b=%(\xc4\xc1")
        wire = self.wire(f"{AS} --terminal vt52 koi8-r -- glsrun --as wy60 --system koi8-r -- cat form")
        self.assertIn(b"\x1bY%(\xc4\xc1", wire)

    def test_an_idle_screen_costs_no_wake_up(self):
        self.start(f"exec {AS} -s 9600 vt52 -- sh -c 'echo ready; exec sleep 99'")
        self.until(b"ready\r\n")
        switches = lambda: re.findall("ctxt_switches.*", Path(f"/proc/{self.process.pid}/status").read_text())  # noqa: E731

        def sleeps_on():
            before = switches()
            time.sleep(1.2)
            return switches() == before

        wait_until(sleeps_on, "it sleeps for over a second")

    def test_a_file_transfer_passes_around_the_screen(self):
        transfer = r"glsstty --suspend; printf '\377\033[?'; head -c2 >got; glsstty --resume"
        script = f"stty raw -echo; printf one; {transfer}; printf two"
        self.start(f'{AS} vt52 -- sh -c "$SCRIPT"', SCRIPT=script)
        self.assertTrue(self.until(b"\xff\x1b[?").endswith(b"one\xff\x1b[?"))
        os.write(self.master, b"\x1bA")
        self.assertTrue(self.until(None).endswith(b"two"))
        self.assertEqual((self.directory / "got").read_bytes(), b"\x1bA")

    def test_a_new_size_and_a_hangup_reach_the_command(self):
        self.start(f"exec {AS} vt100 -- sh -c 'trap \"stty size\" WINCH; echo ready; while :; do sleep 0.1; done'")
        self.until(b"ready")
        termios.tcsetwinsize(self.master, (30, 132))
        self.until(b"30 132")
        self.process.send_signal(signal.SIGHUP)
        self.assertEqual(self.process.wait(PATIENCE), 128 + signal.SIGHUP)

    def test_a_suspended_command_gives_the_terminal_back_and_is_repainted(self):
        self.start("exec bash --norc -i", PS1="$ ")
        os.write(self.master, f"{AS} vt52 -- bash -c 'echo re\"\"ady; read line; echo =$line='\r".encode())
        self.until(b"ready")
        os.write(self.master, b"\x1a")
        self.until(b"Stopped")
        os.write(self.master, b"fg\r")
        self.until(CLEAR + b"ready")
        os.write(self.master, b"ab\x08c\r")
        self.until(b"=ac=")
