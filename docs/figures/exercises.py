"""Photograph a check, a hint and the progress table, in JupyterLab's light and dark styles."""

import io
import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).resolve().parents[1] / "images"
EARLIER = """\
import sirteach as st
from sirteach.grading import my_numbers

given = my_numbers("step_needed")
st.check("step_needed", given["h"] * given["target"] / given["error"])"""
SHOWN = [
    """\
def euler_step(s, i, r, beta, gamma, h):
    s = s - h * beta * s * i
    return s, i + h * (beta * s - gamma) * i, r + h * gamma * i

st.check("euler_step", euler_step)""",
    'st.hint("euler_step")',
    "st.progress(3)",
]


def main() -> None:
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in [EARLIER, *SHOWN]]
    NotebookClient(notebook).execute()
    del notebook.cells[0]
    pictures = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for theme in ("light", "dark"):
            page = browser.new_page(viewport={"width": 760, "height": 300}, offline=True)
            exporter = HTMLExporter(
                theme=theme, exclude_input_prompt=True, exclude_output_prompt=True
            )
            page.set_content(exporter.from_notebook_node(notebook)[0])
            pictures.append(Image.open(io.BytesIO(page.screenshot(full_page=True))))
    width, height = pictures[0].size
    both = Image.new("RGB", (2 * width, height))
    for place, picture in enumerate(pictures):
        both.paste(picture, (place * width, 0))
    both.quantize(128).save(IMAGES / "check.png", optimize=True)


if __name__ == "__main__":
    main()
