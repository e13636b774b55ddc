# SPDX-License-Identifier: MIT OR GPL-2.0
"""glsstty and eucset against the loaded module."""

import os
import termios
from pathlib import Path

from support import UART, USER, reload_module, run
from support.commands import CommandTest, loaded, state

#: Each takes a few hundred bytes, so the limit of 16 tables comes before the budget.
SMALL = [f"iso-8859-{part}" for part in (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16)] + ["koi8-u"]


class Selecting(CommandTest):
    def test_a_table_translates_and_keeps_the_termios(self):
        pty = self.pty()
        run("stty", "-F", pty.name, "-echo", "erase", "#", "tostop", "9600")
        before = termios.tcgetattr(pty.slave)
        self.succeeds("glsstty", "KOI8-R", stdin=pty.slave)
        self.assertEqual(termios.tcgetattr(pty.slave), before)
        self.assertEqual(pty.typed(b"\xc4\xd1#\xc1\r"), "да\n".encode())
        self.succeeds("glsstty", "--detach", stdin=pty.slave)
        self.assertEqual(termios.tcgetattr(pty.slave), before)
        self.assertEqual(pty.typed(b"\xc4\r"), b"\xc4\n")

    def test_the_state_follows_the_line(self):
        pty = self.pty()
        self.assertIn("n_tty", state(pty.name)["discipline"])
        self.succeeds("glsstty", "-F", pty.name, "iso-2022-jp")
        pty.typed(b"\xff\r")
        os.write(pty.slave, "😀😀".encode())
        shown = state(pty.name)
        self.assertEqual(shown["table"], "iso-2022-jp")
        self.assertEqual(shown["modes"], "input on, output on")
        self.assertEqual(shown["timeout"], "0.20 s")
        self.assertRegex(shown["replaced"], "^1 in, [23] out$")
        self.succeeds("glsstty", "-F", pty.name, "off")
        shown = state(pty.name)
        self.assertEqual(
            [shown[key] for key in ("discipline", "table", "timeout")], ["gls", "none (transparent)", "off"]
        )

    def test_on_falls_back_to_the_bare_language(self):
        for directory in ("upper", "work"):
            (self.directory / directory).mkdir()
        layers = f"lowerdir=/usr/lib,upperdir={self.directory}/upper,workdir={self.directory}/work"
        run("mount", "-t", "overlay", "-o", layers, "overlay", "/usr/lib")
        self.addCleanup(run, "umount", "-l", "/usr/lib")
        pty = self.pty()
        command = ("env", "LANG=de_DE.UTF-8", "TERM=vt220", "glsstty", "-F", pty.name, "on")
        self.fails("/usr/lib/codeset/de/vt220", *command)
        for language, letter in [("de", "Ä"), ("de_DE", "Ö"), ("de_DE.UTF-8", "Ü")]:
            os.makedirs(f"/usr/lib/codeset/{language}")
            self.compile(f"/usr/lib/codeset/{language}/vt220", letter, source=language)
            self.succeeds(*command)
            self.assertEqual(pty.typed(b"[\r"), f"{letter}\n".encode())

    def test_a_changed_file_replaces_its_stale_copy(self):
        pty = self.pty()
        for letter in "ÄÖ":
            self.succeeds("glsstty", "-F", pty.name, self.compile("mine", letter))
            self.assertEqual(pty.typed(b"[\r"), f"{letter}\n".encode())
        self.assertEqual(loaded(), ["mine"])

    def test_a_line_that_uses_a_stale_copy_keeps_it(self):
        old, new, newer = self.pty(), self.pty(), self.pty()
        self.succeeds("glsstty", "-F", old.name, self.compile("mine", "Ä"))
        table = self.compile("mine", "Ö")
        self.fails("out of date", "glsstty", table, stdin=new.slave, user=USER)
        self.succeeds("glsstty", table, stdin=new.slave)
        self.succeeds("glsstty", table, stdin=newer.slave, user=USER)
        self.assertEqual([pty.typed(b"[\r").decode() for pty in (old, new, newer)], ["Ä\n", "Ö\n", "Ö\n"])
        for pty in (old, new, newer):
            self.succeeds("glsstty", "off", stdin=pty.slave)
        self.succeeds("glsstty", "--unload", table)
        self.assertEqual(loaded(), [])

    def test_refusals_say_what_to_do(self):
        self.fails("-F DEVICE", "glsstty", "koi8-r")
        self.fails("virtual console", "glsstty", "-F", "/dev/tty1", "koi8-r")
        self.fails("no permission to open", "glsstty", "-F", UART, "koi8-r", user=USER)
        self.fails(f"glsattach {UART}", "glsstty", "-F", UART, "koi8-r")


class Registry(CommandTest):
    def test_a_user_selects_only_what_an_administrator_has_loaded(self):
        pty = self.pty()
        command = ("glsstty", "--system", "koi8-r", "utf-8")
        advice = self.fails("administrator", *command, stdin=pty.slave, user=USER).split("`")[1]
        self.assertIn("n_tty", state(pty.name)["discipline"])
        self.succeeds("sh", "-c", advice)
        self.succeeds(*command, stdin=pty.slave, user=USER)
        self.assertEqual(pty.typed("да\r".encode()), b"\xc4\xc1\n")
        self.assertIn("1 of 16 tables", self.succeeds("glsstty", "--loaded", user=USER))
        self.fails("only root", "glsstty", "--unload", "utf-8", user=USER)

    def test_administration_leaves_the_callers_line_alone(self):
        pty = self.pty()
        os.write(pty.master, b"typed ")
        for arguments in (["--load", "koi8-r", "cp437"], ["--loaded"], ["--unload", "CP437"]):
            self.succeeds("glsstty", *arguments, stdin=pty.slave)
        self.assertEqual(loaded(), ["koi8-r"])
        self.assertIn("n_tty", state(pty.name)["discipline"])
        self.assertEqual(pty.typed(b"ahead\r"), b"typed ahead\n")

    def test_unloading(self):
        pty = self.pty()
        table = self.compile("mine", "Ä")
        self.succeeds("glsstty", "-F", pty.name, table)
        self.fails("in use by another line", "glsstty", "--unload", table)
        os.remove(table)
        self.succeeds("glsstty", "--unload", table, stdin=pty.slave)
        self.assertEqual(pty.typed(b"[\r"), b"[\n")
        self.fails("not loaded", "glsstty", "--unload", "mine")

    def test_a_seventeenth_table_displaces_the_oldest_unselected(self):
        first, second = self.pty(), self.pty()
        self.succeeds("glsstty", "-F", first.name, SMALL[0])
        self.succeeds("glsstty", "--load", *SMALL[1:])
        self.assertCountEqual(loaded(), SMALL)
        self.succeeds("glsstty", "-F", second.name, "koi8-r")
        self.assertCountEqual(loaded(), [SMALL[0], *SMALL[2:], "koi8-r"])

    def test_no_table_displaces_one_that_is_named_with_it(self):
        self.fails("all 16", "glsstty", "--load", *SMALL, "koi8-r")
        self.assertEqual(loaded(), SMALL)
        run("glsstty", "--load", "koi8-r", SMALL[0])
        self.assertCountEqual(loaded(), [SMALL[0], *SMALL[2:], "koi8-r"])

    def test_nor_does_it_take_that_ones_bytes(self):
        big, other = self.compile_big("big"), self.compile_big("other")
        self.fails("8192-byte budget", "glsstty", "--load", big, other)
        self.assertEqual(loaded(), ["big"])
        run("glsstty", "--unload", big)
        self.succeeds("glsstty", "--load", "koi8-r", big)
        run("glsstty", "--load", other, "koi8-r")
        self.assertEqual(loaded(), ["koi8-r", "other"])

    def test_with_all_selected_a_line_can_only_trade_its_own(self):
        for table in SMALL:
            pty = self.pty()
            self.succeeds("glsstty", "-F", pty.name, table)
        self.fails("all 16", "glsstty", "-F", self.pty().name, "koi8-r")
        self.succeeds("glsstty", "-F", pty.name, "koi8-r")
        self.assertCountEqual(loaded(), [*SMALL[:-1], "koi8-r"])

    def test_a_full_budget_loses_nothing(self):
        first, second = self.pty(), self.pty()
        big, other = self.compile_big("big"), self.compile_big("other")
        self.succeeds("glsstty", "-F", first.name, big)
        self.succeeds("glsstty", "-F", second.name, "koi8-r")
        self.fails("8192-byte budget", "glsstty", "-F", second.name, other)
        self.assertEqual(state(second.name)["table"], "koi8-r")
        self.succeeds("glsstty", "-F", first.name, other)
        self.assertCountEqual(loaded(), ["koi8-r", "other"])

    def compile_big(self, name):
        """A table that takes just over half of the budget."""
        source, table = self.directory / f"{name}.gls", self.directory / name
        for count in range(60, 400, 30):
            lines = [f'U+{0x4E00 + 7 * n:04X} "~{n:03}" "{str(1000 + n) * 4}"' for n in range(count)]
            source.write_text("\n".join(["big", *lines]))
            run("codesio", "-f", str(source), "-c", "big", "-l", "C", "-t", str(table))
            if table.stat().st_size > 4096:
                return str(table)
        self.fail("the table stays small")


class Module(CommandTest):
    def test_another_number_is_found(self):
        reload_module("ldisc=28")
        pty = self.pty()
        self.succeeds("glsstty", "-F", pty.name, "koi8-r")
        self.assertEqual(pty.typed(b"\xc4\r"), "д\n".encode())

    def test_it_loads_on_demand_or_the_error_says_how(self):
        run("rmmod", "gls_ldisc")
        autoload = Path("/proc/sys/dev/tty/ldisc_autoload")
        self.addCleanup(autoload.write_text, autoload.read_text())
        autoload.write_text("0")
        pty = self.pty()
        self.fails("modprobe gls_ldisc", "glsstty", "off", stdin=pty.slave, user=USER)
        self.succeeds("glsstty", "koi8-r", stdin=pty.slave)
        self.assertEqual(state(pty.name)["table"], "koi8-r")


class Eucset(CommandTest):
    def test_widths_are_set_printed_and_used(self):
        pty = self.pty()
        self.assertEqual(self.succeeds("eucset", "-p", stdin=pty.slave), "0:0,0:0,0:0\n")
        self.succeeds("eucset", "2,1,2", stdin=pty.slave, user=USER)
        self.assertEqual(self.succeeds("eucset", "-p", stdin=pty.slave), "2:2,1:1,2:2\n")
        self.assertEqual(pty.typed(b"A\xa4\xa2\x8f\xb0\xa1\x7f\x7f\r"), b"A\n")
        self.assertEqual(self.succeeds("eucset", "-p", "-F", pty.name, "0"), "0:0,0:0,0:0\n")
