"""The function reference: its topics, its links, and the help that it gives only once."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest

from xlva.udfs.declaration import FUNCTIONS
from xlva.udfs.reference import own_arguments, reference_page, shared_arguments
from xlva.udfs.topics import TOPICS
from xlva.workbooks import build


def test_a_function_without_a_topic_is_refused(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "VA_NEW", replace(FUNCTIONS["VA_ZCB"], name="VA_NEW"))
    with pytest.raises(LookupError, match="List VA_NEW under one topic"):
        reference_page()


def test_a_reader_can_find_the_help_of_every_argument():
    shared, own = shared_arguments(), own_arguments()

    def look_up(function, argument):
        entries = {
            name: text for names, text in own[function].items() for name in names.split(", ")
        }
        text = entries.get(argument) or shared[argument]
        pointer = re.fullmatch(r"As for (VA_\w+)\.", text)
        is_declared = any(text == each.help for each in FUNCTIONS[function].arguments)
        return text if is_declared else look_up(pointer[1], argument)

    for function in FUNCTIONS.values():
        for argument in function.arguments:
            assert look_up(function.name, argument.name) == argument.help


def test_the_page_starts_with_pricing_and_its_links_lead_to_headings():
    page = reference_page()
    assert re.findall(r"^### (\w+)", page, re.MULTILINE)[:2] == ["VA_PRICE", "VA_GMDB"]
    headings = {x.lower().replace(" ", "-") for x in re.findall(r"^#+ (.+)", page, re.MULTILINE)}
    assert set(map(str.lower, FUNCTIONS)) <= set(re.findall(r"\]\(#(.+?)\)", page)) <= headings


def test_the_index_of_the_functions_sheet_leads_to_each_topic():
    sheet = openpyxl.load_workbook(io.BytesIO(build("selfcheck")))["Functions"]
    links = {cell.value: cell.hyperlink.location for cell in sheet["B"] if cell.hyperlink}
    reached = {title: sheet[place.partition("!")[2]].value for title, place in links.items()}
    assert reached == {topic.title: topic.title for topic in TOPICS}
