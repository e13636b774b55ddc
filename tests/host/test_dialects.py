# SPDX-License-Identifier: MIT OR GPL-2.0
"""`glsrun --as TYPE`: what curses programs show under many types, against what they show in tmux itself."""

import re
import shlex
import subprocess
import sys
import time

from session import PLAIN, Session

from support import PATIENCE

TYPES = (
    "wy60 wy50 wy30 wy160 wy85 tvi910 tvi925 tvi950 tvi955 adm3a adm31 kaypro vt52 h19 st52 vt100 vt220 vt420 "
    "ansi ansi.sys scoansi cons25 linux sun hp2626 hp2392 ibm3151 ibm3161 hz1500 d410 qvt101 viewpoint osborne "
    "c100 aixterm att610"
)
#: ncurses chooses the sequences, so this uses whichever the type has for scrolling, inserting and deleting.
FORM = """import curses, random
def main(screen):
    random.seed(3); curses.raw(); curses.nonl(); screen.idlok(True); screen.idcok(True)
    words = lambda: " ".join(random.choices(["stock", "12.50", "=======", "x", "customer"], k=random.randrange(1, 6)))
    for row in range(20): screen.addstr(row, random.randrange(9), words())
    edits = [screen.insertln, screen.deleteln, screen.delch, screen.clrtoeol, lambda: screen.insch("+")]
    for _ in range(60):
        screen.refresh(); screen.move(random.randrange(19), random.randrange(20))
        random.choice([*edits, lambda: screen.addstr(words())])()
    screen.move(20, 0); screen.clrtobot(); screen.addstr("ready")
    screen.addstr(" " + curses.keyname(screen.getch()).decode()); screen.getch()
curses.wrapper(main)
"""


def plain(text):
    """With one sign for all that frames are drawn with, since not every type has lines."""
    return [re.sub(r"[-+|─-╿]", "+", row).rstrip() for row in text.splitlines()]


class CursesPrograms(Session):
    def tmux(self, *words):
        command = ["tmux", "-u", "-S", self.directory / "socket", "-f", self.directory / "tmux.conf", *words]
        return subprocess.run(command, env=PLAIN | {"HOME": self.directory}, capture_output=True, text=True).stdout

    def rows_once(self, name, is_ready):
        deadline = time.monotonic() + PATIENCE
        while not is_ready(rows := plain(self.tmux("capture-pane", "-p", "-t", name))) and time.monotonic() < deadline:
            time.sleep(0.02)
        return rows

    def screen(self, way, size, command, first, key, is_ready):
        """What a command shows after a key, which is pressed once it has shown `first`."""
        rows, columns = size
        name = self.tmux("new", "-dP", "-x", columns, "-y", rows, f"{way} {command}; sleep 99").strip()
        self.rows_once(name, lambda rows: first in "".join(rows))
        self.tmux("send-keys", "-t", name, key)
        shown = self.rows_once(name, is_ready)
        self.tmux("kill-session", "-t", name)
        return shown

    def check(self, command, first, key, last, types=TYPES):
        (self.directory / "tmux.conf").write_text("set -g status off\nset -g exit-empty off\n")
        self.addCleanup(self.tmux, "kill-server")
        native = {}
        for term in types.split():
            entry = subprocess.check_output(["infocmp", "-1", term], text=True)
            numbers = {"lines": "24", "cols": "80"} | dict(re.findall(r"(\w+)#(\d+)", entry))
            size = numbers["lines"], numbers["cols"]
            if size not in native:
                native[size] = self.screen("", size, command, first, key, lambda rows: last in "".join(rows))
                self.assertIn(last, "".join(native[size]))
            with self.subTest(term):
                shown = self.screen(f"glsrun --as {term} --", size, command, first, key, native[size].__eq__)
                self.assertEqual(shown, native[size])

    def test_a_seeded_form(self):
        self.check(f"{sys.executable} -c {shlex.quote(FORM)}", "ready", "Up", "ready KEY_UP")

    def test_dialog(self):
        # It leaves no room for attributes that take a cell, and so is garbled on the real ones too.
        types = [it for it in TYPES.split() if "xmc#1" not in subprocess.check_output(["infocmp", it], text=True)]
        self.assertGreaterEqual(len(types), 30)
        self.check("dialog --no-shadow --title Order --inputbox Which 9 40 Soup", "Soup", "s", "Soups", " ".join(types))

    def test_mc(self):
        folder = self.directory / "files"
        for name in "one", "two", "three":
            (folder / name).mkdir(parents=True)
        settings = self.directory / ".config/mc/ini"
        settings.parent.mkdir(parents=True)
        settings.write_text("[Layout]\nmessage_visible=0\nfree_space=0\n")
        self.check(f"mc -bud {folder} {folder}", "three", "x", " x")
