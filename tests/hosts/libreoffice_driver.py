"""Works a headless LibreOffice as a user would. It runs in a Python that has `uno`.

Arguments: soffice, and a file of steps in JSON. It prints what the steps report, in JSON.
"""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path


def processes(name):
    """Those of our own LibreOffice, which are all in our process group."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_named = name in (folder / "cmdline").read_bytes()
            if is_named and os.getpgid(int(folder.name)) == os.getpgrp():
                found.append(int(folder.name))
    return found


def workers():
    return processes(b"xlva.hosts.libreoffice.worker")


def cpu_seconds(pids):
    stats = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids)
    return sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return outcome


class Session:
    def __init__(self, soffice):
        import uno

        self.uno, self.book = uno, None
        self.place = f"pipe,name=xlva-test-{os.getpid()};urp;"
        command = [soffice, "--headless", "--norestore", f"--accept={self.place}"]
        self.process = subprocess.Popen(command, stdout=sys.stderr)
        self.context = wait_for(self._connect)
        self.desktop = self.context.getByName("/singletons/com.sun.star.frame.theDesktop")

    def _connect(self):
        services = self.uno.getComponentContext().ServiceManager
        resolver = services.createInstance("com.sun.star.bridge.UnoUrlResolver")
        with suppress(self.uno.getClass("com.sun.star.connection.NoConnectException")):
            return resolver.resolve(f"uno:{self.place}StarOffice.ComponentContext")

    def _settings(self, **values):
        kind = "com.sun.star.beans.PropertyValue"
        return [self.uno.createUnoStruct(kind, Name=k, Value=v) for k, v in values.items()]

    def _named(self, name):
        return self.book.NamedRanges.getByName(name).ReferredCells.getCellByPosition(0, 0)

    def open(self, path):
        if self.book:
            self.book.close(True)
        url = Path(path).as_uri()
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, self._settings(Hidden=True))

    def recalculate(self):
        self.book.calculateAll()

    def enter(self, name, number):
        self._named(name).Value = number

    def timed_edits(self, name, count):
        """The CPU seconds that LibreOffice and Python each take for one new value of an input."""
        groups, old = (processes(b"soffice.bin"), workers()), self._named(name).Value
        before = list(map(cpu_seconds, groups))
        for step in range(1, count + 1):
            # An age stays whole.
            self.enter(name, old + step if old >= 1 or not old else old * (1 + step / 20))
            # A sheet is otherwise calculated only when it is looked at.
            self.book.calculate()
        return [(cpu_seconds(x) - y) / count for x, y in zip(groups, before, strict=True)]

    def count_errors(self):
        found = (
            sheet.queryFormulaCells(4).Cells for sheet in self.book.Sheets
        )  # FormulaResult.ERROR
        return sum(1 for cells in found for _ in cells)

    def read(self, name):
        return self._named(name).getDataArray()[0][0]

    def save(self, path):
        self.book.storeToURL(
            Path(path).as_uri(), self._settings(FilterName="Calc MS Excel 2007 XML")
        )

    def run_macro(self, name):
        singleton = "/singletons/com.sun.star.script.provider.theMasterScriptProviderFactory"
        provider = self.context.getByName(singleton).createScriptProvider("")
        url = f"vnd.sun.star.script:{name}?language=Basic&location=application"
        return provider.getScript(url).invoke((), (), ())[0]

    def kill_workers(self):
        killed = workers()
        for worker in killed:
            os.kill(worker, signal.SIGKILL)
        wait_for(lambda: not workers())
        return len(killed)

    def quit(self):
        """Gives the workers that outlive LibreOffice."""
        self.book.close(True)
        with suppress(self.uno.getClass("com.sun.star.lang.DisposedException")):
            self.desktop.terminate()
        self.process.wait(60)
        wait_for(lambda: not workers(), 20)
        return workers()


if __name__ == "__main__":
    session, reports = Session(sys.argv[1]), {}
    for label, action, *arguments in json.loads(Path(sys.argv[2]).read_bytes()):
        print(action, *arguments, file=sys.stderr, flush=True)
        reports[label] = getattr(session, action)(*arguments)
    print(json.dumps(reports))
