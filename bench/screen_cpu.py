#!/usr/bin/python3
# SPDX-License-Identifier: MIT OR GPL-2.0
"""usage: bench/screen_cpu.py [TERMINAL...]

The processor time that `--as xterm`, tmux and GNU screen take to show a program's output, with no limit on the speed.
"""

import os
import random
import select
import statistics
import subprocess
import sys
import tempfile
import termios
from contextlib import suppress
from pathlib import Path

from slow_line import FILES, TEXT

ROUNDS = 5
CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абцдефгхийклмнопярстужвьыз")
WAYS = {
    "`--as xterm`": "glsrun --as xterm --terminal {term} utf-8 --",
    "tmux": "tmux -u -S {home}/socket -f {home}/tmux.conf new",
    "GNU screen": "screen -q -U -c {home}/screenrc",
}
#: It writes each piece of its file after the pause that it is given, once it has been typed a line.
PROGRAM = """import sys, time
pieces = open(sys.argv[1], "rb").read().split(b"\\0")
input("ready")
for piece in pieces:
    sys.stdout.buffer.write(piece); sys.stdout.flush(); time.sleep(float(sys.argv[2]))
input("\\033[m\\033[H\\033[2J@@@")
"""


def frames(count: int) -> bytes:
    """Screens of words in four colours, each unlike the last."""
    rng, words = random.Random(1), Path(TEXT).read_text().split()

    def row(number: int) -> str:
        text = " ".join(rng.choices(words, k=30))
        pieces = (f"\033[{rng.choice([31, 32, 36, 39])}m{text[at : at + 20]}" for at in range(0, 80, 20))
        return f"\033[{number}H" + "".join(pieces)

    return b"\0".join("".join(row(it + 1) for it in range(24)).encode() for _ in range(count))


def loads() -> dict[str, tuple[bytes, float, str]]:
    """Each one's output, its pause, and the peer that it is held against."""
    return {
        "scrolling text": (Path(TEXT).read_bytes() * 300, 0, "GNU screen"),
        "scrolling Cyrillic": (Path(TEXT).read_text().translate(CYRILLIC).encode() * 150, 0, "GNU screen"),
        "full screens, at once": (frames(2000), 0, "tmux"),
        "full screens, 60 a second": (frames(120), 1 / 60, "tmux"),
    }


def seconds_used(home: str) -> float:
    """By all the session's processes but the program."""
    total = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_ours = f"HOME={home}\0".encode() in (process / "environ").read_bytes()
            if is_ours and not (process / "comm").read_text().startswith("python"):
                total += int((process / "schedstat").read_text().split()[0])
    return total / 1e9


def until(master: int, mark: bytes) -> None:
    seen = b""
    while mark not in seen:
        if not select.select([master], [], [], 20)[0]:
            sys.exit(f"no {mark!r} has come")
        seen = seen[-9:] + os.read(master, 65536)


def run(term: str, way: str, output: bytes, pause: float) -> float:
    master, slave = os.openpty()
    termios.tcsetwinsize(slave, (24, 80))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        for name, text in (FILES | {"program": PROGRAM}).items():
            Path(home, name).write_text(text)
        Path(home, "output").write_bytes(output)
        environment = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "TERM": term, "HOME": home, "SCREENDIR": home}
        program = [sys.executable, f"{home}/program", f"{home}/output", str(pause)]
        words = ["setsid", "--ctty", *WAYS[way].format(term=term, home=home).split(), *program]
        with subprocess.Popen(words, stdin=slave, stdout=slave, stderr=slave, env=environment):
            until(master, b"ready")
            before = seconds_used(home)
            os.write(master, b"\r")
            until(master, b"@@@")
            used = seconds_used(home) - before
            os.close(master)
            os.close(slave)
    return used


def main() -> None:
    print(f"\n| Milliseconds | {' | '.join(WAYS)} | To the peer |\n|---|{'--:|' * (len(WAYS) + 1)}")
    for term in sys.argv[1:] or ["xterm-256color", "vt220"]:
        for load, (output, pause, peer) in loads().items():
            rounds = [{way: run(term, way, output, pause) for way in WAYS} for _ in range(ROUNDS)]
            used = {way: statistics.median(it[way] for it in rounds) for way in WAYS}
            cells = " | ".join(f"{1000 * it:,.0f}" for it in used.values())
            print(f"| {load}, on {term} | {cells} | {used['`--as xterm`'] / used[peer]:.2f} of {peer} |", flush=True)


if __name__ == "__main__":
    main()
