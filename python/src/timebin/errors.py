"""What the package raises, and what it warns of."""

import inspect
import warnings


class TimebinError(Exception):
    """A refusal. The message names the place, the cause and the remedy."""

    __module__ = "timebin"


class TimebinWarning(UserWarning):
    """A doubt about a result. `code` is that of the same entry in the result's `warnings`."""

    __module__ = "timebin"
    code = ""


def refusal(place: str, cause: str, remedy: str) -> TimebinError:
    return TimebinError(f"{place}: {cause}. {remedy}.")


def warn(code: str, message: str) -> None:
    """Warns at the line that called into the package."""
    warning = TimebinWarning(message)
    warning.code = code
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
