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
from pathlib import Path

from . import PATIENCE, wait_until
from .screen import shown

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

    def shows(self, model: str, expected: str) -> None:
        while more := receive(self.device, shown(model, self.received) != expected):
            self.received += more
        self.assertEqual(shown(model, self.received), expected, self.received)

    def play(self, steps: list[str]) -> None:
        commands = {"stty": "stty", "euc": "eucset"}
        transfers = {"type": self.type, "write": self.write, "read": self.read, "wire": self.wire}
        for step in steps:
            verb, *words = step.split()
            if verb in commands:
                self.command(commands[verb], *words)
            elif verb == "table":
                self.select(*words)
            elif verb == "shows":
                self.shows(*step.split(maxsplit=2)[1:])
            elif verb == "wait":
                time.sleep(float(words[0]))
            else:
                transfers[verb](bytes.fromhex("".join(words)))


class RelayedLine(Line):
    """The same through glsrun's relay, whose pty then stands for the program."""

    @staticmethod
    def can_play(steps: list[str]) -> bool:
        """A relay has one table from start to end, and no EUC widths."""
        selections = [step for step in steps if step.startswith(("table", "euc"))]
        return selections == steps[:1] and steps[0].startswith("table") and steps[0] != "table off"

    def select(self, *arguments: str) -> None:
        report = ["sh", "-c", "trap '' INT QUIT TSTP; tty >&2; exec sleep infinity"]
        relay = subprocess.Popen(
            ["glsrun", "--relay", *arguments, "--", *report], stdin=self.program, stderr=subprocess.PIPE
        )
        self.enterContext(relay)
        self.addCleanup(relay.terminate)
        assert relay.stderr
        outer = self.program
        self.program = os.open(relay.stderr.readline().strip(), os.O_RDWR | os.O_NOCTTY)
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
        if hasattr(tests, name) or not any(step.startswith(("read", "wire", "shows")) for step in steps):
            raise ValueError(f"{file}: {title!r} is there twice, or checks nothing")
        if tests.can_play(steps):
            setattr(tests, name, test_of(steps))
