"""The `iterfilt` command, which the package installs."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Outside Unix the command sets no handler, and Python's would hold Ctrl-C back until it had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # If a standard stream is closed, an output file would take its number, and get what is meant for it.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(spare)
    return _native.command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
