"""The engine that a wheel carries. This is a package of its own, so that the skgpu command need not import scikit-learn."""

import os
import signal
import subprocess
import sys

PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", "skgpu.exe" if sys.platform == "win32" else "skgpu")


def main() -> int:
    """The skgpu command."""
    words = [PROGRAM, *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(PROGRAM, words)

    # Windows cannot replace a process. The program gets Ctrl-C itself, and must be left to clean up.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    return subprocess.call(words)
