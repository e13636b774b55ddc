# SPDX-License-Identifier: MIT OR GPL-2.0
"""The xterm of `--as xterm` against a real one, on seeded sequences of the strings of its terminfo entry."""

import contextlib
import curses
import html
import os
import random
import re
import select
import subprocess

from session import PLAIN, Session

from support import PATIENCE, x11

ROWS, COLUMNS = 8, 20
SEEDS = int(os.environ.get("GLS_SEEDS", 300))
#: Keys and patterns are not sent. Questions, the printer and the clipboard would leave the two terminals, and xterm's
#: dump shows hidden text. Striking out is only shown as dim.
LEFT_OUT = r"k.*|acsc|u\d|mc\d|flash|invis|smxx|RV|XR|Ms|P[SE]|f[de]|XM|xm|xr|rv"
#: What programs send besides: origin mode, the older alternate screens, and selective erasing.
OTHERS = '?6h ?6l ?47h ?47l ?1047h ?1047l ?1048h ?1048l 1J 2J 2K ?J ?1J ?2J ?K ?1K 1"q 0"q 2E 2F 2I g 2a 2e s u'
RESET = b"\x1bc\x1b]104\a\x1b[?47h\x1b[2J\x1b7\x1b[?47l\x1b7"
#: The dump has this background for blinking.
BLINK = "100.00%, 0.00%, 0.00%"


def strings():
    """The entry's strings by name."""
    curses.setupterm("xterm-256color", os.open(os.devnull, os.O_WRONLY))
    source = subprocess.run(["infocmp", "-1x", "xterm-256color"], capture_output=True, text=True, check=True).stdout
    names = re.findall(r"(?m)^\t(\w+)=", source)
    return {name: curses.tigetstr(name) for name in names if not re.fullmatch(LEFT_OUT, name)}


def piece(rng, entry):
    """A word, or one of the entry's strings with some parameters, or one of the others."""
    kind = rng.random()
    if kind < 0.3:
        return "\0".join(rng.choices("abcdefjklmqx  é", k=rng.choice([1, 3, 7, 19, 20, 30]))).encode()
    if kind < 0.38:
        return b"\x1b[" + rng.choice(OTHERS.split()).encode()
    name = "cup" if kind < 0.48 else rng.choice(list(entry))
    row, column = rng.randrange(ROWS + 1), rng.randrange(COLUMNS + 1)
    parameters = {
        "cup": [row, column],
        "csr": [rng.randrange(4), row],
        "smglr": [rng.randrange(8), column],
        # Asked for a whole region or more, xterm erases outside that.
        "indn": [1],
        "rep": [ord("r"), rng.choice([2, 5, 19, 50, 300])],
        "sgr": [place != 6 and rng.random() < 0.2 for place in range(9)],
        "setaf": [rng.choice([2, 4, 11, 100])],
        "setab": [rng.choice([3, 5, 12, 100])],
        "initc": [100, 0, 1000, 0],
    }.get(name, [rng.choice([1, 2, 3, column])])
    if b"%s" in entry[name]:
        return entry[name].replace(b"%p1%s", b"green")
    return curses.tparm(entry[name], *parameters)


def without_slips(script):
    """A script that stays clear of what is plainly a slip of xterm's."""
    # Its soft reset keeps dim and italics, saves a wrap that is due, and lets protected text be erased.
    script = script.replace(b"\x1b[!p", b'\r\x1b[22;23m\x1b[!p\x1b[1"q\x1b[0"q')
    # Its full reset leaves the alternate screen as it was.
    script = script.replace(b"\x1bc", RESET)
    # A background from before the cursor was restored can come back.
    script = re.sub(rb"\x1b(8|\[u|\[\?104[89]l)", b"\\g<0>\x1b[49m", script)
    # Whether text is inserted across the left margin depends on where the write was cut.
    return script if b"\x1b[4h" in script and b"?69h" in script else script.replace(b"\0", b"")


class Differences(Session):
    TIME_LIMIT = 180 + SEEDS

    def setUp(self):
        super().setUp()
        cleanup = self.enterContext(contextlib.ExitStack())
        with contextlib.chdir(self.directory):
            options = "-geometry", f"{COLUMNS}x{ROWS}", "-u8", "+j", "-bg", "black", "-fg", "white"
            self.line = x11.xterm(cleanup, x11.display(cleanup), "C.UTF-8", *options)

    def look(self):
        """Each cell's character and appearance, and then the cursor's place."""
        # Only what is within the margins is dumped.
        os.write(self.line, b"\x1b[6n\x1b[r\x1b[10i\x1b[5n")
        answer = b""
        while not answer.endswith(b"n"):
            self.assertTrue(select.select([self.line], [], [], PATIENCE)[0])
            answer += os.read(self.line, 99)
        (dump,) = self.directory.glob("*.xhtml")
        pattern = r"<span class=' \w\w (.*?)' style='color: rgb\((.*?)\); background: rgb\((.*?)\)'>(.*?)</span>"
        cells = []
        for marks, front, back, text in re.findall(pattern, dump.read_text()):
            for c in html.unescape(text).replace("\xa0", " "):
                cells.append((c, marks, front, back) if c != " " or "ul" in marks else (c, back))
        dump.unlink()
        self.assertEqual(len(cells), ROWS * COLUMNS)
        return cells, answer

    def difference(self, pieces):
        """What differs after these pieces, and a letter that shows where and how the next would be written."""
        script = without_slips(b"".join(pieces)) + b"Z"
        os.write(self.line, RESET + script)
        wanted, wanted_cursor = self.look()
        os.write(self.line, RESET)
        (self.directory / "script").write_bytes(script)
        words = f"glsrun -F {os.ttyname(self.line)} --as xterm --terminal xterm-256color utf-8 --".split()
        command = "sh", "-c", "stty -opost; cat script"
        subprocess.run([*words, *command], cwd=self.directory, env=PLAIN, check=True, timeout=PATIENCE)
        shown, cursor = self.look()
        for at, (one, other) in enumerate(zip(wanted, shown, strict=True)):
            if one != other and not (one[0] == other[0] == " " and BLINK in (one[-1], other[-1])):
                return f"at {divmod(at, COLUMNS)} xterm has {one}, and gls {other}"
        # In origin mode xterm's answer counts from the margins.
        return cursor != wanted_cursor and b"?6h" not in script and f"the cursor is at {cursor}, not {wanted_cursor}"

    def test_text_attributes_and_cursor_are_a_real_xterms(self):
        entry = strings()
        self.assertGreater(len(entry), 80)
        for seed in range(SEEDS):
            rng = random.Random(seed)
            pieces = [piece(rng, entry) for _ in range(80)]
            with self.subTest(seed=seed):
                if self.difference(pieces):
                    for at in reversed(range(len(pieces))):
                        fewer = pieces[:at] + pieces[at + 1 :]
                        pieces = fewer if self.difference(fewer) else pieces
                    self.fail(f"{b''.join(pieces)}: {self.difference(pieces)}")
