# SPDX-License-Identifier: MIT OR GPL-2.0
"""What a new user of glsrun meets: glsstty inside it, the locale, TERM, and slips."""

import array
import contextlib
import os
import re
import socket
import struct
import termios
import time
from pathlib import Path

from session import Session

RELAY = "glsrun --relay"
GLS_CURRENT = 0xC522


class GlssttyInside(Session):
    def test_it_shows_the_line(self):
        shown = self.text(rf"""{RELAY} --escapes vt100 koi8-r -- sh -c 'printf "\377"; glsstty'""")
        for line in "discipline: glsrun's relay", "table: koi8-r", "escapes: vt100", "replaced: 0 in, 1 out":
            self.assertIn(line + "\n", shown)

    def test_each_change_comes_between_the_text_around_it(self):
        steps = ["glsstty cp866", "glsstty --suspend", "glsstty --resume", "glsstty off", "glsstty koi8-r"]
        many = "yes д | head -9000 | tr -d '\\n'"
        (self.directory / "script").write_text("\n".join(f"{many}; {step}" for step in [*steps, "true"]))
        codes = [b"\xc4", b"\xa4", "д".encode(), b"\xa4", "д".encode(), b"\xc4"]
        self.assertEqual(self.wire(f"{RELAY} koi8-r -- sh script"), b"".join(code * 9000 for code in codes))

    def test_it_changes_the_options_and_the_keys(self):
        script = r"glsstty --escapes none cp866; printf '\033[1m?'; read x; glsstty --color mono; echo $x; glsstty"
        self.start(f'{RELAY} koi8-r -- sh -c "$S"', S=script)
        self.assertEqual(self.until(b"?"), b"?")
        os.write(self.master, b"\xa4\xa0\x7f\r")
        self.assertRegex(self.until(None), rb"(?s)^\xa4\xa0\x08 \x08\r\n\xa4\r\n.*color: mono")

    def test_an_inner_glsrun_does_not_translate_twice_and_leaves_all_as_it_was(self):
        for inner in "glsrun", RELAY:
            script = f"{inner} cp866 -- printf д; printf 'д\\033[m'"
            self.assertEqual(self.wire(f'{RELAY} --escapes none koi8-r -- sh -c "{script}"'), b"\xa4\xc4")

    def ask(self, name, terminal):
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as caller, contextlib.suppress(ConnectionError):
            caller.connect("\0" + name)
            proof = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array.array("i", terminal))]
            caller.sendmsg([struct.pack("I96x", GLS_CURRENT)], proof)
            return caller.recv(200)
        return b""

    def test_only_its_own_user_with_its_own_terminal_is_answered(self):
        self.start(f"{RELAY} koi8-r -- sh -c 'tty; read x'")
        path = Path(self.until(b"\n").decode().strip())
        stem = f"glsrun/{path.stat().st_dev:x}/{path.name}/"
        name = re.search(rf"@({stem}\w+)", Path("/proc/net/unix").read_text())[1]
        own = self.enterContext(open(os.open(path, os.O_RDWR | os.O_NOCTTY), "rb")).fileno()
        self.assertIn(b"koi8-r", self.ask(name, [own]))
        self.assertEqual([self.ask(name, it) for it in ([], [self.slave])], [b"", b""])


class Locale(Session):
    def variables(self, table, **environment):
        shown = self.text(
            f"{RELAY} {table} -- sh -c 'locale charmap; env | grep -E \"^(LANG|LC_)\" | sort'", **environment
        )
        return shown.split()

    def test_programs_get_their_code_set_in_the_users_language(self):
        self.assertEqual(self.variables("koi8-r", LANG="ru_RU.KOI8-R"), ["UTF-8", "LANG=ru_RU.UTF-8"])
        self.assertEqual(self.variables("koi8-r", LC_ALL="C"), ["UTF-8", "LANG=C.UTF-8"])
        self.assertEqual(self.variables("koi8-r", LANG="xx_YY.UTF-8"), ["UTF-8", "LANG=C.UTF-8"])
        self.assertEqual(
            self.variables("--system koi8-r utf-8", LANG="ru_RU.UTF-8", LC_COLLATE="C", LC_TIME="ja_JP.UTF-8"),
            ["KOI8-R", "LANG=ru_RU.KOI8-R", "LC_COLLATE=C", "LC_TIME=C"],
        )

    def test_another_languages_locale_gives_only_the_characters(self):
        self.assertEqual(self.variables("--system euc-jp utf-8"), ["EUC-JP", "LANG=C", "LC_CTYPE=ja_JP.eucjp"])

    def test_a_code_set_that_no_locale_can_have_gets_c(self):
        self.assertEqual(self.variables("--system cp437-bbs utf-8", LC_ALL="C.UTF-8"), ["ANSI_X3.4-1968", "LANG=C"])

    def test_no_category_keeps_another_code_set(self):
        self.assertEqual(
            self.variables("koi8-r", LC_TIME="ru_RU.KOI8-R"), ["UTF-8", "LANG=C.UTF-8", "LC_TIME=ru_RU.utf8"]
        )

    def test_one_that_is_right_is_left_alone(self):
        self.assertEqual(
            self.variables("koi8-r", LANG="C", LC_ALL="en_US.utf8"), ["UTF-8", "LANG=C", "LC_ALL=en_US.utf8"]
        )

    def test_the_command_for_a_missing_one_makes_it(self):
        run = f"{RELAY} --system cp437 utf-8 -- locale charmap"
        said = self.text(run).splitlines()
        self.assertEqual(said[1:], ["ANSI_X3.4-1968"])
        *command, name = re.search("`sudo (.*)`", said[0])[1].split()
        self.assertEqual(self.text(f"{' '.join(command)} ./{name} && LOCPATH=$PWD {run}"), "IBM437\n")

    def test_glsstty_warns(self):
        said = self.text(f"{RELAY} utf-8 -- glsstty --system koi8-r utf-8", LANG="ru_RU.UTF-8")
        self.assertRegex(said, "^glsstty: warning: .*`export LANG=ru_RU.KOI8-R`\n$")


class TheTerminal(Session):
    SHOW = "-- sh -c 'echo $TERM $NO_COLOR $COLUMNS $(stty size)'"

    def test_a_port_has_its_own_type_and_size(self):
        for table, callers, wanted in (
            ("wy60", "xterm", "wy60 1 24 80"),
            ("--color keep --terminal vt220-w koi8-r", "xterm", "vt220-w 24 132"),
            ("koi8-r", "xterm", "vt100 0 0"),
            ("koi8-r", "vt52", "vt52 0 0"),
        ):
            self.assertEqual(
                self.text(f"{RELAY} -F $PORT {table} {self.SHOW}", TERM=callers, COLUMNS="9"), wanted + "\n"
            )

    def test_programs_are_told_the_type_that_was_named(self):
        for table, callers, wanted in (
            ("vt220", "xterm", "vt220"),
            ("vt220", "vt100", "vt220"),
            ("vt220", "vt220-w", "vt220-w"),
            ("--terminal wy60", "xterm", "wy60"),
            ("koi8-r", "xterm", "xterm"),
            ("--escapes none koi8-r", "xterm", "dumb"),
        ):
            self.assertEqual(self.text(f"{RELAY} {table} -- sh -c 'echo $TERM'", TERM=callers), wanted + "\n")

    def test_without_a_table_it_is_the_one_that_the_environment_describes(self):
        for environment, wanted in (
            ({"TERM": "vt220"}, b"\xe9?"),
            ({"TERM": "xterm-256color"}, "éд".encode()),
            ({"TERM": "newer-than-terminfo"}, "éд".encode()),
            ({"TERM": "xterm", "LANG": "ru_RU.KOI8-R"}, b"e\xc4"),
        ):
            self.assertEqual(self.wire(f"{RELAY} -- printf éд", **environment), wanted)

    def test_xoff_is_no_key_on_hardware_that_relies_on_it(self):
        script = "sh -c 'stty raw -echo; printf R; head -c2 | od -An -tx1'"
        held = ["vt220", "vt520", "wy60", "wy370", "--terminal vt100 koi8-r", "--as xterm wy60"]
        for device in [*held, "koi8-r", "xterm", "linux", "--flow none vt220", "--flow rtscts vt220"]:
            self.start(f"{RELAY} -F $PORT {device} -- {script}")
            self.until(b"R")
            os.write(self.master, b"\x13\x11ab")
            self.assertRegex(self.until(None), b"61.*62" if device in held else b"13 11", device)

    def test_framing_and_rtscts_last_as_long_as_the_command_and_take_the_place_of_xon(self):
        shown = self.text(f"{RELAY} -F $PORT --framing 8N2 --flow rtscts vt220 -- sh -c 'stty -aF $PORT; glsstty'")
        self.assertRegex(shown, "(?s) cstopb .* crtscts.*flow: as programs set it")
        self.assertFalse(termios.tcgetattr(self.slave)[2] & (termios.CSTOPB | termios.CRTSCTS))
        self.assertIn("flow: as programs", self.text(f"stty crtscts; {RELAY} vt220 -- glsstty"))

    def test_a_port_has_the_speed_for_as_long_as_the_command_runs(self):
        self.assertEqual(self.text(f"{RELAY} -F $PORT -s 1200 -2 ascii -- sh -c 'stty -F $PORT speed'"), "1200\n")
        self.assertEqual(termios.tcgetattr(self.slave)[4], termios.B38400)
        self.assertIn("name it with -F", self.text("glsrun -s 1200 ascii -- true"))


class Slips(Session):
    def test_a_flush_drops_all_that_was_typed_ahead(self):
        program = """import os, termios, time
while not os.path.exists("pasted"): time.sleep(0.02)
termios.tcflush(0, termios.TCIFLUSH); print(input("?"))"""
        self.start(f"""{RELAY} koi8-r -- sh -c 'stty -echo; echo ready; exec python3 -c "$P"'""", P=program)
        self.until(b"ready\r\n")
        os.set_blocking(self.master, False)
        for _ in range(10):
            with contextlib.suppress(BlockingIOError):
                while True:
                    os.write(self.master, b"x" * 63 + b"\r")
            time.sleep(0.02)
        (self.directory / "pasted").touch()
        self.until(b"?")
        os.write(self.master, b"secret\r")
        self.assertEqual(self.until(None), b"secret\r\n")

    def test_a_command_is_not_taken_for_the_table(self):
        self.assertIn("as in `glsrun -- ls`", self.text("glsrun ls"))
        self.assertIn("tmux 3", self.text(f"{RELAY} -- tmux -V"))
        self.assertIn("name the device", self.text("glsrun -F $PORT -- ls 2>$PORT"))

    def test_people_get_a_line_for_each_set_and_scripts_each_name(self):
        for_people, for_scripts = self.text("glsstty --list"), self.text("glsstty --list | cat")
        self.assertEqual([" same as " in it for it in (for_people, for_scripts)], [False, True])
        self.assertEqual([line.split()[0] for line in self.text("glsstty --list cskoi8r").splitlines()], ["koi8-r"])
        self.assertRegex(self.text("glsstty --list wyse"), r"(?m)^wy60 +a terminal: Wyse 60$")
        self.assertIn("no table has", self.text("glsstty --list klingon"))

    def test_suspending_nothing_says_so(self):
        self.assertRegex(self.text("glsstty --suspend; echo $?"), "nothing to suspend\n0\n$")


class Nested(Session):
    def test_without_a_table_a_translated_terminal_keeps_its_own(self):
        self.assertEqual(self.wire("glsrun --relay koi8-r -- glsrun -- printf д", TERM="xterm"), b"\xc4")

    def test_a_relays_pty_is_refused_what_only_its_port_has(self):
        said = self.text("glsrun --relay vt220 -- sh -c 'glsstty --flow rtscts; glsstty'")
        self.assertRegex(said, "(?s)give the port's speed.*flow: xonxoff")

    def test_a_printer_gets_no_complaints_and_its_xoff_is_obeyed(self):
        job = "stty -a | grep -o ' ixon'; echo wrong >&2"
        self.assertEqual(self.wire(f'stty -F $PORT -ixon; glsrun -F $PORT escpos -- sh -c "{job}"'), b" ixon\r\n")
        self.assertEqual(self.process.stderr.read(), b"wrong\n")
