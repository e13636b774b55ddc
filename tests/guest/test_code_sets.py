# SPDX-License-Identifier: MIT OR GPL-2.0
"""What users of each kind of terminal expect, through the module. tests/host plays the same through the relay."""

from support import cases

globals().update(cases.make_classes(cases.Line, __name__))
