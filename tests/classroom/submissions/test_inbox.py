"""Reading the files that a class handed in."""

import json
import zipfile

import classwork as cw
import pytest

from sirteach.classroom.submissions import inbox


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("a.ipynb", b"", "empty"),
        ("a.ipynb", b"[1, 2]", "not a Jupyter notebook"),
        ("a.ipynb", b"[" * 100_000, "corrupt"),
        ("a.ipynb", b"%PDF-1.4", "PDF"),
        ("a.html", b"<html>", "not a notebook"),
        ("a.zip", b"PK cut short", "cannot be opened"),
        ("a.py", b"x = 1\n" * 100_000, "over 500,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, name, content, problem):
    (upload,) = inbox.read_inbox(cw.write_folder(tmp_path, {name: content}))
    assert problem in upload.problem


@pytest.mark.parametrize("name", ["a.ipynb.json", "a.ipynb.txt", "a", "a.py", "A.IPYNB"])
def test_a_notebook_is_known_by_its_content(tmp_path, name):
    notebook = json.dumps({"cells": [cw.code_cell(["x = 'é'\r\n", "y = 2"])]}).encode("utf-8-sig")
    (upload,) = inbox.read_inbox(cw.write_folder(tmp_path, {name: notebook}))
    assert upload.cells == ("x = 'é'\ny = 2",)


def test_sizes_in_a_zip_are_limited(tmp_path, monkeypatch):
    archive = cw.write_zip(tmp_path / "in.zip", {"big.py": " " * 2000, "small.py": "x = 1"})
    monkeypatch.setattr(inbox, "MAX_FILE_BYTES", 1000)
    big, small = inbox.read_inbox(archive)
    assert "over the limit" in big.problem and small.cells == ("x = 1",)
    for limit, value in [("MAX_FILES", 1), ("MAX_TOTAL_BYTES", 1000)]:
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="over the limit"):
            patch.setattr(inbox, limit, value)
            inbox.read_inbox(archive)


def test_one_damaged_entry_spoils_no_other(tmp_path):
    archive = tmp_path / "in.zip"
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("a.py", "first = 1")
        packed.writestr("b.py", "second = 2")
    archive.write_bytes(archive.read_bytes().replace(b"first", b"worst"))
    damaged, sound = inbox.read_inbox(archive)
    assert "cannot be opened" in damaged.problem and sound.cells == ("second = 2",)


def test_two_entries_of_one_name_are_both_kept(tmp_path):
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as packed:
        packed.writestr("a.py", "first = 1")
        with pytest.warns(UserWarning, match="Duplicate name"):
            packed.writestr("a.py", "second = 2")
    found = {each.path: each.cells for each in inbox.read_inbox(tmp_path / "in.zip")}
    assert found == {"a.py": ("first = 1",), "a.py (2)": ("second = 2",)}
