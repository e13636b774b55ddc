# SPDX-License-Identifier: MIT OR GPL-2.0
"""A command on a terminal of its own, with no module anywhere."""

import os
import select
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from support import PATIENCE

PLAIN = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "TERM": "vt220"}


class Session(unittest.TestCase):
    def setUp(self) -> None:
        self.directory = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.directory.chmod(0o755)

    def start(self, script: str, **environment: str) -> None:
        """Runs a script on a new pty, which is $PORT. With -F in the script, that is not its own terminal."""
        self.master, self.slave = os.openpty()
        self.addCleanup(os.close, self.master)
        self.addCleanup(os.close, self.slave)
        is_own = " -F " not in script
        stream = self.slave if is_own else subprocess.PIPE
        self.process = self.enterContext(
            subprocess.Popen(
                ["setsid", *["--ctty"] * is_own, "sh", "-c", script],
                stdin=stream,
                stdout=stream,
                stderr=stream,
                cwd=self.directory,
                env=PLAIN | {"PORT": os.ttyname(self.slave)} | environment,
            )
        )
        self.addCleanup(self.process.kill)

    def until(self, ending: bytes | None) -> bytes:
        """Returns what the terminal receives, up to `ending` or else to the end of the script."""
        wire, deadline = b"", time.monotonic() + PATIENCE
        while not (ending and ending in wire):
            self.assertLess(time.monotonic(), deadline, wire)
            has_ended = self.process.poll() is not None
            if select.select([self.master], [], [], 0.02)[0]:
                wire += os.read(self.master, 65536)
            elif has_ended:
                self.assertFalse(ending, wire)
                break
        return wire

    def wire(self, script: str, **environment: str) -> bytes:
        self.start(script, **environment)
        return self.until(None)

    def text(self, script: str, **environment: str) -> str:
        return self.wire(script, **environment).decode().replace("\r\n", "\n")
