# SPDX-License-Identifier: MIT OR GPL-2.0
"""Terminals under either discipline, and calls that block on them."""

import ctypes
import fcntl
import os
import select
import signal
import struct
import sys
import termios
import threading
import time
import unittest
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from pathlib import Path

from . import PATIENCE, UART, wait_until

N_TTY = 0
N_GLS = 29
TIOCVHANGUP = 0x5437

#: The flags that tests change, with their place in a termios.
FLAGS = {
    name.lower(): (word, getattr(termios, name))
    for word, names in {
        0: "IGNBRK BRKINT PARMRK ICRNL IXON IXANY IXOFF",
        1: "OPOST",
        2: "CRTSCTS",
        3: "ISIG ICANON ECHO IEXTEN NOFLSH TOSTOP",
    }.items()
    for name in names.split()
} | {"extproc": (3, 0o200000)}
RAW = "-icrnl -ixon -opost -isig -icanon -echo -iexten"

libc = ctypes.CDLL(None, use_errno=True)


def get(descriptor: int, request: int) -> int:
    """Makes a request that returns an int."""
    return int.from_bytes(fcntl.ioctl(descriptor, request, bytes(4)), sys.byteorder)


def put(descriptor: int, request: int, value: int) -> None:
    fcntl.ioctl(descriptor, request, struct.pack("i", value))


def attach(descriptor: int, discipline: int) -> None:
    put(descriptor, termios.TIOCSETD, discipline)
    assert get(descriptor, termios.TIOCGETD) == discipline


def open_uart() -> FileIO:
    return open(os.open(UART, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK), "r+b", buffering=0)


def hang_up_uart() -> None:
    with open_uart() as uart:
        fcntl.ioctl(uart, TIOCVHANGUP)


def stty(descriptor: int, flags: str = "", **characters: int) -> None:
    """Changes settings at once: stty(fd, "-icanon echo", min=5)."""
    settings = termios.tcgetattr(descriptor)
    for flag in flags.split():
        word, bit = FLAGS[flag.removeprefix("-")]
        settings[word] = settings[word] & ~bit if flag.startswith("-") else settings[word] | bit
    for name, value in characters.items():
        settings[6][getattr(termios, f"V{name.upper()}")] = value
    termios.tcsetattr(descriptor, termios.TCSANOW, settings)


def events(descriptor: int) -> int:
    """What poll reports now."""
    poll = select.poll()
    poll.register(descriptor)
    return sum(found for _, found in poll.poll(0))


def read_exactly(descriptor: int, count: int) -> bytes:
    data = b""
    while len(data) < count and select.select([descriptor], [], [], PATIENCE)[0]:
        data += os.read(descriptor, count - len(data))
    return data


def await_unread(descriptor: int, count: int) -> None:
    wait_until(lambda: get(descriptor, termios.FIONREAD) == count, f"{count} bytes can be read")


class Call:
    """A system call in a thread of its own. Unlike Python's, it is not retried after a signal."""

    def __init__(self, call: Callable[[], object]) -> None:
        self._result: object = None
        self._entered = False
        #: When it returned, by time.monotonic().
        self.ended = 0.0
        self._thread = threading.Thread(target=self._run, args=[call], daemon=True)
        self._thread.start()

    @classmethod
    def read(cls, descriptor: int, size: int = 100) -> "Call":
        """Its result is bytes or, as for a write, minus an error number."""
        buffer = ctypes.create_string_buffer(size)

        def read() -> object:
            count = libc.read(descriptor, buffer, size)
            return buffer.raw[:count] if count >= 0 else -ctypes.get_errno()

        return cls(read)

    @classmethod
    def write(cls, descriptor: int, data: bytes) -> "Call":
        def write() -> object:
            count = libc.write(descriptor, data, len(data))
            return count if count >= 0 else -ctypes.get_errno()

        return cls(write)

    def _run(self, call: Callable[[], object]) -> None:
        self._entered = True
        self._result = call()
        self.ended = time.monotonic()

    def _is_asleep(self) -> bool:
        task = Path(f"/proc/self/task/{self._thread.native_id}")
        with suppress(OSError):
            # A wait for the interpreter's lock is a futex call.
            is_call = (task / "syscall").read_text().split()[0] not in ("running", "-1", "202")
            return self._entered and is_call and (task / "stat").read_text().rsplit(") ")[1][0] == "S"
        return False

    def asleep(self) -> "Call":
        """Waits until the call blocks, and fails if it returns instead."""
        wait_until(lambda: self.ended or self._is_asleep(), "the call blocks")
        assert not self.ended, f"the call returned {self._result!r} instead of blocking"
        return self

    def interrupt(self, restart: bool = False) -> "Call":
        signal.signal(signal.SIGUSR1, lambda *_: None)
        signal.siginterrupt(signal.SIGUSR1, not restart)
        signal.pthread_kill(self._thread.ident or 0, signal.SIGUSR1)
        return self

    def result(self) -> object:
        self._thread.join(PATIENCE)
        assert self.ended, "the call did not return"
        return self._result


class LineTest(unittest.TestCase):
    """A test of one discipline."""

    DISCIPLINE = N_GLS

    def own(self, descriptor: int) -> int:
        """Has a descriptor closed after the test."""
        self.addCleanup(os.close, descriptor)
        return descriptor

    def close(self, descriptor: int) -> None:
        """Closes the file behind a descriptor that the test owns."""
        with open(os.devnull) as null:
            os.dup2(null.fileno(), descriptor)

    def pty(self, flags: str = "", **characters: int) -> tuple[int, int]:
        """Returns a master and a slave, both with the discipline."""
        master, slave = map(self.own, os.openpty())
        attach(master, self.DISCIPLINE)
        attach(slave, self.DISCIPLINE)
        stty(slave, flags, **characters)
        return master, slave


def also_under_n_tty[Test: type[LineTest]](test: Test) -> Test:
    """Runs a class's tests on N_TTY too, which shows that they expect the right things."""
    name = f"{test.__name__}UnderNTty"
    twin = type(name, (test,), {"DISCIPLINE": N_TTY, "__module__": test.__module__})
    setattr(sys.modules[test.__module__], name, twin)
    return test
