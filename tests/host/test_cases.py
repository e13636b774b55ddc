# SPDX-License-Identifier: MIT OR GPL-2.0
"""The guest's files of cases, through glsrun's relay."""

from support import cases

globals().update(cases.make_classes(cases.RelayedLine, __name__))
