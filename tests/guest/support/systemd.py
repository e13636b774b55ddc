# SPDX-License-Identifier: MIT OR GPL-2.0
"""A real systemd, as the first process of a namespace, with the units of this checkout."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import UART, wait_until

#: Another name of the UART, as a Raspberry Pi has.
ALIAS = "/dev/serial0"

# Its own mounts keep all this from later tests. There is no udev, so the UART's record is made here.
BOOT = r"""
set -e
bin=$(dirname "$(readlink -f "$(command -v glsport)")")
mount -t tmpfs run /run
mkdir -p /run/etc/{upper,work}
mount -t overlay -o lowerdir=/etc,upperdir=/run/etc/upper,workdir=/run/etc/work etc /etc
for directory in /etc/systemd/system /usr/lib/systemd/system-generators /usr/lib/systemd/system/*.wants; do
    mount -t tmpfs empty "$directory"
done
for unit in packaging/systemd/*.service; do
    sed "s,@BINDIR@,$bin," "$unit" >"/etc/systemd/system/${unit##*/}"
done
cp packaging/systemd/gls.sh /etc/profile.d
ln -s "$bin/glsport" /usr/lib/systemd/system-generators/gls-generator
ln -s ../systemd-journald.service /usr/lib/systemd/system/sysinit.target.wants
ln -s ../getty.target /usr/lib/systemd/system/multi-user.target.wants
device=c$(stat -c %Hr:%Lr "$0")
mkdir -p /run/udev/data /run/udev/tags/systemd
printf '%s\n' S:serial0 I:1 G:systemd Q:systemd V:1 >"/run/udev/data/$device"
touch "/run/udev/tags/systemd/$device"
printf '%032x\n' 1 >/etc/machine-id
sed -i "s,^root:[^:]*,root:$(sed -n 's/^user:\([^:]*\).*/\1/p' /etc/shadow)," /etc/shadow
sed -i /pam_systemd/d /etc/pam.d/common-session
container=other exec /usr/lib/systemd/systemd --unit=multi-user.target --log-target=null --show-status=no
"""


class Systemd:
    def __init__(self, pid: str) -> None:
        self._enter = ["nsenter", "--target", pid, "--pid", "--mount"]

    def run(self, script: str, check: bool = True) -> str:
        """Returns all that a shell command prints there."""
        done = subprocess.run(
            [*self._enter, "sh", "-c", script],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        if check and done.returncode:
            raise AssertionError(f"{script} exited with {done.returncode}:\n{done.stdout}")
        return done.stdout.strip()

    def wait_for(self, script: str, output: str) -> None:
        wait_until(lambda: output in self.run(script, check=False).splitlines(), f"{script} prints {output}")


@contextmanager
def booted() -> Iterator[Systemd]:
    Path(ALIAS).unlink(missing_ok=True)
    Path(ALIAS).symlink_to(UART)
    command = ["unshare", "--pid", "--kill-child", "--mount-proc", "bash", "-c", BOOT, UART]
    try:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as namespace:
            try:
                children = Path(f"/proc/{namespace.pid}/task/{namespace.pid}/children")
                wait_until(children.read_text, "the namespace has a process")
                pid = children.read_text().strip()
                # Asking with systemctl meanwhile would take half of an emulated CPU from the boot.
                wait_until(Path(f"/proc/{pid}/root/run/systemd/journal/kernel-seqnum").exists, "journald runs")
                systemd = Systemd(pid)
                systemd.wait_for("systemctl is-active multi-user.target", "active")
                yield systemd
            finally:
                namespace.kill()
    finally:
        Path(ALIAS).unlink()
