"""Finds Node, and the command line that the package carries."""

import functools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from .errors import refusal

SCRIPT = Path(__file__).parent / "cli" / "bin" / "timebin.js"
OLDEST = (20, 19)
REMEDY = (
    "Install it with `conda install -c conda-forge nodejs`, or with the Node.js project's installer. "
    "If it is somewhere else, set TIMEBIN_NODE to the program's path"
)


def _candidates() -> list[str]:
    """The environment's own Node comes first: a notebook's kernel often runs without that on its path."""
    if chosen := os.environ.get("TIMEBIN_NODE"):
        return [shutil.which(chosen) or chosen]
    prefixes = filter(None, [sys.prefix, os.environ.get("CONDA_PREFIX"), sys.base_prefix])
    folders = [os.path.join(prefix, name) for prefix in prefixes for name in ("bin", "Scripts", "")]
    found = (shutil.which("node", path=folder) for folder in [*folders, *os.get_exec_path()])
    return list(dict.fromkeys(filter(None, found)))


@functools.cache
def _version(node: str) -> tuple[int, ...]:
    printed = subprocess.run([node, "--version"], capture_output=True, stdin=subprocess.DEVNULL, timeout=60).stdout
    if match := re.match(rb"v(\d+)\.(\d+)", printed):
        return tuple(map(int, match.groups()))
    raise OSError("it prints no version")


def find_node() -> str:
    faults = []
    for node in _candidates():
        try:
            if _version(node) >= OLDEST:
                return node
            faults.append("{} is version {}.{}".format(node, *_version(node)))
        except (OSError, subprocess.TimeoutExpired):
            faults.append(f"{node} does not run as Node")
    found = " and ".join(faults) or "there is none on the path or in this environment"
    raise refusal("Node.js", "timebin needs version {}.{} or later, but {}".format(*OLDEST, found), REMEDY)


def _flags() -> list[str]:
    """Under a limit on virtual memory, the command line would else start again with this flag, and lose its pipes."""
    if sys.platform == "win32":
        return []
    import resource

    return (
        [] if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY else ["--disable-wasm-trap-handler"]
    )


def command_line() -> list[str]:
    """What starts `timebin`."""
    if not SCRIPT.exists():
        raise refusal(str(SCRIPT), "the package lacks its command line", "Run `npm run build:python`, and install that")
    return [find_node(), *_flags(), str(SCRIPT)]
