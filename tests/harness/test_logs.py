# SPDX-License-Identifier: MIT OR GPL-2.0
"""Reading the kernel's log: KTAP and reports."""

import unittest

from harness import ktap, reports

SOURCE = """
#[kunit_tests(gls_sample)]
mod tests {
    #[test]
    fn first() {}
    // #[test] in a comment is no test.
    #[test]
    fn second() {}
}
"""

PASSING = """\
KTAP version 1
1..1
    KTAP version 1
    # Subtest: gls_sample
    1..2
    ok 1 first
    ok 2 second
# gls_sample: pass:2 fail:0 skip:0 total:2
ok 1 gls_sample
"""


def failures(log, sources=(SOURCE,)):
    return [name for name, problem in ktap.results(log, ktap.declared_suites(sources)) if problem]


class Ktap(unittest.TestCase):
    def test_a_passing_suite_has_no_failures(self):
        results = list(ktap.results(PASSING, ktap.declared_suites([SOURCE])))
        self.assertEqual(results, [("gls_sample.first", ""), ("gls_sample.second", "")])

    def test_a_skip_in_the_kernels_own_suite_is_no_failure(self):
        self.assertEqual(failures("    # Subtest: own\n    ok 1 disabled # SKIP\nok 1 own\n" + PASSING), [])

    def test_a_failing_test_counts_once(self):
        log = PASSING.replace("ok 2", "not ok 2").replace("ok 1 gls", "not ok 1 gls")
        self.assertEqual(failures(log), ["gls_sample.second"])

    def test_a_skipped_test_fails(self):
        self.assertEqual(failures(PASSING.replace("second", "second # SKIP")), ["gls_sample.second"])

    def test_what_did_not_run_fails(self):
        self.assertEqual(failures(PASSING.replace("    ok 2 second\n", "")), ["gls_sample"])
        self.assertEqual(failures(""), ["gls_sample"])
        self.assertEqual(failures("", sources=()), ["suites"])


class Reports(unittest.TestCase):
    def test_each_kind_is_found(self):
        for line in (
            "------------[ cut here ]------------",
            "WARNING: possible circular locking dependency detected",
            "BUG: sleeping function called from invalid context at kernel/locking/mutex.c:1",
            "BUG: KASAN: slab-use-after-free in tty_write+0x1/0x2",
            "Oops: general protection fault, probably for non-canonical address",
            "Internal error: Oops - BUG: 00000000f2000800 [#1]  SMP",
            "Unable to handle kernel NULL pointer dereference at virtual address 0000000000000000",
            "INFO: task cat:12 blocked for more than 120 seconds.",
            "rcu: INFO: rcu_preempt detected stalls on CPUs/tasks:",
            "watchdog: BUG: soft lockup - CPU#0 stuck for 22s!",
            "kmemleak: 2 new suspected memory leaks (see /sys/kernel/debug/kmemleak)",
        ):
            with self.subTest(line):
                self.assertIn(line, reports.first_report(f"[    1.0] before\r\n[   12.345678] {line}\r\n"))

    def test_ordinary_messages_are_not_reports(self):
        console = (
            "[ 1.0] gls_ldisc: loading out-of-tree module taints kernel.\n"
            "[ 2.0] FAULT_INJECTION: forcing a failure.\n"
            "[ 2.1] Call Trace:\n"
        )
        self.assertIsNone(reports.first_report(console))

    def test_a_silenced_report_still_shows(self):
        self.assertEqual(reports.marks_left(1 << 12 | 1 << 13, "on"), [])
        self.assertEqual(reports.marks_left(1 << 9, "off"), ["a WARN", "a lockdep report"])
