"""From time tags to key rate and entanglement bounds, for time-bin experiments.

    found = timebin.init("run.ptu")
    result = timebin.run(found.pipeline)
    result.clicks.cc, result.key_length.bits

Each function runs the `timebin` command of its name.

A **pipeline** is a dict with the keys of a pipeline file, or the path of one.
`set={"framing.dimension": 8}` overrides keys.

**Tags** are a path, `Tags`, a pair `(times, channels)`, a DataFrame, `{channel: times}`, or an iterator of chunks of
any of those kinds but the first. Give them as `tags`, as `times=` and `channels=`, or as `alice=` and `bob=` for two
taggers. A list stands for several files: consecutive parts, or one for each run. `tick` is the unit of the times.

A **time** is text with a unit, such as "2 ns", or a number of seconds.

`out` is a folder for the report and the data. `progress` may be False, or a function of the share done and a text.
"""

from importlib.metadata import version

from .errors import TimebinError, TimebinWarning
from .estimates import chsh, fringe, tomography
from .files import load, read, simulate
from .jobs import correlate, distil, init, predict, run, scan, sweep
from .records import Record, Table
from .results import Correlation, Distillation, Estimate, Findings, Result, Sweep, Tomography
from .tags import Tags

__version__ = version("timebin")

__all__ = [
    "Correlation",
    "Distillation",
    "Estimate",
    "Findings",
    "Record",
    "Result",
    "Sweep",
    "Table",
    "Tags",
    "TimebinError",
    "TimebinWarning",
    "Tomography",
    "chsh",
    "correlate",
    "distil",
    "fringe",
    "init",
    "load",
    "predict",
    "read",
    "run",
    "scan",
    "simulate",
    "sweep",
    "tomography",
]
