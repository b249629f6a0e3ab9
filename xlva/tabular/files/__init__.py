"""The one reader of tabular files: CSV, text, xlsx, xls and ods, known by their content."""

from xlva.tabular.files.numbers import decimal_mark, read_numbers
from xlva.tabular.files.reading import read_sheets, stream_rows

__all__ = ["decimal_mark", "read_numbers", "read_sheets", "stream_rows"]
