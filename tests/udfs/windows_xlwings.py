"""Runs xlwings' real Windows UDF code on any platform, with only pywin32 mocked.

It replaces modules, so it needs a process of its own: see `windows` in conftest.py.
"""

import atexit
import ctypes
import datetime
import importlib
import io
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

MISSING = -2147352572


def load():
    import pandas  # noqa: F401  Before ctypes is touched.
    import xlwings as xw

    names = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone"
    for name in names.split():
        sys.modules[name] = MagicMock(__file__=name)
    sys.modules["win32com"] = win32com = MagicMock()
    for name in ("client", "server", "server.util", "server.dispatcher", "server.policy"):
        module = win32com
        for part in name.split("."):
            module = getattr(module, part)
        sys.modules[f"win32com.{name}"] = module
    for name in ("oledll", "windll", "PyDLL"):
        setattr(ctypes, name, MagicMock())
    pywintypes = sys.modules["pywintypes"]
    pywintypes.TimeType = type("TimeType", (datetime.datetime,), {})
    pywintypes.IID = lambda text: None
    pywintypes.com_error = type("com_error", (Exception,), {})
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(win32com.client, name, type(name, (), {}))
    win32com.server.util.unwrap.side_effect = ValueError

    from xlwings import _xlwindows, com_server, udfs  # noqa: F401

    atexit.unregister(_xlwindows.cleanup)
    xw.engines.add(xw.Engine(impl=_xlwindows.engine))
    xw.engines.active = xw.engines["excel"]
    xw.func, xw.arg, xw.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret


def call(name, *arguments, module="xlva.udfs"):
    """As the VBA wrapper calls: ranges are tuples of tuples, and what is left out is MISSING."""
    from xlwings import com_server

    declared = declaration(name, module)["args"]
    left_out = sum(not argument["vararg"] for argument in declared) - len(arguments)
    return com_server.XLPython().CallUDF(module, name, (*arguments, *[MISSING] * left_out))


def declaration(name, module="xlva.udfs"):
    return getattr(importlib.import_module(module), name).__xlfunc__


def imported_vba(folder):
    """What xlwings' Import Functions button would write for the entry module in a folder."""
    from xlwings import udfs

    sys.path.append(folder)
    text, book = io.StringIO(), SimpleNamespace(Name="book.xlsm")
    udfs.generate_vba_wrapper("xlva_udfs", udfs.get_udf_module("xlva_udfs", None), text, book)
    return text.getvalue()


if __name__ == "__main__":
    import pickle

    load()
    while request := pickle.load(sys.stdin.buffer):
        name, arguments, keywords = request
        try:
            reply = globals()[name](*arguments, **keywords)
        except Exception as error:
            reply = error
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.flush()
