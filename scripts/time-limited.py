#!/usr/bin/env python3
"""Runs one program of tests, and ends it and all that it started if it takes too long.

Rust's tests have no time limit of their own. Before this one is reached, their harness has named each test
that has been running for over a minute.
"""

import contextlib
import os
import signal
import subprocess
import sys

# The slowest program takes about three minutes on two cores.
LIMIT_SECONDS = float(os.environ.get("ROBCOL_TEST_SECONDS", "900"))


def main(command: list[str]) -> int:
    # A shell starts a background job with Ctrl-C ignored, and the tests send it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    tests = subprocess.Popen(command, start_new_session=True)
    try:
        return tests.wait(LIMIT_SECONDS)
    except subprocess.TimeoutExpired:
        print(f"error: {command[0]} did not end within {LIMIT_SECONDS:g} s", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(tests.pid, signal.SIGKILL)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
