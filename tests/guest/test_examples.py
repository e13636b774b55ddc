# SPDX-License-Identifier: MIT OR GPL-2.0
"""Runs the examples of every --help, man page and doc page, on a machine that has only what is installed."""

import contextlib
import os
import re
import shutil
import subprocess
from pathlib import Path

from support import PATIENCE, UART, run
from support.commands import CommandTest
from support.terminal import Terminal

ONLY_ON = "stock"
TIME_LIMIT = 600

CHECKOUT = Path(__file__).parents[2]
COMMANDS = ["glsstty", "glsattach", "glsrun", "glsport", "eucset", "glscnv", "codesio"]
#: test_recipes.py runs these, and looks at what the device gets.
RECIPES = CHECKOUT / "docs/recipes.md"
#: These build or install gls, which a guest cannot do. `make test-install` and the harness's tests run them.
SETTING_UP = re.compile(r"(sudo )?(apt|dkms|systemctl|cargo|qemu/\w+|cc|GLS_\w+=\S+ make) ")
PORT_FILE = re.compile(r"[A-Z]+=\S+$")

STAND_INS = {
    "sudo": 'exec "$@"',
    "agetty": "",
    "old-program": "",
    "game": "",
    "nvim": "",
    "RunCPM": "",
    # The guest has no network.
    "ssh": "",
    "telnet": "",
    "make": f'grep -q "^\\(.* \\)\\?$1\\( .*\\)\\?:" {CHECKOUT}/Makefile',
    # It looks at its arguments and its table before it looks for systemd, which this guest lacks.
    "glsport": 'said=$(/usr/local/bin/glsport "$@" 2>&1) || grep -q "systemd is not running" <<<"$said" ||'
    ' { echo "$said"; exit 1; }',
}


def from_help(command):
    examples = run(command, "--help").decode().split("Examples:\n")[1].split("\n\n")[0]
    return "\n".join(line.strip().split("   ")[0] for line in examples.splitlines())


def from_man_page(page):
    for block in re.findall(r"^\.EX\n(.*?)^\.EE", page.read_text(), re.DOTALL | re.MULTILINE):
        block = re.sub(r"\\f[IP]|\\&", "", block).replace("\\-", "-").replace("\\(aq", "'")
        yield block.replace("\\e", "\\")


def from_markdown(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def as_script(example):
    lines = []
    for line in re.sub(r"(/dev/)?tty(USB0|S[01])\b(?!\.)", UART, example).splitlines():
        if line.startswith("glsattach -d "):
            line += f" & until glsstty -F {UART} | grep -q {line.split()[-1]}; do kill -0 $!; done"
        lines += [] if SETTING_UP.match(line) else [line]
    return "\n".join(lines)


class Examples(CommandTest):
    def setUp(self):
        super().setUp()
        self.enterContext(contextlib.chdir(self.directory))
        self.enterContext(Terminal())
        self.addCleanup(shutil.rmtree, "/usr/lib/codeset", ignore_errors=True)
        for name, script in STAND_INS.items():
            Path(name).write_text(f"#!/bin/bash\n{script}\n")
            Path(name).chmod(0o755)
        for name in "old.txt", "page.txt", "keys", "file", "FILE":
            Path(name).write_text("text\n")
        Path("ttyS0.conf").write_text("TABLE=vt220\n")
        Path("german.gls").write_text(from_markdown(CHECKOUT / "docs/writing-a-table.md", "gls")[0])
        run("codesio", "-f", "german.gls", "-c", "mine", "-l", "de", "-t", "vt220")

    def check(self, where, example):
        script = as_script(example)
        if not script:
            return
        environment = os.environ | {"PATH": f"{self.directory}:{os.environ['PATH']}", "SHELL": "/bin/true"}
        pty = self.pty()
        port = os.open(UART, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        with self.subTest(where=where, script=script):
            done = subprocess.run(
                ["setsid", "--wait", "--ctty", "bash", "-ec", f"exec >output 2>&1; set -x\n{script}"],
                stdin=pty.slave,
                env=environment,
                timeout=2 * PATIENCE,
                check=False,
            )
            self.assertEqual(done.returncode, 0, Path("output").read_text(errors="replace")[-2000:])
        subprocess.run(["glsattach", "--stop", UART], capture_output=True, check=False)
        run("stty", "-F", UART, "sane", "9600", "cs8", "-parenb", "-cstopb")
        os.close(port)

    def check_source(self, where, source):
        Path("source").write_text(source)
        entries = re.findall(r"^(?!U\+|0x|include)(\w+)  ", source, re.MULTILINE)
        self.assertTrue(entries, where)
        for entry in entries:
            self.succeeds("codesio", "-f", "source", "-c", entry, "-l", "any", "-t", "table")

    def test_help(self):
        for command in COMMANDS:
            self.check(f"{command} --help", from_help(command))

    def test_man_pages(self):
        examples = [(page, example) for page in CHECKOUT.glob("docs/man/*.[158]") for example in from_man_page(page)]
        self.assertGreater(len(examples), 10)
        for page, example in examples:
            (self.check_source if page.suffix == ".5" else self.check)(page.name, example)

    def test_doc_pages(self):
        for page in {CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")} - {RECIPES}:
            for source in from_markdown(page, "gls"):
                self.check_source(page.name, source)
            for example in from_markdown(page, "sh"):
                if all(map(PORT_FILE.match, example.splitlines())):
                    Path("port.conf").write_text(example)
                    self.succeeds("glsport", "--check", "port.conf")
                else:
                    self.check(page.name, example)
