"""The process in which a paper's Python runs: IPython, as in Jupyter, but with no socket.

It waits for a `Request` on standard input, and adds each cell's outputs to a file as it goes.
"""

import gc
import io
import os
import pickle
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from cpue_lib.paper.figures.sharing import CLAIMS
from cpue_lib.publish.builtin.messages import Output, Request

_shown: list[Output] = []  # by the cell that is running


class _Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, kind: str) -> None:
        self._kind = kind

    def write(self, text: str) -> int:
        if not _shown or _shown[-1].kind != self._kind:
            _shown.append(Output(self._kind, {"text/plain": ""}))
        _shown[-1].data["text/plain"] += text
        return len(text)


class _Displays(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *args: Any, **kwargs: Any) -> None:
        _shown.append(Output("display", data, metadata or {}))

    def clear_output(self, wait: bool = False) -> None:
        _shown.clear()


class _Results(DisplayHook):
    def write_output_prompt(self) -> None:
        """A paper has no 'Out[1]:'."""

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        _shown.append(Output("result", format_dict, md_dict or {}))

    def finish_displayhook(self) -> None:
        """Nor the blank line after it."""


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """Plots are never shown in a window."""

    def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
        """An error is reported in a line, from the cell's result."""


def _shell(request: Request) -> InteractiveShell:
    config = Config()
    config.HistoryManager.enabled = False
    config.InlineBackend.figure_formats = {"retina"}
    config.InlineBackend.rc = {"figure.figsize": request.figure_inches, "figure.dpi": 96}
    shell: InteractiveShell = _Shell.instance(
        config=config,
        ipython_dir=str(request.outputs.parent),
        displayhook_class=_Results,
        display_pub_class=_Displays,
    )
    return shell


@contextmanager
def _plots_sized(inches: tuple[float, float] | None) -> Iterator[None]:
    if inches is None:
        yield
        return
    from matplotlib import pyplot

    pyplot.close(pyplot.figure())  # the backend sets its own size when it is first used
    usual, pyplot.rcParams["figure.figsize"] = pyplot.rcParams["figure.figsize"], inches
    yield
    pyplot.rcParams["figure.figsize"] = usual


def _wait_for(path: Path) -> None:
    parent = os.getppid()
    while not (path.exists() and path.stat().st_size):
        if os.getppid() != parent or not path.parent.exists():
            sys.exit("The render has ended.")
        time.sleep(0.02)


def main() -> None:
    gc.set_threshold(100_000)  # less time in the collector
    for name in sys.argv[1:]:
        import_module(name)
    request: Request = pickle.load(sys.stdin.buffer)
    os.environ[CLAIMS] = str(request.outputs.parent)
    if request.after:
        _wait_for(request.after)
    shell = _shell(request)
    with request.outputs.open("wb") as file:
        for cell in request.cells:
            _shown.clear()
            with (
                _plots_sized(cell.figure_inches),
                redirect_stdout(_Stream("stdout")),
                redirect_stderr(_Stream("stderr")),
            ):
                result = shell.run_cell(cell.code, store_history=True)  # type: ignore[no-untyped-call]
            if error := result.error_before_exec or result.error_in_exec:
                _shown.append(Output("error", {"name": type(error).__name__, "text/plain": str(error)}))
            pickle.dump(_shown, file)
            file.flush()
            if error and not cell.may_fail:
                break
    os._exit(0)  # unloading pandas and SciPy would take a quarter of a second


if __name__ == "__main__":
    main()
