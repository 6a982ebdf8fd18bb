"""The `timebin` script: the command line that the package carries."""

import os
import signal
import subprocess
import sys

from .errors import TimebinError
from .node import command_line


def main() -> None:
    try:
        command = [*command_line(), *sys.argv[1:]]
    except TimebinError as error:
        sys.exit(f"error: {error}")
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, and is left to the child.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
