"""Books of policies from a DataFrame, a range, a file or a list. Importing this loads pandas."""

from collections.abc import Mapping

from xlva.contracts import GMWB, Contract
from xlva.inputs.policies.batches import Batch
from xlva.inputs.policies.book import Book
from xlva.inputs.policies.listed import ListedBook
from xlva.inputs.policies.lives import read_lives
from xlva.inputs.policies.options import BookOptions, read_book_options
from xlva.lives import Life
from xlva.tabular.cells import Cells

__all__ = ["Batch", "Book", "ListedBook", "open_book", "read_book_options", "read_lives"]


def open_book(
    policies: Cells, lives: Mapping[str, Life], options: BookOptions, *, files: bool
) -> Book | ListedBook:
    if isinstance(policies, list | tuple) and any(isinstance(x, Contract | GMWB) for x in policies):
        return ListedBook(policies, lives, options)
    return Book(policies, lives, options, files=files)
