# SPDX-License-Identifier: MIT OR GPL-2.0
"""Compares the KTAP in a kernel log with the KUnit suites that the sources declare."""

import re
from collections.abc import Iterable, Iterator

RESULT = re.compile(r"( *)(ok|not ok) \d+ (\S+)(.*)")
DECLARATION = re.compile(r"^\s*#\[(?:\S*kunit_tests\((\w+)\)|test)\]", re.MULTILINE)


def declared_suites(sources: Iterable[str]) -> dict[str, int]:
    """Returns how many tests each suite has."""
    suites: dict[str, int] = {}
    for source in sources:
        current = None
        for name in DECLARATION.findall(source):
            if name:
                current = name
                suites.setdefault(name, 0)
            elif current:
                suites[current] += 1
    return suites


def results(log: str, suites: dict[str, int]) -> Iterator[tuple[str, str]]:
    """Yields each test's name and its problem, empty for a pass. What did not run has a problem."""
    suite, failed = "", False
    counts = dict.fromkeys(suites, 0)
    notes: list[str] = []
    for line in log.splitlines():
        if heading := re.fullmatch(r"\s*# Subtest: (\S+)", line):
            suite, failed, notes = heading[1], False, []
        elif result := RESULT.fullmatch(line):
            indent, verdict, name, directive = result.groups()
            problem = "" if verdict == "ok" and "SKIP" not in directive else "\n".join([*notes, line])
            if "SKIP" in directive and suite not in suites:
                pass  # Some kernels have a test of their own that always skips.
            elif indent:
                counts[suite] = counts.get(suite, 0) + 1
                failed |= bool(problem)
                yield f"{suite}.{name}", problem
            elif problem and not failed:
                yield name, problem
            notes = []
        else:
            notes.append(line)

    if not suites:
        yield "suites", "tests/kunit declares none"
    for name, expected in suites.items():
        if counts[name] < max(expected, 1):
            yield name, f"{counts[name]} of its {expected} tests ran"
