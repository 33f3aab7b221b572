"""Start Jupyter's servers so that their notebooks run in this same Python."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

KERNEL = "python3"
LOOPBACK = "127.0.0.1"


@contextmanager
def jupyter_folder() -> Iterator[Path]:
    """A temporary folder that Jupyter searches first, in which the kernel is this Python.

    A kernel of the same name left by another installation would not have sirteach in it.
    """
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory(prefix="sirteach-", ignore_cleanup_errors=True) as name:
        kernel = Path(name, "kernels", KERNEL)
        kernel.mkdir(parents=True)
        spec = {
            "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
            "display_name": "Python 3 (ipykernel)",
            "language": "python",
        }
        (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [name, before]))
        try:
            yield Path(name)
        finally:
            del os.environ["JUPYTER_PATH"]
            if before is not None:
                os.environ["JUPYTER_PATH"] = before


def open_lab(folder: Path, page: str, port: int | None, *, open_browser: bool = True) -> None:
    """Run JupyterLab in `folder`, showing the notebook `page`, until it is stopped."""
    from jupyterlab.labapp import LabApp

    options = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--ServerApp.ip={LOOPBACK}",
        f"--LabApp.default_url=/lab/tree/{quote(page)}",
        # News, updates and the catalogue of extensions would each be fetched from the web.
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        # In a container root is often the only user. The server still asks for its token.
        "--allow-root",
    ]
    if port is not None:
        options.append(f"--port={port}")
    if not open_browser:
        options.append("--no-browser")
    with jupyter_folder():
        LabApp.launch_instance(options)
