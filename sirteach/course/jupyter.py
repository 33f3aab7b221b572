"""Start Jupyter's servers so that their notebooks run in this same Python."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch
from urllib.parse import quote

KERNEL = "python3"
LOOPBACK = "127.0.0.1"
# Otherwise a question about Jupyter's news covers a corner of the first lesson.
_NO_NEWS = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false"}}


@contextmanager
def jupyter_folder() -> Iterator[Path]:
    """A temporary folder that Jupyter searches first, in which the kernel is this Python.

    A kernel of the same name left by another installation would not have sirteach in it.
    """
    kernel = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3 (ipykernel)",
        "language": "python",
    }
    with tempfile.TemporaryDirectory(prefix="sirteach-", ignore_cleanup_errors=True) as name:
        write_json(Path(name, "kernels", KERNEL, "kernel.json"), kernel)
        search_paths = {
            variable: os.pathsep.join(filter(None, [name, os.environ.get(variable)]))
            for variable in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH")
        }
        with patch.dict(os.environ, search_paths):
            yield Path(name)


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
    with jupyter_folder() as own:
        write_json(own / "labconfig" / "default_setting_overrides.json", _NO_NEWS)
        LabApp.launch_instance(options)


def write_json(path: Path, value: object) -> None:
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(value), encoding="utf-8")
