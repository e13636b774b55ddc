# SPDX-License-Identifier: MIT OR GPL-2.0
"""DKMS says exactly why a kernel gets no module."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from disk import host

from harness import CHECKOUT

RUSTC = host("rustc", "--version").strip()
RUST_CONFIG = f'CONFIG_RUST=y\nCONFIG_RUSTC_VERSION_TEXT="{RUSTC}"\n'


class Check(unittest.TestCase):
    def setUp(self):
        self.directory = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def check(self, config, release="7.3.4-test", status=1):
        if config is not None:
            (self.directory / ".config").write_text(config)
        command = [CHECKOUT / "packaging/dkms/build-module", "--check", release, self.directory]
        done = subprocess.run(command, env=os.environ | {"GLS_SOURCES": self.directory}, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        if status:
            self.assertRegex(done.stderr, "glsstty --check.*glsrun")
            self.assertNotRegex(done.stderr, r"\bapt\b|Debian|backports")
        return done.stderr

    def provide_source(self, sublevel):
        source = self.directory / "linux-source-7.3"
        source.mkdir()
        (source / "Makefile").write_text(f"VERSION = 7\nPATCHLEVEL = 3\nSUBLEVEL = {sublevel}\n")
        host("tar", "-C", self.directory, "-cJf", f"{source}.tar.xz", source.name)

    def test_no_headers(self):
        self.assertIn("its headers are not installed", self.check(None))

    def test_no_rust(self):
        self.assertIn("no Rust support (CONFIG_RUST)", self.check("CONFIG_RUST_IS_AVAILABLE=y\n"))

    def test_old_kernel(self):
        self.assertIn("older than Linux 7.0", self.check(RUST_CONFIG, release="6.18.1"))

    def test_wrong_rustc(self):
        config = RUST_CONFIG.replace(RUSTC, "rustc 1.2.3")
        self.assertIn(f"built with rustc 1.2.3, but {RUSTC} is installed", self.check(config))

    def test_no_source(self):
        self.assertRegex(self.check(RUST_CONFIG), r"source .* is missing \(.*/linux-source-7.3.tar.xz\)")

    def test_source_of_another_version(self):
        self.provide_source(5)
        self.assertRegex(self.check(RUST_CONFIG), r"source of 7\.3\.4, but .* is 7\.3\.5")

    def test_matching_source_will_do(self):
        self.provide_source(4)
        self.assertIn("has to be remade", self.check(RUST_CONFIG, status=0))

    def test_headers_with_metadata_need_no_source(self):
        (self.directory / "rust").mkdir()
        (self.directory / "rust/libkernel.rmeta").touch()
        self.assertEqual(self.check(RUST_CONFIG, release="7.10.0", status=0), "")

    def test_ubuntus_metadata_is_named_and_then_found_behind_a_dangling_link(self):
        (self.directory / "rust").symlink_to("../linux-hwe-lib-rust-7.0.0-30-generic/rust")
        self.assertIn("package linux-lib-rust-7.0.0-30-generic.", self.check(RUST_CONFIG, release="7.0.0-30-generic"))
        (metadata := self.directory / "linux-lib-rust-7.0.0-30-generic/rust").mkdir(parents=True)
        (metadata / "libkernel.rmeta").touch()
        self.assertEqual(self.check(RUST_CONFIG, release="7.0.0-30-generic", status=0), "")

    def test_a_directory_of_source_will_do(self):
        (self.directory / "linux/rust/kernel").mkdir(parents=True)
        (self.directory / "linux/rust/kernel/lib.rs").touch()
        (self.directory / "linux/Makefile").write_text("VERSION = 7\nPATCHLEVEL = 3\nSUBLEVEL = 4\n")
        self.assertIn("has to be remade", self.check(RUST_CONFIG, status=0))
