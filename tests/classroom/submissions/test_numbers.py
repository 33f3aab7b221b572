"""Work is marked on the numbers that its student saw, unless they are another student's."""

import classwork as cw

from sirteach.grading import catalogue


def worked_out_for(id):
    (case,) = catalogue.find("step_needed").inputs(id)
    return {"step_needed": f"step_needed = {case['h'] * case['target'] / case['error']}"}


def test_in_a_shared_notebook(tmp_path):
    hw = cw.assign(tmp_path, exercises="step_needed")
    typed = {
        "own": ('"own"', "own", "graded", "1"),
        "mail": ('"M@x.org"', "m@x.org", "graded", "1"),
        "nick": ('"Nicky"', "nicky", "graded (other id)", "1"),
        "unseen": ('"other"', "unseen", "graded (other id)", "0"),
        "joined": ('"n" + "o"', "no", "graded (no id)", "1"),
        "copier": ('"own"', "own", "graded (made for someone else)", "0"),
        "hider": ('"o" + "wn"', "own", "graded (no id; made for someone else)", "0"),
    }
    files = {
        f"{id}/hw.ipynb": cw.answered(cw.handed_out(hw), worked_out_for(whose), typed=text)
        for id, (text, whose, _, _) in typed.items()
    }
    roster = [("id", "name", "email"), *((id, id, "m@x.org" * (id == "mail")) for id in typed)]
    rows, _ = cw.grade(hw, files, "--roster", cw.write_csv(tmp_path / "class.csv", roster))
    found = {id: (row["status"], row["total"]) for id, row in rows.items()}
    assert found == {id: each[2:] for id, each in typed.items()}


def test_a_personal_notebook_keeps_its_numbers_under_a_new_id_or_a_new_roster(tmp_path):
    hw = cw.assign(tmp_path, {"501": "Ada Ross", "502": "Bo Dam"}, exercises="step_needed")
    files = {id: cw.answered(cw.handed_out(hw, id), worked_out_for(id)) for id in ("501", "502")}
    files["501"]["cells"][1]["source"] = 'import sirteach as st\nSTUDENT_ID = "Ada"'
    swapped = [("id", "name"), ("502", "Ada Ross"), ("501", "Bo Dam")]
    files = {"Ada Ross/hw.ipynb": files["501"], "hw.ipynb": files["502"]}
    rows, _ = cw.grade(hw, files, "--roster", cw.write_csv(tmp_path / "new.csv", swapped))
    assert [(row["name"], row["total"]) for row in rows.values()] == [
        ("Ada Ross", "1"),
        ("Bo Dam", "1"),
    ]
