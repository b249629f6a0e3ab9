"""The CPU time of one changed input in LibreOffice, for each template, and that of `xlva demo`.

    python benchmarks/edits.py [--baseline PYTHON] [TEMPLATE...]

PYTHON has the release to compare with. This needs Linux, libreoffice-calc and python3-uno, and
installs into a temporary profile.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from timing import Scorecard

DRIVER = Path(__file__).parents[1] / "tests/hosts/libreoffice_driver.py"
# The inputs that are changed in turn.
INPUTS = {
    "pricing": ("Premium", "Age", "Fee", "Interest"),
    "product": ("Age", "Interest"),
    "models": ("Premium", "Age", "Fee", "Interest"),
    "calibration": ("Age", "Fee"),
    "gmwb": ("Fee",),
    "risk": ("Age", "Fee"),
    "portfolio": ("Interest",),
    "selfcheck": ("RunNumber",),
}
# As shares of the baseline's time.
TARGETS = {"pricing": 0.25, "models": 0.25, "demo": 0.5}
NOT_IN_THE_BASELINE = ("product",)
REPEATS = 2


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(python: str, templates: list[str], folder: Path) -> dict[str, float]:
    # Each Python runs the xlva that is installed in it, from bytecode as after pip install.
    left_out = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in left_out} | {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared").as_uri(),
        "OPENBLAS_NUM_THREADS": "1",
    }

    def run(*command: str | Path) -> bytes:
        return subprocess.run(
            command, cwd=folder, env=environment, check=True, capture_output=True, process_group=0
        ).stdout

    run(python, "-m", "xlva", "install", "libreoffice")
    steps: list[tuple[object, ...]] = []
    for name in templates:
        run(python, "-m", "xlva", "template", name)
        steps += [("", "open", str(folder / f"{name}.xlsx")), ("", "recalculate")]
        steps += [(f"{name} {each}", "timed_edits", each, REPEATS) for each in INPUTS[name]]
        steps += [(f"errors in {name}", "count_errors")]
    (folder / "steps.json").write_text(json.dumps([*steps, ("", "quit")]))
    soffice = shutil.which("soffice") or "soffice"
    reports = json.loads(run("/usr/bin/python3", "-I", DRIVER, soffice, "steps.json"))
    times = {}
    for name in templates:
        assert not reports[f"errors in {name}"], f"{name} has error cells, which cost no time."
        edits = {each: reports[f"{name} {each}"] for each in INPUTS[name]}
        times[name] = fmean(map(sum, edits.values()))
        parts = ", ".join(f"{each} {calc:.2f} + {ours:.2f}" for each, (calc, ours) in edits.items())
        print(f"  {name}: {times[name]:.2f} s. In LibreOffice + in Python: {parts}")
    started = children_seconds()
    for attempt in range(REPEATS):
        run(python, "-m", "xlva", "demo", f"demo{attempt}")
    times["demo"] = (children_seconds() - started) / REPEATS
    print(f"  demo: {times['demo']:.2f} s", flush=True)
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", metavar="PYTHON")
    parser.add_argument("templates", nargs="*", default=list(INPUTS), metavar="TEMPLATE")
    options = parser.parse_args()
    card, times = Scorecard(), []
    for python in filter(None, (sys.executable, options.baseline)):
        print(python)
        absent = NOT_IN_THE_BASELINE if python == options.baseline else ()
        templates = [name for name in options.templates if name not in absent]
        with tempfile.TemporaryDirectory() as folder:
            times.append(measure(python, templates, Path(folder)))
    for name, target in TARGETS.items():
        if options.baseline and name in times[0]:
            card.at_most(f"{name}, against the baseline", times[0][name] / times[1][name], target)
    return bool(card.missed)


if __name__ == "__main__":
    sys.exit(main())
