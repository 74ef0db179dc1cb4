"""What xlwings' own Mac engine does as Python exits, on any system. The libraries that it needs are stubbed."""

import atexit
import importlib
import sys
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import xlwings

NAME = "xlwings._xlmac"


def _load():
    stubs = {name: MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax", "psutil")}
    handlers = []

    def register(handler):
        handlers.append(handler)
        return handler

    with patch.dict(sys.modules, stubs), patch("atexit.register", register), patch.dict(vars(xlwings)):
        sys.modules.pop(NAME, None)
        return importlib.import_module(NAME), handlers


engine, EXIT_HANDLERS = _load()


@contextmanager
def python(run_macro):
    """Live through one Python on a Mac. `run_macro` is given each macro that it runs as it exits."""
    handlers = list(EXIT_HANDLERS)
    real = sys.modules.get(NAME)

    def unregister(handler):
        if handler in handlers:
            handlers.remove(handler)

    sys.modules[NAME] = engine
    try:
        with patch.object(xlwings, "_xlmac", engine, create=True), patch.object(atexit, "unregister", unregister):
            yield
    finally:
        del sys.modules[NAME]
        if real:
            sys.modules[NAME] = real
        excel = SimpleNamespace(xl=SimpleNamespace(run_VB_macro=run_macro))
        with patch.multiple(engine, is_excel_running=lambda: True, Apps=lambda: [excel]):
            for handler in handlers:
                handler()
