"""Runs the add-in's VBA in pyOpenVBA's interpreter, into xlwings' real COM entry point.

Excel, xlwings' DLL and COM itself are stand-ins.
"""

import re
from datetime import datetime, timedelta

import pytest
from pyopenvba import interpreter as vba
from pyopenvba.apps.excel import ExcelApplication

from tests.udfs.conftest import windows  # noqa: F401
from xlva import udfs
from xlva.hosts.excel import addin, basic
from xlva.hosts.excel.connection import Connection
from xlva.hosts.excel.wrappers import portable_modules
from xlva.udfs.declaration import CATEGORY, FUNCTIONS

MARKET = "model=MMM; eta=0.05; y0=20; rate=0.05"
PYTHON = Connection("C:\\Zoë & Łukasz\\100% new\\python.exe", "C:\\Zoë & Łukasz", "1.2.3")
VALUE_ERROR = vba.VBAErrorValue(2015)
COM_ERRORS, MISSING = -2146828288, -2147352572
DECLARED_FUNCTIONS = """
Public Dll As Object
Function LoadLibraryA(ByVal path As String) As Long
    LoadLibraryA = Dll.Load(path)
End Function
Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal commandLine, ByVal mode) As Long
    result = Dll.Start(commandLine)
    If result = "" Then Set result = Dll Else XLPyDLLActivateAuto = -1
End Function
Function GetActiveWindow() As Long
End Function
Function GetClassNameA(ByVal window, ByRef buffer As String, ByVal size) As Long
    buffer = Dll.ActiveClass()
    GetClassNameA = Len(buffer)
End Function
Function FindWindowExA(ByVal parent, ByVal after, ByVal className, ByVal title) As Long
    FindWindowExA = Dll.HasChild(className)
End Function
Sub Plug(ByVal standIn As Object)
    Set Dll = standIn
End Sub
"""


def to_python(value):
    """As pywin32 converts."""
    if isinstance(value, vba.VBAArray):
        items = tuple(map(to_python, value.items))
        if value.dimensions == 1:
            return items
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(items[row::height] for row in range(height))
    if isinstance(value, vba.VBAErrorValue):
        return COM_ERRORS + value.number
    if isinstance(value, vba.VBADate):
        return value.to_datetime()
    if value is vba.EMPTY or value is vba.MISSING:
        return None if value is vba.EMPTY else MISSING
    return value if isinstance(value, str) else float(value)


def to_vba(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return vba.VBAArray([(0, len(value) - 1)], items=value)
    items = [cell for column in zip(*value, strict=True) for cell in column]
    return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Dll(vba.VBAObject):
    """xlwings' DLL, and the server that it starts."""

    def __init__(self, call):
        self.call, self.present, self.failure = call, True, ""
        self.paths, self.commands = [], []
        self.window = ["XLMAIN"]

    @vba.method
    def ActiveClass(self):
        return self.window[0]

    @vba.method
    def HasChild(self, name):
        return int(name in self.window[1:])

    @vba.method
    def Load(self, path):
        self.paths.append(path)
        return int(self.present)

    @vba.method
    def Start(self, command):
        self.commands.append(command)
        return self.failure

    @vba.method
    def CallUDF(self, module, name, arguments):
        try:
            return to_vba(self.call(name, *to_python(arguments), module=module))
        except ValueError as error:
            raise vba.VBARuntimeError(-2147467259, str(error)) from None


class Excel(ExcelApplication):
    def __init__(self, call):
        super().__init__()
        self.add_workbook()
        for name, source in addin.modules(PYTHON).items():
            source = source.replace(
                'Application.CommandBars("Standard").Controls(1).Enabled', "False"
            )
            source = source.replace("Application.Caller", "ActiveCell")
            self.add_module(re.sub(r".*Private Declare .*", "", source), name=name)
        self.add_module(DECLARED_FUNCTIONS, name="declared")
        self.dll = Dll(call)
        self.run("Plug", self.dll)

    def do(self, statements):
        self.add_module(f"Function Main()\n{statements}\nEnd Function", name="test")
        return self.interpreter.run("Main", [])

    def value(self, expression):
        return self.do(f"Main = {expression}")


@pytest.fixture
def excel(windows):  # noqa: F811
    excel = Excel(windows.call)
    yield excel
    assert not excel.dialogs


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_wrapper_gives_what_python_gives(excel, name):
    arguments = FUNCTIONS[name].example.arguments
    result = excel.interpreter.run(name, [to_vba(argument) for argument in arguments])
    expected = FUNCTIONS[name].call(*arguments)
    if isinstance(expected, list):
        expected = tuple(map(tuple, expected)) if len(expected) > 1 else tuple(expected[0])
    assert to_python(result) == expected


def test_a_failure_is_a_real_error_and_the_next_cell_calculates(excel):
    assert excel.value(f'VA_ZCB(-1, "{MARKET}")') == VALUE_ERROR
    assert excel.value(f'VA_ZCB(10, "{MARKET}")') == udfs.VA_ZCB(10, MARKET)


def test_ranges_keep_their_shape_and_skipped_arguments_their_place(excel):
    excel.do('Range("A1") = 55: Range("A2") = 65: Range("B1:D1") = Array(5, 10, 20)')
    arguments = f'100, Range("A1:A2"), Range("B1:D1"), "{MARKET}", 2581, , 0.01, Range("Z9")'
    expected = udfs.VA_GMDB(100, [[55], [65]], [[5, 10, 20]], MARKET, 2581, None, 0.01)
    assert to_python(excel.value(f"VA_GMDB({arguments})")) == tuple(map(tuple, expected))
    assert excel.value(f'VA_CHECK("VA_GMDB", {arguments})') == "OK"


@pytest.mark.parametrize("address", ["A1", "A1:A2", "A:A"])
def test_a_currency_format_loses_no_decimals(excel, address):
    excel.do('Range("A1:A2") = 1.23456789: Range("A1:A2").NumberFormat = "$#,##0.00"')
    assert excel.value('CDbl(Range("A1").Value)') == 1.2346
    excel.dll.call = lambda name, term, *rest, module: repr(term)
    sent = excel.value(f'VA_ZCB(Range("{address}"), "")')
    assert sent == repr(1.23456789 if address == "A1" else ((1.23456789,),) * 2)


@pytest.mark.parametrize(
    ("content", "address", "reason"),
    [
        ("CVErr(2042)", "A1", "term is the error #N/A"),
        ("DateSerial(2025, 1, 31)", "A1", "term is the date"),
        ("Empty", "A1", "term is blank"),
        ("10", "A1,C1", "several areas"),
    ],
)
def test_a_bad_range_is_an_error_that_check_explains(excel, content, address, reason):
    excel.do(f'Range("A1").Value = {content}')
    arguments = f'Range("{address}"), "{MARKET}"'
    assert excel.value(f"VA_ZCB({arguments})") == VALUE_ERROR
    assert reason in excel.value(f'VA_CHECK("VA_ZCB", {arguments})')


def test_check_evaluates_the_arguments_in_a_formulas_text(excel):
    excel.do(f'Range("A1") = 3: Range("A2") = "{MARKET}"')
    assert excel.value('VA_CHECK("=VA_ZCB(A1, A2)")') == "OK"
    assert excel.value('VA_CHECK("=VA_ZCB(A1-4, A2)")') == udfs.VA_CHECK("VA_ZCB", -1, MARKET)
    assert excel.value('VA_CHECK("=VA_VERSION()")') == "OK"


@pytest.mark.parametrize(
    ("window", "calculates"),
    [
        (["XLMAIN", "ScrollBar"], True),
        (["bosa_sdm_XL9"], True),
        (["bosa_sdm_XL9", "ScrollBar"], False),
    ],
)
def test_slow_functions_wait_only_while_the_wizard_is_open(excel, window, calculates):
    excel.dll.window = window
    result = excel.value(f'VA_GMAB(1, 65, 5, "{MARKET}", "none")')
    assert isinstance(result, float) if calculates else result == vba.VBAErrorValue(2042)
    assert excel.value(f'VA_ZCB(10, "{MARKET}")') == udfs.VA_ZCB(10, MARKET)


def test_long_text_is_cut_only_inside_an_array(excel):
    long, cut = "x" * 256, "x" * 249 + " [cut]"
    for result, expected in [
        (long, long),
        ([1.0, long], (1.0, cut)),
        ([[long[1:], 1.0], [2.0, long]], ((long[1:], 1.0), (2.0, cut))),
    ]:
        excel.dll.call = lambda *_, result=result, module: result
        assert to_python(excel.value("VA_VERSION()")) == expected


def test_paths_reach_the_dll_whole(excel):
    excel.value("VA_VERSION()")
    assert excel.dll.paths == [f"{PYTHON.dll_folder}\\xlwings64-1.2.3.dll"]
    assert excel.dll.commands[0].startswith(f'"{PYTHON.interpreter}" -P -c "import ')
    assert excel.dll.commands[0].endswith(""" xlwings.serve('$(CLSID)')\"""")


def test_a_failed_start_is_explained_and_tried_again_only_later(excel):
    start = datetime(2025, 1, 1, 9)
    excel.freeze_clock(start)
    excel.dll.failure = "Could not create Python process."
    assert [excel.value("VA_VERSION()") for _ in range(3)] == [VALUE_ERROR] * 3
    assert re.search("xlva doctor.*Could not create", excel.value('VA_CHECK("VA_VERSION")'))
    assert len(excel.dll.commands) == 1
    excel.dll.failure = ""
    excel.freeze_clock(start + timedelta(minutes=1))
    assert excel.value("VA_VERSION()") == udfs.VA_VERSION()


def test_a_missing_dll_is_explained(excel):
    excel.dll.present = False
    assert "1.2.3.dll does not load" in excel.value('VA_CHECK("VA_VERSION")')


class Wizard(vba.VBAObject):
    """Stands for both Application and ThisWorkbook."""

    def __init__(self):
        self.state = {"Name": "xlva.xlam", "IsAddin": True, "Saved": True, "ScreenUpdating": True}
        self.help = {}

    def vba_set(self, name, value, *_, **__):
        self.state |= {name: value} | ({"Saved": False} if name == "IsAddin" else {})

    def vba_get(self, name, args=(), named=None):
        if name != "MacroOptions":
            return self.state[name]
        if self.state["IsAddin"]:
            raise vba.VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook.")
        options = {key.lower(): to_python(value) for key, value in named.items()}
        self.help[options.pop("macro")] = options
        return vba.EMPTY


def test_registering_the_help_leaves_the_add_in_hidden():
    wizard, machine = Wizard(), vba.Interpreter()
    before = dict(wizard.state)
    machine.host.global_object = lambda name: wizard
    machine.add_module(portable_modules()["xlva_help"])
    machine.run("XlvaDescribeFunctions", [])
    for name, function in FUNCTIONS.items():
        options = wizard.help[f"'xlva.xlam'!{name}"]
        assert (options["category"], options["description"]) == (CATEGORY, function.summary)
        assert options.get("argumentdescriptions", ()) == tuple(a.help for a in function.arguments)
    assert wizard.state == before


@pytest.mark.parametrize("text", ["", 'a "b" & _', "é" * 255, "word " * 51, "x" * 300, "a\nb"])
def test_vba_reads_a_literal_as_the_text(excel, text):
    assert excel.value(basic.literal(text)) == text
