"""Files are written whole or not at all."""

from pathlib import Path

import pytest

from sirteach.classroom.safe_files import write_whole


def test_a_file_that_another_program_holds_is_left_as_it_was(tmp_path, monkeypatch):
    def refuse(*_paths):
        raise PermissionError(13, "Permission denied")

    file = tmp_path / "grades.csv"
    write_whole(file, b"old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(OSError, match="open in another program"):
        write_whole(file, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
