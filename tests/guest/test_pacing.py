# SPDX-License-Identifier: MIT OR GPL-2.0
"""XOFF behind CDC-ACM, whose driver cannot stop. The gadget's end takes bytes at once, as a deep adapter would."""

import os
import select
import subprocess
import termios
import time
import tty
import unittest

from support import PATIENCE, run, wait_until
from support.lines import Call, await_unread, events, read_exactly, stty
from support.usb import ACM, ACM_MODULES, GADGET, driven
from support.wires import write_all

TEXT = b"0123456789" * 30
SPEED, WINDOW = 2400, 24
HELD = ("--flow", "xonxoff")


def setUpModule():
    unittest.enterModuleContext(driven(ACM, *ACM_MODULES))


class Adapter(unittest.TestCase):
    def setUp(self):
        self.device, self.line = (os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK) for path in (GADGET, ACM))
        for descriptor in self.device, self.line:
            self.addCleanup(os.close, descriptor)
            tty.setraw(descriptor)
            termios.tcflush(descriptor, termios.TCIFLUSH)
        os.set_blocking(self.line, True)
        run("stty", "-F", ACM, str(SPEED))

    def assert_quiet(self):
        self.assertEqual(select.select([self.device], [], [], 0.5)[0], [])

    def assert_paced(self, started):
        """No byte comes before its time, counted from `started`, which is before the first was sent."""
        got = b""
        while len(got) < len(TEXT) and select.select([self.device], [], [], PATIENCE)[0]:
            got += os.read(self.device, 4096)
            self.assertLessEqual(len(got), WINDOW + (time.monotonic() - started) * SPEED / 10)
        self.assertEqual(got, TEXT)


class Module(Adapter):
    def stop(self):
        write_all(self.device, b"\x13")
        wait_until(lambda: not events(self.line) & select.POLLOUT, "the line is stopped")

    def test_a_stopped_line_gives_the_driver_nothing(self):
        for options, flags in ((), "echo"), (("--flow", "none"), "echo ixon"):
            run("glsstty", "-F", ACM, *options, "vt220")
            stty(self.line, flags)
            self.stop()
            write_all(self.device, b"key")
            await_unread(self.line, 3)
            writer = Call.write(self.line, TEXT).asleep()
            self.assert_quiet()
            write_all(self.device, b"\x11")
            self.assertEqual((read_exactly(self.device, 3 + len(TEXT)), writer.result()), (b"key" + TEXT, len(TEXT)))
            os.read(self.line, 3)

    def test_xon_is_heard_behind_more_input_than_the_line_holds(self):
        run("glsstty", "-F", ACM, "vt220")
        self.stop()
        writer = Call.write(self.line, TEXT).asleep()
        write_all(self.device, b"x" * 60000 + b"\x11")
        self.assertEqual((read_exactly(self.device, len(TEXT)), writer.result()), (TEXT, len(TEXT)))
        self.assertEqual(len(read_exactly(self.line, 60000)), 60000)

    def test_a_stopped_line_loses_none_of_more_input_than_the_kernel_holds(self):
        run("glsstty", "-F", ACM, "vt220")
        self.stop()
        flood = b"x" * 800_000
        sender = Call(lambda: write_all(self.device, flood + b"\x11"))
        time.sleep(3)
        self.assertEqual(len(read_exactly(self.line, len(flood))), len(flood))
        sender.result()
        wait_until(lambda: events(self.line) & select.POLLOUT, "the line has started")

    def test_xoff_is_heard_behind_more_input_than_the_line_holds(self):
        run("glsstty", "-F", ACM, "vt220")
        write_all(self.device, b"x" * 60000)
        self.stop()

    def test_a_stopped_device_is_shifted_back_at_a_detach(self):
        run("glsstty", "-F", ACM, *HELD, "iso-2022-jp")
        os.write(self.line, "日".encode())
        self.assertEqual(read_exactly(self.device, 5), b"\x1b$BF|")
        self.stop()
        run("glsstty", "-F", ACM, "--detach")
        write_all(self.device, b"\x11")
        self.assertEqual(read_exactly(self.device, 3), b"\x1b(B")

    def test_a_write_that_blocks_keeps_to_the_wire(self):
        run("glsstty", "-F", ACM, "vt220")
        self.assertIn(f"{WINDOW} bytes ahead".encode(), run("glsstty", "-F", ACM))
        started = time.monotonic()
        writer = Call.write(self.line, TEXT)
        self.assert_paced(started)
        self.assertEqual(writer.result(), len(TEXT))

    def test_a_write_that_does_not_block_counts_only_what_has_gone(self):
        run("glsstty", "-F", ACM, "vt220")
        os.set_blocking(self.line, False)
        rest = TEXT
        while rest:
            self.assertTrue(select.select([], [self.line], [], PATIENCE)[1])
            count = os.write(self.line, rest)
            self.assertLessEqual(count, WINDOW)
            termios.tcdrain(self.line)
            self.assertEqual(read_exactly(self.device, count), rest[:count])
            rest = rest[count:]

    def test_without_flow_control_there_is_no_window(self):
        run("glsstty", "-F", ACM, "vt220")
        run("glsstty", "-F", ACM, "--flow", "none")
        os.set_blocking(self.line, False)
        self.assertEqual(os.write(self.line, TEXT), len(TEXT))
        self.assertEqual(read_exactly(self.device, len(TEXT)), TEXT)

    def test_a_pause_ends_with_the_line(self):
        run("glsstty", "-F", ACM, "--output-delay", "300", "ascii")
        os.set_blocking(self.line, False)
        self.assertEqual(os.write(self.line, TEXT), 1)
        run("glsstty", "-F", ACM, "--detach")
        self.assertEqual(read_exactly(self.device, 1), TEXT[:1])
        self.assert_quiet()

    def test_a_job_outlasts_an_xoff_among_status_bytes(self):
        run("glsstty", "-F", ACM, *HELD, "escpos+cp857")
        os.write(self.line, b"\x1bt\x11\x84\n")
        self.stop()
        writer = Call.write(self.line, "чай\n".encode("cp866") * 15).asleep()
        write_all(self.device, b"\x14\0\0\0\x11")
        self.assertEqual(read_exactly(self.device, 65), b"\x1bt\x11\x84\n" + "чай\n".encode("cp866") * 15)
        self.assertEqual((writer.result(), read_exactly(self.line, 4)), (60, b"\x14\0\0\0"))
        run("sh", "-c", f"printf ğ >{ACM}")
        self.assertEqual(read_exactly(self.device, 6), b"\x1c.\x1bt\x0d\xa7")

    def test_a_teleprinters_margin_and_a_terminals_printer_keep_to_the_wire(self):
        stty(self.line, "opost")
        job = b"\x1b[5i\x1bP\xff" + TEXT[:50] + b"\x1b[4i"
        for table, text, wire in ("tty33", TEXT[:80], TEXT[:72] + b"\r\n" + TEXT[72:80]), ("vt100", job, job):
            run("glsstty", "-F", ACM, *HELD, table)
            writer = Call.write(self.line, text)
            self.assertEqual((read_exactly(self.device, len(wire)), writer.result()), (wire, len(text)))

    def test_a_printers_replies_are_not_keys(self):
        run("stty", "-F", ACM, "sane")
        before = termios.tcgetattr(self.line)
        run("glsattach", ACM, "escpos")
        self.addCleanup(lambda: self.assertEqual(termios.tcgetattr(self.line), before))
        self.addCleanup(run, "glsattach", "--stop", ACM)
        replies = b"\x03\x14\0\r\x92\xff"
        write_all(self.device, replies)
        self.assertEqual(read_exactly(self.line, len(replies)), replies)
        self.assert_quiet()


class Relay(Adapter):
    def start(self, *options, before=""):
        """The command prints the text once it has had a key."""
        script = f"{before}printf '>'; head -c1 >/dev/null; printf {TEXT.decode()}"
        relay = subprocess.Popen(["glsrun", "--relay", "-F", ACM, *options, "vt220", "--", "sh", "-c", script])
        self.enterContext(relay)
        self.addCleanup(relay.kill)
        self.assertEqual(read_exactly(self.device, 1), b">")
        return relay

    def test_a_stopped_line_gives_the_driver_nothing_even_after_the_command_has_ended(self):
        for options, before in (HELD, ""), ((), "stty ixon; "):
            relay = self.start(*options, before=before)
            write_all(self.device, b"\x13.")
            self.assert_quiet()
            self.assert_quiet()
            write_all(self.device, b"\x11")
            self.assertEqual((read_exactly(self.device, len(TEXT)), relay.wait(PATIENCE)), (TEXT, 0))

    def test_a_screen_holds_its_program_at_xoff_and_then_skips_its_flood_over_the_module(self):
        run("glsstty", "-F", ACM, "koi8-r")
        script = r"printf '>'; head -c1 >/dev/null; touch /tmp/begun; seq 50000; touch /tmp/ended; printf 'Z\né'; cat"
        words = ["glsrun", "-F", ACM, "--as", "xterm", "vt220", "--", "sh", "-c", f"stty -icanon -echo; {script}"]
        self.addCleanup(self.enterContext(subprocess.Popen(words)).kill)
        self.read_until(b">")
        write_all(self.device, b"\x13.")
        wait_until(lambda: os.path.exists("/tmp/begun"), "the program has begun")
        self.assert_quiet()
        time.sleep(2)
        self.assertFalse(os.path.exists("/tmp/ended"))
        write_all(self.device, b"\x11")
        # A stroke from before may have left digits that are reused, so the last rows are known by letters.
        self.assertLess(len(self.read_until(b"\xe9", b"Z", b"skipped")), 20_000)

    def read_until(self, *wanted):
        got = b""
        while not all(it in got for it in wanted):
            got += read_exactly(self.device, 1)
        return got

    def test_it_keeps_to_the_wire(self):
        relay = self.start(*HELD)
        started = time.monotonic()
        write_all(self.device, b".")
        self.assert_paced(started)
        self.assertEqual(relay.wait(PATIENCE), 0)
