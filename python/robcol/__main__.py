"""The `robcol` command."""

import os
import signal
import sys

from robcol import _native


def main() -> None:
    """Run the command with this process's arguments, and exit with its code."""
    # The command has a Ctrl-C handler of its own, which would call Python's too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    program = [sys.executable, os.path.abspath(sys.argv[0])]
    sys.exit(_native.command_line(program, sys.argv[1:]))


if __name__ == "__main__":
    main()
