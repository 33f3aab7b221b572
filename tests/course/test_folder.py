"""`sirteach lab` copies the course, and never costs a student their work."""

import hashlib
import json
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as some
from jupyter_client.kernelspec import KernelSpecManager

from sirteach.cli import lab
from sirteach.cli.main import main
from sirteach.course import jupyter
from sirteach.course.folder import PARTS, RECORD, START_PAGE, copy_course, course_folder

ONE, TWO = "lessons/01.ipynb", "exercises/02.ipynb"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {p.relative_to(folder).as_posix(): p.read_text(encoding="utf-8") for p in files}


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    """A small course in place of the real one. Writing to it is an upgrade."""
    package = tmp_path / "package"
    write(package / ONE, "one")
    write(package / TWO, "two")
    write(package / "lessons/.ipynb_checkpoints/01-checkpoint.ipynb", "litter")
    monkeypatch.setattr("sirteach.course.folder.course_folder", lambda name: package / name)
    return package


@pytest.fixture
def folder(shipped, tmp_path):
    copy_course(tmp_path / "Zoë's course")
    return tmp_path / "Zoë's course"


def test_the_real_course_is_copied_whole(tmp_path, capsys):
    assert main(["lab", str(tmp_path), "--no-launch"]) == 0
    assert "files added" in capsys.readouterr().out
    assert (tmp_path / START_PAGE).is_file()
    for part in PARTS:
        notebooks = list(course_folder(part).glob("*.ipynb"))
        assert notebooks, part
        for path in notebooks:
            assert (tmp_path / part / path.name).read_bytes() == path.read_bytes()


def test_a_second_run_keeps_changes_and_restores_what_was_deleted(folder):
    assert contents(folder) == {ONE: "one", TWO: "two"}
    write(folder / ONE, "mine")
    write(folder / "lessons/notes.txt", "notes")
    (folder / TWO).unlink()
    copy_course(folder)
    assert contents(folder) == {ONE: "mine", TWO: "two", "lessons/notes.txt": "notes"}


def test_an_upgrade_replaces_only_what_is_untouched(folder, shipped, capsys):
    write(folder / ONE, "mine")
    write(shipped / ONE, "one, better")
    write(shipped / TWO, "two, better")
    assert main(["lab", str(folder), "--no-launch"]) == 0
    after = {ONE: "mine", "lessons/01_new.ipynb": "one, better", TWO: "two, better"}
    assert contents(folder) == after
    said = capsys.readouterr().out
    assert "1 file updated, 1 file kept with your changes" in said
    assert "saved as lessons/01_new.ipynb" in said
    assert copy_course(folder).beside == {}
    assert contents(folder) == after


def test_work_in_the_new_version_survives_the_next_upgrade(folder, shipped):
    for version, name in enumerate([ONE, "lessons/01_new.ipynb"]):
        write(folder / name, f"mine {version}")
        write(shipped / ONE, f"version {version}")
        copy_course(folder)
    assert contents(folder) == {
        ONE: "mine 0",
        "lessons/01_new.ipynb": "mine 1",
        "lessons/01_new2.ipynb": "version 1",
        TWO: "two",
    }


@given(some.lists(some.sampled_from(["edit", "edit all", "upgrade", "lose record"]), max_size=8))
def test_no_history_loses_a_students_work(events):
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        package, folder, work = Path(name, "package"), Path(name, "course"), {}
        patch.setattr("sirteach.course.folder.course_folder", lambda part: package / part)
        for time, event in enumerate(["upgrade", *events]):
            if event == "upgrade":
                write(package / ONE, latest := f"version {time}")
            elif event == "lose record":
                (folder / RECORD).unlink()
            else:
                for each in [ONE] if event == "edit" else contents(folder):
                    work[each] = f"work {time}"
                    write(folder / each, work[each])
            copy_course(folder)
            assert work.items() <= contents(folder).items()
            assert event != "upgrade" or latest in contents(folder).values()


def test_a_record_in_format_1_is_written_and_read(shipped, tmp_path):
    def record(**texts):
        names = {"one": ONE, "two": TWO}
        files = {names[k]: hashlib.sha256(text.encode()).hexdigest() for k, text in texts.items()}
        return {"format_version": 1, "files": files}

    folder = tmp_path / "old"
    write(folder / ONE, "old")
    write(folder / RECORD, "\ufeff" + json.dumps(record(one="old")))
    assert copy_course(folder).updated == [ONE]
    assert json.loads((folder / RECORD).read_bytes()) == record(one="one", two="two")


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"format_version": 1}', b"\xff\xfe{"])
def test_with_a_damaged_record_whatever_differs_is_kept(folder, shipped, damage):
    (folder / RECORD).write_bytes(damage)
    write(shipped / ONE, "one, better")
    copy_course(folder)
    assert contents(folder) == {ONE: "one", "lessons/01_new.ipynb": "one, better", TWO: "two"}


def test_a_newer_format_is_refused_and_nothing_changes(folder, capsys):
    write(folder / RECORD, '{"format_version": 2}')
    (folder / ONE).unlink()
    assert main(["lab", str(folder), "--no-launch"]) == 2
    assert "Upgrade sirteach" in capsys.readouterr().err
    assert contents(folder) == {TWO: "two"}


def test_a_file_in_the_way_is_named_and_kept(shipped, tmp_path, capsys):
    write(tmp_path / "work" / "lessons", "a list")
    assert main(["lab", str(tmp_path / "work"), "--no-launch"]) == 2
    assert "lessons is a file" in capsys.readouterr().err
    assert contents(tmp_path / "work") == {"lessons": "a list"}


def test_a_full_disk_leaves_no_half_written_notebook(folder, shipped, monkeypatch):
    def write_half(path, content):
        path.write_text(content[:2].decode(), encoding="utf-8")
        raise OSError(28, "No space left on device")

    write(shipped / ONE, "one, better")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="No space left"):
        copy_course(folder)
    assert contents(folder) == {ONE: "one", TWO: "two"}


def test_it_opens_the_usual_folder_also_from_inside_it(shipped, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(
        lab, "open_lab", lambda folder, page, *_, **__: opened.append((folder.resolve(), page))
    )
    for place in ("", "sirteach-course", "sirteach-course/lessons"):
        monkeypatch.chdir(tmp_path / place)
        assert main(["lab"]) == 0
    assert main(["lab", "--no-launch"]) == 0
    assert opened == [(tmp_path.resolve() / "sirteach-course", START_PAGE)] * 3


def test_notebooks_run_in_this_python(monkeypatch):
    monkeypatch.setenv("JUPYTER_PATH", "elsewhere")
    with jupyter.jupyter_folder() as folder:
        assert KernelSpecManager().get_kernel_spec("python3").argv[0] == sys.executable
    assert os.environ["JUPYTER_PATH"] == "elsewhere"
    assert not folder.exists()
