"""Runs the repair of an opened workbook in pyOpenVBA's interpreter. Excel is a stand-in."""

import re

import pytest
from pyopenvba import interpreter as vba
from pyopenvba.interpreter._runtime import UNRESOLVED

from xlva.hosts.excel.wrappers import ON_OPEN, repair_module

ADDIN = "C:\\Users\\Me\\XLSTART\\xlva.xlam"
NAME_ERROR = vba.VBAErrorValue(2029)
CONSTANTS = {"xlExcelLinks": 1, "xlLinkTypeExcelLinks": 1, "xlCellTypeFormulas": -4123,
             "xlErrName": 2029, "xlCalculationManual": -4135, "xlPart": 2}  # fmt: skip


class StandIn(vba.VBAObject):
    """Has the members that it is given, and notes what is assigned to them."""

    def __init__(self, items=(), **members):
        self.items, self.members, self.assigned = list(items), members, {}

    def vba_get(self, name, args=(), named=None):
        if name not in self.members:
            raise vba.VBARuntimeError(438, f"There is no {name}.")
        member = self.members[name]
        return member(*args) if callable(member) and not isinstance(member, StandIn) else member

    def vba_set(self, name, value, *_, **__):
        self.vba_get(name)
        self.members[name] = self.assigned[name] = value

    def vba_iterate(self):
        return iter(self.items)


def cell(formula, value=1.0, calculated=1.0, **more):
    made = StandIn(Formula=formula, Value=value, HasArray=False, Address="$A$1", **more)
    made.members["Calculate"] = lambda: made.members.update(Value=calculated)
    return made


def book(*cells, links=(), protected=()):
    def sheet(cells, protect):
        found = StandIn(SpecialCells=lambda _: StandIn(Areas=StandIn(cells)))
        return StandIn(ProtectContents=protect, Cells=found)

    def change(old, new, _):
        if protected:
            raise vba.VBARuntimeError(1004, "A sheet is protected.")
        made.assigned[old] = new

    made = StandIn(
        IsAddin=False,
        Saved=False,
        Worksheets=StandIn([sheet(protected, True), sheet(cells, False)]),
        Names=StandIn(),
        LinkSources=lambda _: (
            vba.VBAArray([(1, len(links))], items=list(links)) if links else vba.EMPTY
        ),
        ChangeLink=change,
    )
    return made


@pytest.fixture
def excel():
    settings = {"DisplayAlerts": True, "EnableEvents": True, "Calculation": -4105}
    application = StandIn(**settings, ProtectedViewWindows=StandIn(Count=0))
    objects = {"application": application, "thisworkbook": StandIn(FullName=ADDIN)}
    machine = vba.Interpreter()
    machine.host.global_object = lambda name: objects.get(name.lower(), UNRESOLVED)
    machine.add_module(
        "\n".join(f"Public Const {n} = {v}" for n, v in CONSTANTS.items()), name="xl"
    )
    events = ON_OPEN.replace("Private Sub", "Sub").replace("WithEvents ", "")
    for name, source in (("xlva_repair", repair_module()), ("events", events)):
        untyped = re.sub(r"As (Workbook|Worksheet|Range|Name|Application)\b", "As Object", source)
        machine.add_module(untyped, name=name)
    machine.application = application
    yield machine
    assert settings.items() <= application.members.items()


def test_links_to_any_xlva_are_pointed_here_and_no_others(excel):
    theirs = "D:\\Zoë\\XLVA.xlam"
    opened = book(links=[theirs, "C:\\myxlva.xlam", "C:\\rates.xlsx", ADDIN.upper()])
    excel.run("host_WorkbookOpen", [opened])
    assert opened.assigned == {theirs: ADDIN}


def test_unbound_formulas_are_entered_again_even_behind_a_stored_result(excel):
    stored = cell("=VA_ZCB(1,M)", calculated=NAME_ERROR)
    lite = cell("=IFERROR(_xldudf_VA_BS(A1,0),0)", Formula2="=IFERROR(_xldudf_VA_BS(A1,0),0)")
    array = cell("=VA_TABLE(M)", FormulaArray="=VA_TABLE(M)")
    array.members |= {"HasArray": True, "CurrentArray": array, "Cells": lambda *_: array}
    others = [cell(text, NAME_ERROR) for text in ("=MY_VA_ZCB(1)", "=VA_MINE(1)", "=VA_BS*(2)")]
    locked = cell("=VA_VERSION()", NAME_ERROR)
    excel.run("host_WorkbookOpen", [book(stored, lite, array, *others, protected=[locked])])
    assert stored.assigned == {"Formula": "=VA_ZCB(1,M)"}
    assert lite.assigned == {"Formula2": "=IFERROR(VA_BS(A1,0),0)"}
    assert array.assigned == {"FormulaArray": "=VA_TABLE(M)"}
    assert not any(each.assigned for each in (*others, locked))


def test_a_workbook_that_is_bound_or_not_ours_is_left_alone(excel):
    cells = cell("=VA_ZCB(1,M)"), cell("=UNKNOWN(1)", NAME_ERROR)
    excel.run("host_WorkbookOpen", [book(*cells)])
    assert not any(each.assigned for each in cells)
    assert "Calculation" not in excel.application.assigned


def test_a_link_that_excel_will_not_change_stops_nothing(excel):
    unbound = cell("=VA_VERSION()", NAME_ERROR)
    opened = book(unbound, links=["D:\\xlva.xlam"], protected=[cell("=1")])
    excel.run("host_WorkbookOpen", [opened])
    assert unbound.assigned


def test_a_workbook_that_leaves_protected_view_is_repaired_once_it_is_active(excel):
    opened = book(links=["D:\\xlva.xlam"])
    excel.application.members["ProtectedViewWindows"].members["Count"] = 1
    usable, opened.members = opened.members, {}
    excel.run("host_WorkbookOpen", [opened])
    opened.members = usable
    excel.run("host_WorkbookActivate", [opened])
    assert opened.assigned == {"D:\\xlva.xlam": ADDIN}
