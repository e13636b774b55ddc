# SPDX-License-Identifier: MIT OR GPL-2.0
"""Other people's programs: CPython's terminal tests, and bash, vi and less on a translated line."""

import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import PATIENCE, run
from support.lines import N_GLS, N_TTY, LineTest
from support.terminal import Terminal

TIME_LIMIT = 400


class CPython(unittest.TestCase):
    def results(self, discipline):
        with tempfile.NamedTemporaryFile() as report:
            run(sys.executable, "-BPm", "support.cpython", str(discipline), report.name)
            return json.load(report)

    def test_the_results_are_the_same_with_gls(self):
        n_tty, gls = self.results(N_TTY), self.results(N_GLS)
        self.assertEqual(gls["verdicts"], n_tty["verdicts"])
        passed_on_gls = [name for name in gls["disciplines"] if gls["verdicts"][name] == "ok"]
        for module in "test_pty", "test_termios", "test_tty":
            self.assertGreaterEqual(sum(f".{module}." in name for name in passed_on_gls), 4, gls)
        self.assertEqual({number for ends in gls["disciplines"].values() for number in ends}, {N_GLS})


class Programs(LineTest):
    """The programs run in a UTF-8 locale, and the terminal is a VT100 with another code set."""

    CODE_SET = "koi8-r"
    WORD, OTHER_WORD = "привет", "мир"
    #: Of each letter.
    COLUMNS = 1

    def setUp(self):
        self.directory = Path(self.enterContext(tempfile.TemporaryDirectory()))
        master, self.slave = self.pty()
        run("glsstty", "-F", os.ttyname(self.slave), self.CODE_SET)
        self.terminal = self.enterContext(Terminal(master))

    def start(self, *command):
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.directory), "PS1": "ready> "}
        environment |= {"LANG": "C.UTF-8", "TERM": "vt100", "LINES": "24", "COLUMNS": "80"}
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], self.slave)
        program = subprocess.Popen(["setsid", "--ctty", *command], cwd=self.directory, env=environment, **streams)
        self.addCleanup(program.wait)
        self.addCleanup(program.kill)
        return program

    def type(self, keys):
        self.terminal.send(keys.encode(self.CODE_SET))

    def expect(self, text):
        """Returns the screen's bytes up to `text`, which must all be in the code set, without padding."""
        return self.terminal.expect(text.encode(self.CODE_SET)).decode(self.CODE_SET).replace("\0", "")

    def redrawn_text(self):
        """Returns what vi draws on a cleared screen, up to the end of the file."""
        self.expect("\x1b[H\x1b[J")
        return re.sub(r"\x1b\[[\d;?]*\w", "", self.expect("~"))

    def test_bash_edits_and_completes(self):
        (self.directory / self.WORD).write_text(f"{self.OTHER_WORD}!\n")
        bash = self.start("bash", "--norc")
        self.expect("ready> ")
        self.type(f"cat {self.WORD[0] * 2}")
        self.assertEqual(self.expect(self.WORD[0] * 2), f"cat {self.WORD[0] * 2}")
        self.type("\x7f")
        self.assertEqual(self.expect("\x1b[K"), "\b" * self.COLUMNS + "\x1b[K")
        self.type("\t")
        self.assertEqual(self.expect(" "), f"{self.WORD[1:]} ")
        self.type("\r")
        self.assertIn(f"{self.OTHER_WORD}!\r\n", self.expect("ready> "))
        self.type(f"echo {self.OTHER_WORD} >saved; exit\r")
        self.assertEqual(bash.wait(PATIENCE), 0)
        self.assertEqual((self.directory / "saved").read_text(), f"{self.OTHER_WORD}\n")

    def test_vi_shows_edits_and_saves(self):
        file = self.directory / "file"
        file.write_text(f"{self.WORD}\n")
        # Not `vi`, which is whichever editor was installed last.
        vi = self.start("vim.tiny", "-u", "NONE", "-n", "file")
        self.assertIn(self.WORD, self.redrawn_text())
        # Delete the first letter, add a line with a slip in it, and redraw.
        self.type(f"xo{self.OTHER_WORD}{self.WORD[0]}\b.\x1b\x0c")
        self.assertRegex(self.redrawn_text(), rf"^{self.WORD[1:]}\s*{self.OTHER_WORD}\.\s*~")
        self.type(":wq\r")
        self.assertEqual(vi.wait(PATIENCE), 0)
        self.assertEqual(file.read_text(), f"{self.WORD[1:]}\n{self.OTHER_WORD}.\n")

    def test_less_pages_and_searches(self):
        lines = [f"{self.WORD} {number}" for number in range(100)]
        lines[70] = f"{self.OTHER_WORD} found"
        (self.directory / "file").write_text("\n".join(lines) + "\n")
        less = self.start("less", "file")
        screen = self.expect("file")
        self.assertIn("".join(f"{line}\r\n" for line in lines[:23]), screen.replace("\x1b[m", ""))
        self.assertNotIn(lines[23], screen)
        self.type(f"/{self.OTHER_WORD}\r")
        self.assertIn(f"\x1b[7m{self.OTHER_WORD}", self.expect(" found"))
        self.type("q")
        self.assertEqual(less.wait(PATIENCE), 0)


class ProgramsInShiftJis(Programs):
    CODE_SET = "shift_jis"
    # The second bytes of some are a backslash and a vertical bar.
    WORD, OTHER_WORD = "能力表示", "ポスト"
    COLUMNS = 2
