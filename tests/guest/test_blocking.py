# SPDX-License-Identifier: MIT OR GPL-2.0
"""Reads and writes that wait: timers, signals, short counts and readiness."""

import errno
import fcntl
import os
import select
import signal
import termios
import time
from select import POLLIN, POLLOUT

from support import PATIENCE
from support.lines import RAW, Call, LineTest, also_under_n_tty, await_unread, events, get, read_exactly, stty

#: More than a pty holds.
FLOOD = b"".join(b"%07d\n" % number for number in range(8192))
#: A timer may end early by this much, as it counts in jiffies.
JIFFY = 0.011


def fill(descriptor):
    """Writes the start of FLOOD without blocking, and returns as much as was taken."""
    os.set_blocking(descriptor, False)
    written = 0
    while select.select([], [descriptor], [], 0.3)[1]:
        written += os.write(descriptor, FLOOD[written : written + 1000])
    return FLOOD[:written]


@also_under_n_tty
class Timers(LineTest):
    def test_with_no_minimum_and_no_time_a_read_takes_what_there_is(self):
        master, slave = self.pty(RAW, min=0, time=0)
        self.assertEqual(Call.read(slave).result(), b"")
        os.write(master, b"abc")
        self.assertEqual(Call.read(slave).result(), b"abc")

    def test_a_minimum_alone_is_waited_for(self):
        master, slave = self.pty(RAW, min=3, time=0)
        os.write(master, b"ab")
        read = Call.read(slave).asleep()
        os.write(master, b"cd")
        self.assertEqual(read.result(), b"abcd")

    def test_a_read_for_less_than_the_minimum_ends_when_it_is_full(self):
        master, slave = self.pty(RAW, min=5, time=0)
        os.write(master, b"ab")
        self.assertEqual(Call.read(slave, 2).result(), b"ab")

    def test_a_time_alone_runs_from_the_start_of_the_read(self):
        _, slave = self.pty(RAW, min=0, time=3)
        started = time.monotonic()
        read = Call.read(slave)
        self.assertEqual(read.result(), b"")
        self.assertTrue(0.3 - JIFFY <= read.ended - started < 2.9, read.ended - started)

    def test_the_first_byte_ends_a_read_with_a_time_alone(self):
        master, slave = self.pty(RAW, min=0, time=255)
        read = Call.read(slave).asleep()
        sent = time.monotonic()
        os.write(master, b"a")
        self.assertEqual(read.result(), b"a")
        self.assertLess(read.ended - sent, 20)

    def test_with_both_the_timer_waits_for_a_first_byte(self):
        master, slave = self.pty(RAW, min=5, time=1)
        read = Call.read(slave).asleep()
        time.sleep(0.3)
        read.asleep()
        os.write(master, b"a")
        self.assertEqual(read.result(), b"a")

    def test_with_both_each_byte_starts_the_timer_again(self):
        master, slave = self.pty(RAW, min=5, time=25)
        read = Call.read(slave).asleep()
        os.write(master, b"a")
        time.sleep(0.3)
        sent = time.monotonic()
        os.write(master, b"b")
        self.assertEqual(read.result(), b"ab")
        self.assertGreaterEqual(read.ended - sent, 2.5 - JIFFY)

    def test_with_both_the_minimum_ends_the_read(self):
        master, slave = self.pty(RAW, min=2, time=255)
        os.write(master, b"a")
        read = Call.read(slave).asleep()
        sent = time.monotonic()
        os.write(master, b"b")
        self.assertEqual(read.result(), b"ab")
        self.assertLess(read.ended - sent, 20)

    def test_canonical_mode_has_no_timer(self):
        master, slave = self.pty(min=0, time=1)
        os.write(master, b"a")
        read = Call.read(slave).asleep()
        time.sleep(0.3)
        read.asleep()
        os.write(master, b"\r")
        self.assertEqual(read.result(), b"a\n")


@also_under_n_tty
class Reading(LineTest):
    def test_leaving_canonical_mode_wakes_a_reader_with_the_unfinished_line(self):
        master, slave = self.pty()
        os.write(master, b"ab")
        read = Call.read(slave).asleep()
        stty(slave, "-icanon")
        self.assertEqual(read.result(), b"ab")

    def test_a_signal_interrupts_a_read_and_the_line_is_kept(self):
        master, slave = self.pty()
        os.write(master, b"ab")
        self.assertEqual(Call.read(slave).asleep().interrupt().result(), -errno.EINTR)
        os.write(master, b"\r")
        self.assertEqual(os.read(slave, 100), b"ab\n")

    def test_sa_restart_restarts_a_read(self):
        master, slave = self.pty()
        read = Call.read(slave).asleep().interrupt(restart=True).asleep()
        os.write(master, b"\r")
        self.assertEqual(read.result(), b"\n")

    def test_an_interrupted_read_returns_what_it_has(self):
        master, slave = self.pty(RAW, min=5)
        os.write(master, b"ab")
        self.assertEqual(Call.read(slave).asleep().interrupt(restart=True).result(), b"ab")

    def test_readers_take_turns(self):
        master, slave = self.pty()
        first = Call.read(slave).asleep()
        second = Call.read(slave).asleep()
        self.assertEqual(Call.read(slave).asleep().interrupt().result(), -errno.EINTR)
        other = self.own(os.open(os.ttyname(slave), os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK))
        self.assertEqual(Call.read(other).result(), -errno.EAGAIN)
        os.write(master, b"one\rtwo\r")
        self.assertEqual((first.result(), second.result()), (b"one\n", b"two\n"))

    def test_eof_ends_a_sleeping_read_once(self):
        master, slave = self.pty()
        read = Call.read(slave).asleep()
        os.write(master, b"\x04")
        self.assertEqual(read.result(), b"")
        read = Call.read(slave).asleep()
        os.write(master, b"ab\x04")
        self.assertEqual(read.result(), b"ab")

    def test_a_flush_does_not_end_a_read(self):
        master, slave = self.pty()
        os.write(master, b"lost")
        read = Call.read(slave).asleep()
        termios.tcflush(slave, termios.TCIFLUSH)
        os.write(master, b"kept\r")
        self.assertEqual(read.result(), b"kept\n")

    def test_extproc_passes_keys_on_without_editing_or_echo(self):
        master, slave = self.pty("extproc")
        read = Call.read(slave).asleep()
        os.write(master, b"a\x7f\x03\r")
        self.assertEqual(read.result(), b"a\x7f\x03\r")
        read = Call.read(slave).asleep()
        os.write(master, b"\x04")
        self.assertEqual(read.result(), b"")
        self.assertEqual(events(master), POLLOUT)


@also_under_n_tty
class Writing(LineTest):
    def both_ways(self):
        """Yields a writer, a reader and whether the writer is the slave with OPOST."""
        master, slave = self.pty(RAW)
        yield master, slave, False
        master, slave = self.pty(RAW)
        yield slave, master, False
        master, slave = self.pty()
        yield slave, master, True

    def assert_receives(self, reader, data, cooked):
        expected = data.replace(b"\n", b"\r\n") if cooked else data
        self.assertEqual(read_exactly(reader, len(expected)), expected)
        self.assertFalse(events(reader) & POLLIN)

    def test_a_write_waits_for_the_reader(self):
        for writer, reader, cooked in self.both_ways():
            write = Call.write(writer, FLOOD).asleep()
            self.assert_receives(reader, FLOOD, cooked)
            self.assertEqual(write.result(), len(FLOOD))

    def test_an_interrupted_write_counts_what_it_sent(self):
        for writer, reader, cooked in self.both_ways():
            written = Call.write(writer, FLOOD).asleep().interrupt().result()
            self.assertTrue(0 < written < len(FLOOD), written)
            self.assert_receives(reader, FLOOD[:written], cooked)

    def test_a_write_that_must_not_block_counts_what_it_sent(self):
        for writer, reader, cooked in self.both_ways():
            written = fill(writer)
            self.assert_receives(reader, written, cooked)
            self.assertTrue(events(writer) & POLLOUT)

    def test_a_stopped_line_blocks_refuses_or_is_interrupted(self):
        master, slave = self.pty()
        termios.tcflow(slave, termios.TCOOFF)
        self.assertEqual(Call.write(slave, b"a").asleep().interrupt().result(), -errno.EINTR)
        os.set_blocking(slave, False)
        self.assertEqual(Call.write(slave, b"b").result(), -errno.EAGAIN)
        os.set_blocking(slave, True)
        write = Call.write(slave, b"c").asleep()
        termios.tcflow(slave, termios.TCOON)
        self.assertEqual((write.result(), os.read(master, 100)), (1, b"c"))
        self.assertEqual(get(slave, termios.TIOCOUTQ), 0)

    def test_xon_any_key_or_clearing_ixon_wakes_a_writer(self):
        for flags, key in ("", b"\x11"), ("ixany", b"x"), ("noflsh", b"\x03"), ("", b""):
            master, slave = self.pty(f"-echo {flags}")
            os.write(master, b"\x13")
            self.assertFalse(events(slave) & POLLOUT)
            write = Call.write(slave, b"a").asleep()
            os.write(master, key) if key else stty(slave, "-ixon")
            self.assertEqual((write.result(), os.read(master, 100)), (1, b"a"))


@also_under_n_tty
class Readiness(LineTest):
    def test_poll_sleeps_until_a_line_is_finished(self):
        master, slave = self.pty()
        os.write(master, b"a")
        poll = Call(lambda: select.select([slave], [], [], PATIENCE)[0]).asleep()
        os.write(master, b"\r")
        self.assertEqual(poll.result(), [slave])

    def test_poll_sleeps_until_the_minimum_is_there(self):
        master, slave = self.pty(RAW, min=3)
        os.write(master, b"ab")
        poll = Call(lambda: select.select([slave], [], [], PATIENCE)[0]).asleep()
        os.write(master, b"c")
        self.assertEqual(poll.result(), [slave])

    def test_poll_sleeps_until_there_is_room(self):
        master, slave = self.pty(RAW)
        for writer, reader in (master, slave), (slave, master):
            written = fill(writer)
            poll = Call(lambda writer=writer: select.select([], [writer], [], PATIENCE)[1]).asleep()
            read_exactly(reader, len(written))
            self.assertEqual(poll.result(), [writer])

    def test_one_read_lets_waiting_input_in_with_no_further_call_on_the_line(self):
        master, slave = self.pty()
        ahead = (b"x" * 63 + b"\r") * 64
        os.write(master, ahead + b"late")
        read_exactly(master, len(ahead) + 64 - 2)
        os.read(slave, 100)
        self.assertEqual(read_exactly(master, 6), b"\r\nlate")

    def test_edge_triggered_epoll_reports_each_line_once(self):
        master, slave = self.pty("-echo")
        epoll = self.enterContext(select.epoll())
        epoll.register(slave, select.EPOLLIN | select.EPOLLET)
        for unread in 2, 4:
            self.assertEqual(epoll.poll(0), [])
            os.write(master, b"a\r")
            self.assertEqual(epoll.poll(PATIENCE), [(slave, select.EPOLLIN)])
            await_unread(slave, unread)

    def test_edge_triggered_epoll_reports_a_restart(self):
        master, slave = self.pty()
        os.write(master, b"\x13")
        epoll = self.enterContext(select.epoll())
        epoll.register(slave, select.EPOLLOUT | select.EPOLLET)
        self.assertEqual(epoll.poll(0), [])
        os.write(master, b"\x11")
        self.assertEqual(epoll.poll(PATIENCE), [(slave, select.EPOLLOUT)])

    def ask_for_signals(self, descriptor):
        """Returns a function that takes the next signal's code. A real-time signal tells it."""
        number = signal.SIGRTMIN
        signal.pthread_sigmask(signal.SIG_BLOCK, [number])
        while signal.sigtimedwait([number], 0):
            pass
        fcntl.fcntl(descriptor, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, number)
        fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
        codes = {1: "in", 2: "out"}
        return lambda patience: (info := signal.sigtimedwait([number], patience)) and codes[info.si_code]

    def test_sigio_comes_with_a_line_or_with_any_raw_byte(self):
        master, slave = self.pty("-echo")
        next_signal = self.ask_for_signals(slave)
        os.write(master, b"a")
        self.assertFalse(events(slave) & POLLIN)
        self.assertIsNone(next_signal(0))
        os.write(master, b"\r")
        self.assertEqual(next_signal(PATIENCE), "in")
        stty(slave, "-icanon")
        os.write(master, b"b")
        self.assertEqual(next_signal(PATIENCE), "in")

    def test_sigio_comes_once_when_a_refused_write_could_go_on(self):
        master, slave = self.pty()
        next_signal = self.ask_for_signals(slave)
        termios.tcflow(slave, termios.TCOOFF)
        self.assertRaises(BlockingIOError, os.write, slave, b"a")
        self.assertIsNone(next_signal(0.2))
        termios.tcflow(slave, termios.TCOON)
        self.assertEqual(next_signal(PATIENCE), "out")
        os.write(slave, b"a")
        os.read(master, 1)
        self.assertIsNone(next_signal(0.2))

    def test_sigio_comes_when_the_reader_makes_room(self):
        master, slave = self.pty(RAW)
        next_signal = self.ask_for_signals(slave)
        written = os.write(slave, FLOOD)
        self.assertLess(written, len(FLOOD))
        read_exactly(master, written)
        self.assertEqual(next_signal(PATIENCE), "out")
