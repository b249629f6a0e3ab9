import importlib
import os
import pkgutil
from pathlib import Path

import pytest
from hypothesis import settings

# The tests already keep every core busy, and BLAS threads would only fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The longest test starts first, so that the others run beside it."""
    for item in items:
        if item.path.parent.name == "workbooks" or item.path.name == "test_libreoffice_calc.py":
            item.add_marker(pytest.mark.slow)  # Each calculates a whole template.
    items.sort(key=lambda item: item.path.name != "test_libreoffice_calc.py")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """Idle workers take tests from busy ones. As an option, it would stop a run without xdist."""
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log) if config.getvalue("dist") == "load" else None


@pytest.fixture(scope="session", autouse=True)
def whole_package_loaded():
    """Hypothesis draws on constants in the loaded source, so test order would change its cases."""
    for module in pkgutil.walk_packages(importlib.import_module("xlva").__path__, "xlva."):
        if module.name != "xlva.__main__":
            importlib.import_module(module.name)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent
