# SPDX-License-Identifier: MIT OR GPL-2.0
"""What an administrator sets belongs to the port. What anyone else sets ends at the hangup."""

import errno
import fcntl
import os
import struct
import subprocess
import termios
import unittest
from pathlib import Path

from support import UART, USER, module_users, reload_module, run, wait_until
from support.commands import CommandTest, Pty, loaded, state
from support.lines import N_GLS, N_TTY, TIOCVHANGUP, attach, get, put
from support.terminal import Terminal
from support.users import as_user
from support.wires import GLS_TIMEOUT

#: A discipline that only administrators may have.
N_MOUSE = 2
EUC_OXLOFF = 0xC507
TIOCSPTLCK = 0x40045431
C_LINE = 16


def c_line(descriptor):
    return fcntl.ioctl(descriptor, termios.TCGETS, bytes(36))[C_LINE]


def set_c_line(descriptor, number):
    settings = bytearray(fcntl.ioctl(descriptor, termios.TCGETS, bytes(36)))
    settings[C_LINE] = number
    fcntl.ioctl(descriptor, termios.TCSETS, settings)


def change_everything(descriptor, table, widths):
    for command in (["glsstty", table], ["eucset", widths]):
        subprocess.run(command, stdin=descriptor, check=True)
    fcntl.ioctl(descriptor, GLS_TIMEOUT, struct.pack("l", len(table)))


class PortTest(CommandTest):
    port = UART

    def setUp(self):
        super().setUp()
        run("glsstty", "--load", "koi8-r", "ibm037")
        os.chmod(self.port, 0o666)
        self.line = self.open()

    def open(self, path=None):
        descriptor = os.open(path or self.port, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        return self.enterContext(open(descriptor, "r+b", buffering=0))

    def select(self, table, line=None):
        subprocess.run(["glsstty", table], stdin=line or self.line, check=True)

    def hang_up(self):
        """The old file stays open, as that of ldattach does."""
        fcntl.ioctl(self.line, TIOCVHANGUP)

    def next_login(self):
        self.hang_up()
        self.line = self.open()
        return state(self.port)

    def discipline(self):
        return get(self.line, termios.TIOCGETD)


class Ownership:
    def test_an_administrators_settings_survive(self):
        change_everything(self.line, "koi8-r", "2")
        fcntl.ioctl(self.line, EUC_OXLOFF)
        before = state(self.port)
        self.assertEqual((before["modes"], before["at a hangup"]), ("input on, output off", "this table stays"))
        self.assertEqual([self.next_login(), self.next_login()], [before, before])

    def test_a_users_attachment_ends(self):
        as_user(lambda: self.select("ibm037"))
        self.assertEqual(state(self.port)["at a hangup"], "gls is detached")
        self.next_login()
        self.assertEqual((self.discipline(), module_users()), (N_TTY, 0))

    def test_each_of_a_users_settings_gives_way_to_the_ports(self):
        change_everything(self.line, "koi8-r", "2")
        before = state(self.port)
        for change in (
            lambda: change_everything(self.line, "ibm037", "3,1"),
            lambda: self.select("off"),
            lambda: fcntl.ioctl(self.line, EUC_OXLOFF),
        ):
            as_user(change)
            self.assertNotEqual(state(self.port), before)
            self.assertEqual(self.next_login(), before)
        run("glsstty", "--unload", "ibm037")

    def test_an_administrators_other_change_does_not_adopt_a_users_table(self):
        self.select("koi8-r")
        as_user(lambda: self.select("ibm037"))
        subprocess.run(["eucset", "2"], stdin=self.line, check=True)
        self.assertEqual(state(self.port)["at a hangup"], "the port's own table comes back")
        after = self.next_login()
        self.assertEqual((after["table"], after["euc widths"]), ("koi8-r", "2:2,0:0,0:0"))

    def test_a_user_who_attaches_again_starts_afresh_and_the_port_keeps_its_table(self):
        self.select("koi8-r")
        as_user(lambda: (attach(self.line, N_TTY), attach(self.line, N_GLS)))
        self.assertEqual(state(self.port)["table"], "none (transparent)")
        self.assertEqual(self.next_login()["table"], "koi8-r")

    def test_an_administrator_detaches_for_good(self):
        for user_detaches_first in (False, True):
            self.select("koi8-r")
            if user_detaches_first:
                as_user(lambda: attach(self.line, N_TTY))
                wait_until(lambda: c_line(self.line) == N_GLS, "the port is marked")
            run("glsstty", "-F", self.port, "--detach")
            self.next_login()
            self.assertEqual((self.discipline(), module_users()), (N_TTY, 0))

    def test_attaching_again_at_once_is_no_refusal(self):
        self.select("koi8-r")
        attach(self.line, N_TTY)
        attach(self.line, N_GLS)
        self.assertEqual(state(self.port)["table"], "none (transparent)")

    def test_a_refused_discipline_changes_nothing(self):
        def ask():
            with self.assertRaises(PermissionError):
                put(self.line, termios.TIOCSETD, N_MOUSE)

        run("modprobe", "serport")
        for prepare, afterwards in (lambda: None, None), (lambda: self.select("koi8-r"), "koi8-r"):
            prepare()
            as_user(lambda: change_everything(self.line, "ibm037", "2"))
            before = state(self.port)
            as_user(ask)
            self.assertEqual(state(self.port), before)
            self.assertEqual(self.next_login().get("table"), afterwards)

    def test_the_table_is_held_until_the_next_open(self):
        self.select("koi8-r")
        self.hang_up()
        self.fails("in use", "glsstty", "--unload", "koi8-r")
        run("glsstty", "--load", *(f"iso-8859-{part}" for part in range(1, 11)))
        run("glsstty", "--load", *(f"cp{number}" for number in range(1250, 1258)))
        self.assertNotIn("ibm037", loaded())
        self.open()
        self.assertEqual(state(self.port)["table"], "koi8-r")

    def test_the_ports_table_is_held_under_a_users(self):
        self.select("koi8-r")
        as_user(lambda: self.select("ibm037"))
        self.fails("in use", "glsstty", "--unload", "koi8-r")
        run("glsstty", "-F", self.port, "--unload", "koi8-r")
        self.assertEqual((state(self.port)["table"], loaded()), ("ibm037", ["ibm037"]))
        self.assertEqual(self.next_login()["table"], "none (transparent)")


class OnTheUart(Ownership, PortTest):
    def test_a_port_comes_back_after_a_user_has_detached_it(self):
        self.select("koi8-r")
        as_user(lambda: (self.select("ibm037"), attach(self.line, N_TTY), set_c_line(self.line, N_TTY)))
        wait_until(lambda: c_line(self.line) == N_GLS, "the port is marked")
        run("glsstty", "--unload", "ibm037")
        self.assertEqual((self.discipline(), self.next_login()["table"]), (N_TTY, "koi8-r"))

    def test_stty_line_does_not_make_gls_the_ports(self):
        as_user(lambda: set_c_line(self.line, N_GLS))
        self.assertEqual(self.next_login()["at a hangup"], "gls is detached")
        self.next_login()
        self.assertEqual(self.discipline(), N_TTY)

    def test_a_new_tty_inherits_nothing(self):
        for _ in range(10):
            self.select("ibm037")
            self.hang_up()
            self.line.close()
            self.line = self.open()
            set_c_line(self.line, N_GLS)
            first = self.line
            self.assertEqual(self.next_login()["table"], "none (transparent)")
            first.close()

    def test_the_last_close_of_a_hung_up_port_frees_its_table_and_the_module(self):
        self.select("koi8-r")
        self.hang_up()
        self.line.close()
        run("glsstty", "--unload", "koi8-r")
        self.line = self.open()
        self.select("ibm037")
        self.hang_up()
        self.line.close()
        wait_until(lambda: module_users() == 0, "the module is free")

    def test_the_module_stays_between_a_hangup_and_the_next_open(self):
        reload_module("ldisc=28")
        self.select("koi8-r")
        self.hang_up()
        self.assertIn(b"in use", subprocess.run(["rmmod", "gls_ldisc"], capture_output=True).stderr)
        self.open()
        self.assertEqual(state(self.port)["table"], "koi8-r")

    def test_a_users_port_opens_after_the_module_has_gone(self):
        reload_module("ldisc=28", "unprivileged_load=1")
        as_user(lambda: self.select("koi8-r"))
        self.hang_up()
        run("rmmod", "gls_ldisc")
        self.line = self.open()
        self.assertEqual(self.discipline(), N_TTY)

    def test_the_next_login_prompt_is_readable(self):
        terminal = self.enterContext(Terminal())
        # The end of a session hangs its terminal up.
        as_user(lambda: self.select("ibm037", os.open(UART, os.O_RDWR)))
        with self.assertRaises(OSError) as failure:
            self.discipline()
        self.assertEqual(failure.exception.errno, errno.EIO)
        getty = self.enterContext(
            subprocess.Popen(["agetty", "-L", UART.removeprefix("/dev/"), "vt220"], start_new_session=True)
        )
        self.addCleanup(getty.kill)
        terminal.expect(b"login: ")

    def test_a_users_glsattach_puts_its_table_back(self):
        self.select("ibm037")
        command = ["glsattach", "-d", UART, "koi8-r"]
        holder = self.enterContext(subprocess.Popen(command, user=USER, group=USER, extra_groups=[]))
        self.addCleanup(holder.terminate)
        for _ in range(3):
            wait_until(lambda: state(UART).get("table") == "koi8-r", "the user's table is selected")
            self.next_login()


class OnAPty(Ownership, PortTest):
    def setUp(self):
        pty = Pty()
        self.addCleanup(pty.close)
        self.port = pty.name
        super().setUp()

    def test_ptys_of_two_mounts_keep_their_own_tables(self):
        tables = {self.directory / table: table for table in ("koi8-r", "ibm037")}
        for directory, table in tables.items():
            directory.mkdir()
            run("mount", "-t", "devpts", "-o", "newinstance", "devpts", str(directory))
            self.addCleanup(run, "umount", str(directory))
            put(self.open(directory / "ptmx"), TIOCSPTLCK, 0)
            self.select(table, slave := self.open(directory / "0"))
            fcntl.ioctl(slave, TIOCVHANGUP)
        for directory, table in tables.items():
            self.assertEqual(state(str(directory / "0"))["table"], table)


class OnTheConsole(unittest.TestCase):
    """While /dev/console is open, the core reopens the discipline within the hangup."""

    def test_only_an_administrators_table_survives(self):
        run("glsstty", "--load", "koi8-r")
        port = "/dev/" + Path("/sys/class/tty/console/active").read_text().split()[-1]
        with open("/dev/console", "rb", buffering=0) as console:
            self.addCleanup(run, "glsstty", "-F", port, "--detach")
            for who, table in (as_user, None), (lambda work: work(), "koi8-r"):
                who(lambda: subprocess.run(["glsstty", "koi8-r"], stdin=console, check=True))
                fcntl.ioctl(console, TIOCVHANGUP)
                self.assertEqual(state(port).get("table"), table)
