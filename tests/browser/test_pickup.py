"""The page from which each student fetches their own notebook."""

import classwork as cw
import pytest

pytestmark = pytest.mark.browser


def test_each_id_fetches_its_own_notebook_and_the_page_names_nobody(offline_page, tmp_path):
    roster = [("id", "name", "email"), ("s007", "Ada Ross", "Ada@x.org"), ("Zoë1", "Zoë Dam", "")]
    words = ["--roster", cw.write_csv(tmp_path / "r.csv", roster), "--title", "<b>$hw1"]
    hw = cw.assign(tmp_path, None, *words)
    file = hw / "get_your_notebook.html"
    assert not any(word in file.read_text("utf-8") for word in ("s007", "Ada Ross", "x.org"))
    offline_page.goto(file.as_uri())
    assert offline_page.inner_text("h1") == "<b>$hw1"
    for typed, id in [(" S007 ", "s007"), ("ada@X.org", "s007"), ("ZOË1", "Zoë1")]:
        offline_page.fill("#id", typed)
        with offline_page.expect_download() as download:
            offline_page.click("button")
        theirs = cw.read_notebook(hw / "students" / download.value.suggested_filename)
        fetched = cw.read_notebook(download.value.path())
        assert fetched["cells"][1:] == theirs["cells"][1:] and id in fetched["cells"][1]["source"]
        assert "Ross" not in fetched["cells"][0]["source"]
    offline_page.fill("#id", "s008")
    offline_page.click("button")
    offline_page.wait_for_selector("text=There is no notebook for that id")
    assert offline_page.escapes == []
