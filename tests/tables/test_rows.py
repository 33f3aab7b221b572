import csv
import datetime
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as some

from sirteach.tables.rows import read_table, read_tables, simplify

ROSTER = [["id", "name"], ["007", "José Müller"], ["012", "Zoë O’Brien"]]


def read(folder, data, name="table.csv", **options):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_table(folder / name, **options)


def as_text(rows, delimiter=",", end="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_encodings_and_delimiters(tmp_path, encoding, delimiter):
    assert read(tmp_path, as_text(ROSTER, delimiter).encode(encoding)).rows == ROSTER


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["José García", "Søren", "François"], "cp1252"),
        (["José García", "Jürgen"], "mac_roman"),
        (["José", "Jürgen"], "cp850"),
        (["Dvořák", "Łukasz Wałęsa"], "cp1250"),
        (["Ayşe Yılmaz", "Doğan"], "cp1254"),
        (["Иван Петров"], "cp1251"),
        (["山田太郎", "鈴木はなこ"], "cp932"),
    ],
)
def test_names_in_a_code_page_keep_their_accents(tmp_path, names, encoding):
    table = read(tmp_path, "\n".join(["name", *names]).encode(encoding))
    assert [row[0] for row in table.rows[1:]] == names
    assert table.guessed_encoding == encoding


def test_one_legacy_line_does_not_spoil_a_utf8_file(tmp_path):
    table = read(tmp_path, "name\nZoë\nRené\n".encode() + "José".encode("cp1252"))
    assert table.rows == [["name"], ["Zoë"], ["René"], ["José"]]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\na;b,c\n1;2,5", [["a", "b,c"], ["1", "2,5"]]),
        ("a;b\n1,5;2,5\n3,5;4", [["a", "b"], ["1,5", "2,5"], ["3,5", "4"]]),
        ("a,b\r\r,\r 1 , 2 \r", [["a", "b"], ["1", "2"]]),
        ("id\n007\n010", [["id"], ["007"], ["010"]]),
        ("name\nAda\nDoe, Jane\nBo", [["name"], ["Ada"], ["Doe, Jane"], ["Bo"]]),
        ('id,name\n="007",Ada\0', [["id", "name"], ["007", "Ada"]]),
    ],
)
def test_ways_of_saving(tmp_path, text, rows):
    assert read(tmp_path, text).rows == rows


@given(
    some.lists(some.tuples(*[some.text('ab é,;"\n7', min_size=1)] * 3), min_size=1, max_size=5),
    some.sampled_from(",;\t"),
)
def test_reads_back_what_the_csv_module_wrote(tmp_path_factory, cells, delimiter):
    rows = [["x", "y", "z"], *([f"<{cell}>" for cell in row] for row in cells)]
    assert read(tmp_path_factory.getbasetemp(), as_text(rows, delimiter)).rows == rows


def test_header_under_titles_and_line_numbers(tmp_path):
    table = read(tmp_path, 'Class list\n\n"Autumn,\n2026"\n ID ,Name\n\n007,Ada\n8')
    header, rows = table.under_header(lambda row: "id" in map(simplify, row))
    assert (header, header.line) == (["ID", "Name"], 5)
    assert [(row.line, row.cell(1)) for row in rows] == [(7, "Ada"), (8, "")]
    assert table.under_header(lambda row: "email" in row) is None


def test_workbook_cells_are_the_text_that_excel_shows(tmp_path):
    book = openpyxl.Workbook()
    hidden, sheet = book.create_sheet("old"), book.create_sheet("class")
    hidden.append(["stale"])
    hidden.sheet_state = "hidden"
    sheet.append([7, "008", 12.0, 0.1 + 0.2, datetime.date(2021, 6, 1), " Zoë "])
    sheet["A1"].number_format = "000"
    book.save(tmp_path / "class.csv")  # the content decides, not the ending
    (table,) = read_tables(tmp_path / "class.csv")
    assert table.rows == [["007", "008", "12", "0.3", "2021-06-01", "Zoë"]]


def test_size_limit_holds_for_text_and_for_an_unzipped_workbook(tmp_path):
    with pytest.raises(ValueError, match=r"over the limit of 0\.001 MB"):
        read(tmp_path, "a,b\n" * 300, max_bytes=1000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 100_000)
    with pytest.raises(ValueError, match="once unzipped, is over the limit"):
        read_table(tmp_path / "big.xlsx", max_bytes=10_000)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b" \n,,\n", "is empty"),
        (b'a,b\n1,"2\n3,4\n', "line 2: a quote"),
        (b"\xd0\xcf\x11\xe0", "old Excel file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xff\xfea\0b", "cut short"),
        (b"\x89PNG" + bytes(range(256)), "not a table of text"),
        (b"<!DOCTYPE html><html>", "web page"),
    ],
)
def test_refusals_name_the_cause(tmp_path, data, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, data)


def test_a_misspelt_file_name_gets_a_suggestion(tmp_path):
    read(tmp_path, "a", name="cases.csv")
    with pytest.raises(FileNotFoundError, match=r"Did you mean 'cases\.csv'"):
        read_table(tmp_path / "case.csv")


def test_simplify_drops_accents_but_not_indian_vowels():
    assert simplify(" São_PAULO ") == "sao paulo"
    assert simplify("राम") != simplify("रोम")
