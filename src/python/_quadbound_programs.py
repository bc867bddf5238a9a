"""Starts the programs, which lie in the package so that they find the libraries bundled beside it.

This module is outside the package, as importing that would load NumPy and the library.
"""

import os
import signal
import sys
from pathlib import Path


def start(name: str) -> None:
    # Python ignores these two, and a program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    program = str(Path(__file__).with_name("quadbound") / name)
    os.execv(program, [program, *sys.argv[1:]])


def solver() -> None:
    start("quadbound")


def checker() -> None:
    start("quadbound-check")
