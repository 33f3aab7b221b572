import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

pytestmark = pytest.mark.browser


def test_an_html_export_shows_one_picture_with_no_network(offline_page):
    cell = nbformat.v4.new_code_cell("import sirteach as st\nst.widgets.explorer()")
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), startup_timeout=120).execute()
    offline_page.set_content(HTMLExporter().from_notebook_node(notebook)[0])
    pictures = offline_page.locator("img:visible")
    assert pictures.count() == 1
    assert pictures.evaluate("image => image.naturalWidth") == 840
    assert pictures.get_attribute("alt").startswith("R0 = 14. Peak: 74,057")
