# SPDX-License-Identifier: MIT OR GPL-2.0
"""Plays byte-level cases on a pty. tests/guest/code-sets.cases describes their format."""

import fcntl
import os
import select
import struct
import subprocess
import termios
import time
import unittest
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from . import PATIENCE, wait_until
from .screen import grid, shown

GLS_TIMEOUT = 0xC525
#: Seconds of silence after which nothing more is taken to be coming.
QUIET = 0.05


class Line(unittest.TestCase):
    """Each test has a fresh pty, with a method for each step of a case."""

    def setUp(self) -> None:
        self.device, self.program = os.openpty()
        self.received = b""
        self.addCleanup(os.close, self.device)
        self.addCleanup(os.close, self.program)

    @staticmethod
    def can_play(_steps: list[str]) -> bool:
        return True

    def select(self, *arguments: str) -> None:
        self.command("glsstty", *arguments)

    def command(self, *words: str) -> None:
        done = subprocess.run(words, stdin=self.program, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, f"{words}: {done.stderr}")

    def set_timeout(self, ticks: int) -> None:
        fcntl.ioctl(self.program, GLS_TIMEOUT, struct.pack("l", ticks))

    def type(self, keys: bytes) -> None:
        os.write(self.device, keys)
        # Polling makes the pty deliver them, so that the next step comes after.
        select.select([self.program], [], [], QUIET)

    def write(self, text: bytes) -> None:
        self.assertEqual(os.write(self.program, text), len(text))

    def read(self, expected: bytes) -> None:
        self.assertEqual(receive(self.program, len(expected)).hex(" "), expected.hex(" "), "what the program read")

    def wire(self, expected: bytes) -> None:
        self.assertEqual(receive(self.device, len(expected)).hex(" "), expected.hex(" "), "what the device received")

    def shows(self, model: str, expected: str, view: Callable[[str, bytes], str] = shown) -> None:
        while more := receive(self.device, view(model, self.received) != expected):
            self.received += more
        self.assertEqual(view(model, self.received), expected, self.received)

    def never(self, byte: bytes) -> None:
        received = receive(self.device, 1)
        self.assertTrue(received and byte not in received, received)

    def stopped(self) -> None:
        os.set_blocking(self.program, False)
        with suppress(BlockingIOError):
            os.write(self.program, b"x")
        os.set_blocking(self.program, True)
        self.assertFalse(select.select([self.device], [], [], 10 * QUIET)[0], "the device has received something")

    def play(self, steps: list[str]) -> None:
        commands = {"stty": "stty", "euc": "eucset"}
        transfers = {"type": self.type, "write": self.write, "read": self.read, "wire": self.wire, "never": self.never}
        for step in steps:
            verb, *words = step.split()
            if verb in commands:
                self.command(commands[verb], *words)
            elif verb == "table":
                self.select(*words)
            elif verb in ("shows", "grid"):
                self.shows(words[0], step.split(maxsplit=2)[2], shown if verb == "shows" else grid)
            elif verb == "size":
                self.assertEqual(termios.tcgetwinsize(self.program), tuple(map(int, words)))
            elif verb == "stopped":
                self.stopped()
            elif verb == "wait":
                time.sleep(float(words[0]))
            elif step != "needs module":
                transfers[verb](bytes.fromhex("".join(words)))


class RelayedLine(Line):
    """The same through glsrun's relay, whose pty then stands for the program."""

    is_relayed = False

    @staticmethod
    def can_play(steps: list[str]) -> bool:
        """A relay starts with a table, has no EUC widths, and cannot tell echo from output."""
        is_barred = any(step.startswith("euc") or step == "needs module" for step in steps)
        return steps[0].startswith("table") and steps[0] != "table off" and not is_barred

    def select(self, *arguments: str) -> None:
        if self.is_relayed:
            super().select(*arguments)
            return
        report = ["sh", "-c", "trap '' INT QUIT TSTP; tty >&2; exec sleep infinity"]
        relay = subprocess.Popen(
            ["glsrun", "--relay", *arguments, "--", *report], stdin=self.program, stderr=subprocess.PIPE
        )
        self.enterContext(relay)
        self.addCleanup(relay.terminate)
        assert relay.stderr
        outer, self.is_relayed = self.program, True
        name = next(line for line in relay.stderr if line.startswith(b"/dev/"))
        self.program = os.open(name.strip(), os.O_RDWR | os.O_NOCTTY)
        self.addCleanup(os.close, self.program)
        wait_until(lambda: not termios.tcgetattr(outer)[3] & termios.ICANON, "the relay has the line")


def receive(descriptor: int, length: int) -> bytes:
    """Waits for `length` bytes, and takes any that follow them too."""
    data = b""
    while select.select([descriptor], [], [], PATIENCE / 6 if len(data) < length else QUIET)[0]:
        if not (more := os.read(descriptor, 65536)):
            break
        data += more
    return data


def add_cases(tests: type[Line], file: Path) -> None:
    """Gives a class a test for each case of a file."""

    def test_of(steps: list[str]) -> Callable[[Line], None]:
        return lambda line: line.play(steps)

    lines = (line.strip() for line in file.read_text().splitlines())
    _, *cases = ("\n" + "\n".join(line for line in lines if line and not line.startswith("#"))).split("\ncase ")
    if not cases:
        raise ValueError(f"{file} has no cases")
    for case in cases:
        title, *steps = case.split("\n")
        name = "test_" + "_".join("".join(c if c.isalnum() else " " for c in title).split())
        if hasattr(tests, name) or not any(
            step.startswith(("read", "wire", "shows", "grid", "size", "never", "stopped")) for step in steps
        ):
            raise ValueError(f"{file}: {title!r} is there twice, or checks nothing")
        if tests.can_play(steps):
            setattr(tests, name, test_of(steps))


def make_classes(way: type[Line], module: str) -> dict[str, type[Line]]:
    """Returns a class of tests for each of our files of cases, and for the file $GLS_CASES."""
    files = {file.stem.title().replace("-", ""): file for file in sorted(Path(__file__).parents[1].glob("*.cases"))}
    if outside := os.environ.get("GLS_CASES"):
        files["Outside"] = Path(outside)
    classes = {name: type(name, (way,), {"__module__": module}) for name in files}
    for name, file in files.items():
        add_cases(classes[name], file)
    return classes
