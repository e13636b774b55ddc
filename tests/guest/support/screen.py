# SPDX-License-Identifier: MIT OR GPL-2.0
"""As much of a DEC terminal, or of a receipt printer, as it takes to say what it shows."""

import re

ASCII = "".join(map(chr, range(0x20, 0x80)))
LATIN_1 = "".join(map(chr, range(0xA0, 0x100)))
#: Each graphic set from 0x20 on, by what designates it.
SETS = {
    "B": ASCII,
    "0": ASCII[:0x3F] + " ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·",
    "%5": LATIN_1.translate(str.maketrans("¨×Ý÷ý", "¤ŒŸœÿ")),
    "A": LATIN_1,
    ">": " ⎷┌─⌠⌡│⎡⎣⎤⎦⎛⎝⎞⎠⎨⎬???????????≤≠≥∫∴∝∞÷Δ∇ΦΓ∼≃Θ×Λ⇔⇒≡ΠΨ?Σ??√ΩΞΥ⊂⊃∩∪∧∨¬αβχδεφγηιθκλ?ν∂πψρστ?ƒωξυζ←↑→↓",
}
#: The sets of each model, and the introducers of the strings that it skips. It prints any other.
MODELS = {
    "vt100": ("B 0", ""),
    "vt220": ("B 0", "P"),
    "vt320": ("B 0 %5 A", "P]^_"),
    "vt420": ("B 0 %5 A >", "P]^_"),
}
TOKEN = re.compile(r"\x1b\[([0-?]*)[ -/]*([@-~])|\x1b([ -/]*[0-~])|(.)", re.DOTALL)


def shown(model: str, received: bytes) -> str:
    """{1,5} marks a change of attributes by their SGR numbers, / a new line, and <BEL> the bell."""
    if model == "escpos":
        return printed(received)
    known, strings = MODELS[model]
    text = received.decode("latin-1")
    if strings:
        text = re.sub(rf"\x1b[{re.escape(strings)}][^\x1b]*\x1b\\", "", text)
    sets, left, single = ["B", "B", "%5", "%5"], 0, None
    saved = (sets.copy(), left)
    attributes: set[int] = set()
    marked: set[int] = set()
    screen = ""
    for parameters, final, escape, char in TOKEN.findall(text):
        if final == "m":
            # The hardware takes no notice of a marker, and has no colours.
            for number in (int(digits or 0) for digits in re.split("[;:]", parameters.lstrip("<=>?"))):
                attributes = (attributes | {number}) & {1, 4, 5, 7} - {number - 20} if number else set()
        elif escape[:1] in tuple("()*+-./") and escape[1:] in known.split():
            sets[ord(escape[0]) & 3] = escape[1:]
        elif escape in ("N", "O"):
            single = "NO".index(escape) + 2
        elif escape == "7":
            saved = (sets.copy(), left)
        elif escape == "8":
            sets, left = saved[0].copy(), saved[1]
        elif char in ("\x0e", "\x0f"):
            left = "\x0f\x0e".index(char)
        elif char > "\x1f":
            if attributes != marked:
                screen += "{" + ",".join(map(str, sorted(attributes))) + "}"
            screen += SETS[sets[single or (2 if char > "\x7f" else left)]][(ord(char) & 0x7F) - 0x20]
            marked, single = attributes, None
        else:
            screen += {"\n": "/", "\a": "<BEL>"}.get(char, "")
    return screen


def grid(_model: str, received: bytes) -> str:
    """The rows of a screen that has a VT100's motions and no others."""
    rows = [[" "] * 80 for _ in range(24)]
    row, column, saved = 0, 0, (0, 0)
    for parameters, final, escape, char in TOKEN.findall(received.decode("latin-1")):
        first, second, *_ = [int(digits or 1) or 1 for digits in parameters.lstrip("?").split(";")] + [1]
        if final in ("H", "f"):
            row, column = first - 1, second - 1
        elif escape == "7":
            saved = row, column
        elif escape == "8":
            row, column = saved
        elif char > "\x1f":
            rows[row][column] = char
        row += {"A": -first, "B": first}.get(final, char == "\n")
        column += {"C": first, "D": -first}.get(final, {"\r": -column, "\b": -1}.get(char, char > "\x1f"))
        row, column = min(max(row, 0), 23), min(max(column, 0), 79)
    return "/".join("".join(cells).rstrip() for cells in rows).rstrip("/")


def printed(received: bytes) -> str:
    """What an Epson-compatible printer makes of text, by the page that ESC t has chosen."""
    pages = {0: 437, 2: 850, 3: 860, 4: 863, 5: 865, 16: 1252, 17: 866, 18: 852, 19: 858}
    runs = (b"\0" + received.replace(b"\x1b@", b"\x1bt\0")).split(b"\x1bt")
    text = "".join(run[1:].decode(f"cp{pages[run[0]]}") for run in runs if run)
    return text.replace("\r", "").replace("\n", "/")
