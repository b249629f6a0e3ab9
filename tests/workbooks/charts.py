"""What a chart of a calculated workbook draws."""


def drawn(book, reference):
    """The values of the column of cells that a part of a series refers to."""
    sheet, _, address = reference.f.partition("!")
    return [cell.value for (cell,) in book[sheet.strip("'")][address.replace("$", "")]]
