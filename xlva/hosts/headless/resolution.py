"""Replaces the names and references in a formula with the areas and formulas that they mean."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from xlva.hosts.headless.grid import Area, Cell, Value
from xlva.hosts.headless.native import is_builtin
from xlva.hosts.headless.references import a1_area, split_sheet, table_area
from xlva.hosts.headless.syntax import (
    Call,
    Expression,
    FormulaError,
    Reference,
    Term,
    parse,
    unsupported,
)
from xlva.hosts.headless.workbook import Table, Workbook
from xlva.udfs.declaration import FUNCTIONS, declared_name
from xlva.udfs.formula_text import expressions_in

# Names that use one another can swell a formula without bound.
MAX_NAME_USES = 2_000
MAX_NAME_DEPTH = 32

_PREFIXES = re.compile(r"^(?:_xlfn\.|_xlws\.|_xll\.|_xludf\.)+", re.IGNORECASE)


@dataclass(frozen=True)
class _Scope:
    """Where a piece of formula was written."""

    # The sheet whose own names come before the workbook's.
    sheet: str
    # How far the text has been copied from there.
    down: int
    across: int
    # The names being replaced, and the variables of the LET and LAMBDA calls around.
    names: tuple[str, ...] = ()
    variables: frozenset[str] = frozenset()


@dataclass
class Resolver:
    """Resolves one cell's formula, and notes what it met on the way."""

    book: Workbook
    cell: Cell
    # The area that each array formula fills, for references such as A1#.
    arrays: Mapping[Cell, Area]
    spills_read: set[Cell] = field(default_factory=set)
    tables_read: set[Table] = field(default_factory=set)
    unknown_names: list[str] = field(default_factory=list)
    _name_uses: int = 0

    def resolve(self) -> Expression:
        cell, formula = self.cell, self.book.formulas[self.cell]
        down, across = cell.row - formula.origin.row, cell.column - formula.origin.column
        return self._expression(parse(formula.text), _Scope(cell.sheet, down, across))

    def _expression(self, expression: Expression, scope: _Scope) -> Expression:
        terms: list[Term] = []
        for term in expression:
            if isinstance(term, Reference):
                terms.extend(self._reference(term.text, scope))
            elif isinstance(term, Call):
                terms.append(self._call(term, scope))
            elif term == "#":
                terms.append(self._spill((terms.pop(),)))
            else:
                terms.append("#REF!" if str(term).endswith("!#REF!") else term)
            if len(terms) == 1:
                continue
            match terms[-3:]:
                case [Area() as one, ":", Area() as other] if one.sheet == other.sheet:
                    terms[-3:] = [one.joined(other)]
            match terms[-2:]:
                case ["@", operand]:
                    terms[-2:] = [Call("SINGLE", ((operand,),))]
        return tuple(terms)

    def _call(self, call: Call, scope: _Scope) -> Term:
        name = declared_name(call.name) or _PREFIXES.sub("", call.name).upper()
        if name in ("LET", "LAMBDA"):
            declared = call.arguments[: -1 : 2 if name == "LET" else 1]
            variables = {t.text.upper() for a in declared for t in a if isinstance(t, Reference)}
            scope = replace(scope, variables=scope.variables | variables)
        arguments = tuple(
            self._expression(each, scope)
            for argument in call.arguments
            for each in self._sheet_by_sheet(argument)
        )
        if name == "VA_CHECK" and len(arguments) == 1:
            return Call(name, self._checked_formula(arguments[0], scope))
        if name in scope.variables:
            return Call(name, arguments, local=True)
        if name == "ANCHORARRAY" and len(arguments) == 1:
            return self._spill(arguments[0])
        if not name:
            return _bracketed(arguments)
        if self._key(scope.sheet, name) and not (name in FUNCTIONS or is_builtin(name)):
            definition = self._name(None, name, scope)
            if isinstance(definition, Call) and definition.name == "LAMBDA":
                use = Call("_F", arguments, local=True)
                return Call("LET", (("_F",), (definition,), (use,)))
        return Call(name, arguments)

    def _checked_formula(self, argument: Expression, scope: _Scope) -> tuple[Expression, ...]:
        """The arguments of a VA_CHECK of a formula's text: that, and what it needs evaluated."""
        reader = self
        text: Value = None
        match argument:
            case (Call("FORMULATEXT", ((Area() as area,),)),) if area.corner in self.book.formulas:
                reader, formula = replace(self, cell=area.corner), self.book.formulas[area.corner]
                down, across = area.top - formula.origin.row, area.left - formula.origin.column
                text, scope = f"={formula.text}", _Scope(area.sheet, down, across)
                argument = ('"' + text.replace('"', '""') + '"',)
            case (Area() as area,):
                text = self.book.constants.get(area.corner)
            case (str(constant),) if constant.startswith('"'):
                text = constant[1:-1].replace('""', '"')
        needed = expressions_in(text) if isinstance(text, str) else []
        return argument, *(reader._expression(parse(each), scope) for each in needed)

    def _sheet_by_sheet(self, argument: Expression) -> Iterator[Expression]:
        """An argument, or one for each sheet if it spans several, as Jan:Mar!A1 does."""
        match argument:
            case (Reference(text),) if ":" in text:
                span, cells = split_sheet(text)
                ends, order = (span or "").lower().split(":"), list(self.book.sheets)
                if len(ends) == 2 and set(ends) <= set(order):
                    first, last = sorted(map(order.index, ends))
                    for sheet in order[first : last + 1]:
                        quoted = sheet.replace("'", "''")
                        yield (Reference(f"'{quoted}'!{cells}"),)
                    return
        yield argument

    def _reference(self, text: str, scope: _Scope) -> Expression:
        if text.upper() in scope.variables:
            return (text.upper(),)
        prefix, rest = split_sheet(text)
        sheet = None if prefix is None else self._sheet(prefix)
        if area := a1_area(sheet or self.cell.sheet, rest, scope.down, scope.across):
            return (area,)
        if "[" in rest:
            name, bracket, specifier = rest.partition("[")
            return (self._table_part(name, bracket + specifier),)
        if ":" in rest:
            first, _, last = text.rpartition(":")
            return self._expression((Reference(first), ":", Reference(last)), scope)
        return (self._name(sheet, rest, scope),)

    def _sheet(self, prefix: str) -> str | None:
        # [0] is the workbook itself, and a name that starts with ! means the caller's sheet.
        if prefix in ("", "[0]"):
            return None
        if prefix.lower() in self.book.sheets:
            return self.book.sheets[prefix.lower()].name
        if "[" in prefix:
            raise FormulaError("#REF!", "The formula reads another workbook. Paste the data in.")
        raise FormulaError("#REF!", f"There is no sheet {prefix!r}.")

    def _key(self, sheet: str, name: str) -> tuple[str, str] | None:
        keys = [(sheet.lower(), name.lower()), ("", name.lower())]
        return next((key for key in keys if key in self.book.names), None)

    def _name(self, sheet: str | None, name: str, scope: _Scope) -> Term:
        home = sheet or scope.sheet
        key = self._key(home, name)
        if key is None:
            if name.lower() in self.book.tables:
                return self._table_part(name, "[]")
            self.unknown_names.append(name)
            return "#NAME?"
        self._name_uses += 1
        if "!".join(key) in scope.names:
            raise FormulaError("#NAME?", f"The name {name} is defined in terms of itself.")
        if self._name_uses > MAX_NAME_USES or len(scope.names) >= MAX_NAME_DEPTH:
            raise unsupported(f"A name built on as many others as {name} is")
        # A name's relative references are stored as seen from A1.
        row, column = self.cell.row - 1, self.cell.column - 1
        inner = _Scope(home, row, column, (*scope.names, "!".join(key)))
        return _bracketed((self._expression(parse(self.book.names[key]), inner),))

    def _table_part(self, name: str, specifier: str) -> Area:
        tables = self.book.tables
        around = (table for table in tables.values() if table.area.overlaps(self.cell.area()))
        table = tables.get(name.lower()) if name else next(around, None)
        if table is None:
            raise FormulaError("#NAME?", f"{name}{specifier} is not part of any table.")
        self.tables_read.add(table)
        return table_area(table, specifier, self.cell)

    def _spill(self, anchor: Expression) -> Term:
        match anchor:
            case (Area() as area,) if area.corner in self.book.formulas:
                self.spills_read.add(area.corner)
                return self.arrays.get(area.corner, area)
        raise FormulaError("#REF!", "The formula uses # on a cell that does not spill.")


def _bracketed(contents: tuple[Expression, ...]) -> Term:
    if len(contents) != 1:
        raise unsupported("A union of ranges")
    return contents[0][0] if len(contents[0]) == 1 else Call("", contents)
