import contextlib
import io
import random
import zipfile

import openpyxl
import pytest
from windcable.errors import InputError
from windcable.formats.tables import read_table
from windcable.limits import MAX_XML_BYTES

WORDS = {"id", "x"}
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def with_sheet(change):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(a=[["id", "x"], ["T1", 1.5]]))) as old,
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == SHEET else old.read(name))
    return data.getvalue()


def test_the_sheet_is_found_by_its_header_or_named(write):
    path = write(workbook(notes=[["Read me"]], a=[["id", "x"], [70, 1]]), "book.xlsx")
    assert read_table(path, WORDS).texts("id") == ["70"]
    path = write(workbook(a=[["id", "x"], ["A", 1]], b=[["id", "x"], ["B", 2]]), "book.xlsx")
    assert read_table(f"{path}|layername=B", WORDS).texts("id") == ["B"]
    with pytest.raises(InputError, match="several sheets that fit: a, b"):
        read_table(path, WORDS)
    with pytest.raises(InputError, match="Its sheets are: a, b"):
        read_table(f"{path}|layername=c")


def test_formatted_text_and_stored_formulas_without_references(write):
    sheet = b"""<worksheet><sheetData>
    <row><c t="inlineStr"><is><t>id</t></is></c><c t="str"><v>x</v></c></row>
    <row><c t="inlineStr"><is><r><t>T</t></r><r><t>1</t></r><rPh><t>tee</t></rPh></is></c>
    <c><f>1+2</f><v>3</v></c></row></sheetData></worksheet>"""
    assert read_table(write(with_sheet(lambda _: sheet))).rows == [["T1", 3.0]]


@pytest.mark.parametrize(("cell", "message"), [("=1+2", "no stored value"), (True, "not a number")])
def test_cells_that_are_no_numbers(write, cell, message):
    with pytest.raises(InputError, match=message):
        read_table(write(workbook(a=[["id", "x"], ["T1", cell]]))).numbers("x", blank=0)


def test_the_limit_is_on_the_unpacked_size(write):
    with pytest.raises(InputError, match="unpacked"):
        read_table(write(with_sheet(lambda sheet: sheet + b" " * MAX_XML_BYTES)))


def test_random_workbooks_read_back(write):
    rng = random.Random(3)
    for _ in range(20):
        rows = [[rng.choice(["风机", "<&>", "07"]), round(rng.uniform(-1e6, 1e6), 4)] for _ in range(5)]
        left, gap = [None] * rng.randint(0, 30), [None] * rng.randint(0, 2)
        cells = [["Title"], []] * rng.randint(0, 2) + [[*left, a, *gap, b] for a, b in [["id", "x"], *rows]]
        table = read_table(write(workbook(a=cells)), WORDS)
        assert [list(row) for row in zip(table.texts("id"), table.numbers("x"), strict=True)] == rows


def test_a_damaged_workbook_is_read_or_refused(write, damage):
    rng, whole, refused = random.Random(4), with_sheet(bytes), 0
    for case in range(150):
        data = damage(whole, rng) if case % 3 else with_sheet(lambda sheet: damage(sheet, rng))
        refused += 1
        with contextlib.suppress(InputError):
            read_table(write(data), WORDS)
            refused -= 1
    assert refused > 75
