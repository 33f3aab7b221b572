"""An upgrade tells, by the release's record, which lessons a student has edited."""

from sirteach.cli.main import main


def test_an_upgrade_replaces_the_untouched_and_keeps_the_edited(stored):
    old, fresh = stored / "course/lessons", stored / "fresh/lessons"
    untouched, edited = "00_start.ipynb", "01_an_outbreak.ipynb"
    work = (old / edited).read_bytes().replace(b"title", b"my notes")
    (old / edited).write_bytes(work)
    assert main(["lab", "course", "--no-launch"]) == 0
    assert main(["lab", "fresh", "--no-launch"]) == 0

    assert (old / untouched).read_bytes() == (fresh / untouched).read_bytes()
    assert (old / edited).read_bytes() == work
    [beside] = old.glob("*_new*")
    assert beside.name == "01_an_outbreak_new.ipynb"
    assert beside.read_bytes() == (fresh / edited).read_bytes()
