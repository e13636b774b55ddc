# SPDX-License-Identifier: MIT OR GPL-2.0
# docs/testing.md describes the guest and the cache. Kbuild has the module's own rules.

KDIR ?= /lib/modules/$(shell uname -r)/build

harness := qemu/enter env PYTHONPATH=qemu:tests/guest python3 -Pm
install_tests := env PYTHONPATH=qemu:tests/guest:tests/install python3 -Pm unittest --verbose

.PHONY: help demo check test test-arm bench bench-stand-in fuzz stress lint panics format module maps unicode code-sets
.PHONY: screenshots clean deb deb-native install uninstall test-install cross

help:
	@sed -n 's/^## //p' $(MAKEFILE_LIST)

## make demo              log in on an emulated KOI8-R terminal
demo:
	@$(harness) harness.demo

## make check             all the tests that need no kernel, for the work between commits
check:
	@qemu/sysroot base test
	@$(harness) harness.test host relay

## make test [ONLY=...]   host tests, KUnit, and guest tests on three kernels
## make test KERNEL=6.12  all the guest tests on Debian 13's default kernel, or with 6.1 on Debian 12's
test:
	@qemu/sysroot base test linux-6.12 $(if $(filter 6.1,$(KERNEL)),linux-6.1)
	@$(harness) harness.test $(KERNEL:%=--kernel=%) $(ONLY)

## make test-arm          the guest tests on Debian's arm64 kernel; takes ONLY and KERNEL=6.12
test-arm:
	@qemu/guest-root >/dev/null
	@$(harness) harness.test --arch=arm64 $(KERNEL:%=--kernel=%) $(ONLY)

## make bench             speed against N_TTY, luit, iconv, encoding_rs, tmux and GNU screen
bench:
	@qemu/sysroot base test bench
	@qemu/run --timeout 1200 -- gls-bench-guest
	@echo
	@qemu/enter sh -c 'PATH=$$CARGO_TARGET_DIR/release:$$PATH; gls-bench-relay && gls-bench-host && gls-bench-wire && bench/slow_line.py && bench/screen_cpu.py'

## make bench-stand-in    the stand-in's build against the reference, both loaded in one kernel
bench-stand-in:
	@bench/stand-in

## make fuzz [ONLY=...]   each fuzz target, for FUZZ_SECONDS (600)
FUZZ_SECONDS ?= 600
fuzz:
	@fuzz/run $(FUZZ_SECONDS) $(ONLY)

## make stress            race every operation on the debug kernel [MINUTES=20] [SEED=1]
MINUTES ?= 20
SEED ?= 1
stress:
	@qemu/sysroot base test
	@qemu/run --kernel debug --cpus 4 --loopback --append kunit.enable=0 --append kmemleak=on \
		--timeout $$(($(MINUTES) * 60 + 900)) -- \
		gls-stress --seconds $$(($(MINUTES) * 60)) --seed $(SEED) --kmemleak

## make lint              rustfmt, Clippy, ShellCheck, Ruff, mypy and the limits of make panics
lint:
	@qemu/lint

## make panics            where the module can panic, and its largest stack frames
panics:
	@$(harness) harness.panics

## make format            rewrite the Rust and Python as lint wants them
format:
	@qemu/lint --format

## make module [KDIR=DIR] gls_ldisc.ko for your own kernel, 6.1 or later
module:
	+@module=$$(qemu/module '$(KDIR)' $(if $(CLIPPY),CLIPPY=$(CLIPPY))) && cp "$$module" . && echo gls_ldisc.ko

## make deb               Debian packages, in dist/; on x86-64 also arm64's, in dist/arm64/
## make deb-native        only this machine's
deb:
	@packaging/make-deb

deb-native:
	@packaging/make-deb --native

## make install           build with your own Cargo, and install; takes PREFIX, LIBDIR and DESTDIR
## make uninstall         remove what that installed
install uninstall:
	@packaging/install $@

## make test-install      install, use, reboot and purge the packages in a guest with systemd
test-install: deb-native
	@qemu/sysroot base test-install
	@qemu/kernel 6.12 >/dev/null
	@qemu/enter $(install_tests) test_dkms test_files
	@qemu/enter --root $(install_tests) test_upgrade
	@qemu/enter --root $(install_tests) --failfast test_machine

## make cross             build the module and check the programs for ARM, and try the commands with musl
cross:
	@qemu/cross

## make maps              remake the double-byte maps and the single-byte sets from iconv
maps:
	@qemu/enter tables/generate/maps.py
	@qemu/enter sh -c 'sets=$$(cargo run --quiet --package gls-tables --example iconv-sets /usr/lib/x86_64-linux-gnu/gconv) && \
		printf "%s\n" "$$sets" >tables/iconv.txt'

## make unicode           remake the widths, equivalents and look-alikes from Unicode's data
unicode:
	@qemu/sysroot base unicode
	@qemu/enter env PYTHONPATH=/opt/python tables/generate/unicode.py

## make screenshots       xterm as a VT220 on the guest's serial port, without and with gls
screenshots:
	@qemu/sysroot base screenshots
	@$(harness) harness.screenshots

## make code-sets         measure the tables again for docs/code-sets.md
code-sets:
	@qemu/enter cargo run --quiet --package gls-tables --example code-sets docs/code-sets.md

## make clean             remove what this checkout built; the toolchain and kernels stay
clean:
	@bash -c 'source qemu/lib.sh && rm -rf "$$build"'
	rm -rf dist gls_ldisc.ko target
