"""Follows each recipe of docs/contributing.md, word for word, in a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from xlva.udfs import VA_GMDB

# It prints what a user gets from the new thing in a cell, a book, Greeks, stresses and a report.
USE = """
import json, sys
sys.modules["numba"] = None  # Compiling the copy would take longer than the test.
import pandas as pd, xlva
from xlva import udfs
name, setting, market = sys.argv[1:]
life, shared = "law=Gompertz; m=80; b=10", "paths=256"
arguments = 100, 70, 6, market, life, 0.08, 0.01, 0, f"{shared}; {name}={setting}"
book = pd.DataFrame({"age": 70, "term": 6, "premium": 100, "rollup": 0.08, "fee": 0.01,
                     "gmdb": "rollup", name: [setting] * 1000})
values = [xlva.value_portfolio(book[:rows], market, life, shared) for rows in (19, 1000)]
report = xlva.report(book, "report.html", market, life, shared, "equity=-30%")
print(json.dumps({
    "package": xlva.__file__,
    "without": udfs.VA_GMDB(*arguments[:-1], shared, "guarantee"),
    "cell": udfs.VA_GMDB(*arguments, "guarantee"),
    "error": udfs.VA_GMDB(*arguments, "error"),
    "books": [[each.guarantee.min(), each.guarantee.max()] for each in values],
    "delta": values[1].delta[0],
    "greeks": {row[0]: row[1] for row in udfs.VA_GREEKS("GMDB", *arguments)},
    "stresses": len(udfs.VA_STRESS("GMDB", *arguments)) - 1,
    "report": [report.headline, *report.warnings],
}))
"""
BS = "model=BS; vol=20%; rate=3%"


@pytest.fixture
def package(root, tmp_path):
    shutil.copytree(root / "xlva", tmp_path / "xlva", ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path / "xlva"


def recipe(root, heading):
    """The file that the recipe names, and its code."""
    page = (root / "docs" / "contributing.md").read_text(encoding="utf-8")
    found = re.search(rf"### {heading}\n.*?`xlva/(\S+\.py)`.*?```\w*\n(.*?)```", page, re.DOTALL)
    return found[1], found[2]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def used(package, name, setting, market=BS):
    command = [sys.executable, "-c", USE, name, setting, market]
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    found = json.loads(subprocess.check_output(command, cwd=package.parent, env=environment))
    assert package.samefile(Path(found["package"]).parent)
    assert found["books"] == [[pytest.approx(found["cell"], rel=1e-8)] * 2] * 2
    assert found["greeks"]["delta"] == pytest.approx(found["delta"], abs=1e-4)
    assert len(found["report"]) == 1, "The report has warnings"
    assert f"cost {1000 * found['cell']:,.2f}" in found["report"][0]
    return found


@pytest.mark.slow
def test_a_rider(root, package):
    file, code = recipe(root, "A rider")
    with (package / file).open("a", encoding="utf-8") as riders:
        riders.write(f"\n\n{code}")
    found = used(package, "anniversary_floor", "rollup")
    assert found["cell"] > 3 * found["without"]


@pytest.mark.slow
def test_a_term(root, package):
    file, code = recipe(root, "A term")
    edit(package / file, "_DECLARED = [\n", f"_DECLARED = [\n{code}")
    found = used(package, "ceiling", "1")
    # A ceiling of 1 leaves return of premium.
    level = VA_GMDB(100, 70, 6, BS, "law=Gompertz; m=80; b=10", 0, 0.01, 0, "", "guarantee")
    assert found["cell"] == pytest.approx(level, abs=found["error"])
    assert found["without"] > 2 * level


@pytest.mark.slow
def test_a_market_with_no_vol(root, package):
    file, code = recipe(root, "A market")
    (package / file).write_text(code, encoding="utf-8")
    listed = "\nfrom xlva.markets.drifting import Drifting\nMODELS['Drifting'] = Drifting\n__all__"
    edit(package / "markets" / "__init__.py", "\n__all__", listed)
    found = used(package, "gmab", "ratchet", "model=Drifting; variance=0.04; rate=3%")
    exact = VA_GMDB(
        100, 70, 6, BS, "law=Gompertz; m=80; b=10", 0.08, 0.01, 0, "gmab=ratchet", "guarantee"
    )
    assert found["cell"] == pytest.approx(exact, abs=found["error"])
    assert list(found["greeks"]) == ["delta", "gamma", "rho", "mortality", "lapse"]
    assert found["stresses"] == 12
