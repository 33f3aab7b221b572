"""Finding a published file: in the user's folder, in the cache, or on the web."""

import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from sirteach.tables.rows import MAX_BYTES, Table, read_table

CONNECT_SECONDS = 3
SILENCE_SECONDS = 10
TOTAL_SECONDS = 120


class DataUnavailable(OSError):
    """A data set is not on this computer, and could not be downloaded."""


@dataclass(frozen=True)
class Published:
    """Files that are published together, and some `headings` that each of them must have."""

    address: str
    names: tuple[str, ...]
    headings: set[str]


def cache_folder() -> Path:
    """Where downloads are kept: SIRTEACH_CACHE, or the system's usual place."""
    named = os.environ.get("SIRTEACH_CACHE")
    return Path(named).expanduser() if named else platformdirs.user_cache_path("sirteach", False)


def fetch(files: Published, folder: str | Path | None, download: bool) -> list[Table]:
    """The files' tables. A named folder takes the place of both the cache and the download."""
    folder = folder or os.environ.get("SIRTEACH_DATA")
    if folder:
        return [_from_folder(files, name, Path(folder).expanduser()) for name in files.names]
    return [_from_cache(files, name, download) for name in files.names]


def _from_folder(files: Published, name: str, folder: Path) -> Table:
    # Two levels down is where a clone of either publisher's repository has them.
    for pattern in (name, f"*/{name}", f"*/*/{name}"):
        for file in sorted(folder.glob(pattern)):
            return read_table(file)
    fault = f"{name} is not in {folder}" if folder.is_dir() else f"There is no folder {folder}"
    raise DataUnavailable(
        f"{fault}. Save {', '.join(files.names)} from {files.address} in that folder. "
        "To download instead, leave out folder= and unset SIRTEACH_DATA."
    )


def _sound_table(files: Published, file: Path) -> Table | None:
    """The file's table, or None if it is missing, cut short or only an error page."""
    try:
        table = read_table(file)
    except (OSError, ValueError):
        return None
    header, *rows = table.rows
    is_whole = {len(row) for row in rows} == {len(header)}
    return table if is_whole and files.headings <= set(header) else None


def _from_cache(files: Published, name: str, download: bool) -> Table:
    cache = cache_folder()
    if table := _sound_table(files, cache / name):
        return table
    try:
        if not download:
            raise OSError("downloading is turned off")
        data = _get(files.address + name)
        cache.mkdir(parents=True, exist_ok=True)
        # The file takes its place in the cache in one move, and only once it has been checked.
        with tempfile.TemporaryDirectory(dir=cache) as waiting_room:
            file = Path(waiting_room) / name
            file.write_bytes(data)
            table = _sound_table(files, file)
            if table is None:
                raise OSError("what arrived is not that table; a wifi login page can cause this")
            file.replace(cache / name)
            return table
    except OSError as error:
        state = "damaged" if (cache / name).exists() else "not on this computer"
        raise DataUnavailable(
            f"{name} is {state} and was not downloaded: {error}. "
            f"Save {', '.join(files.names)} from {files.address} in {cache}, "
            "or in a folder that you name with folder= or SIRTEACH_DATA."
        ) from None


def _get(address: str) -> bytes:
    import requests

    data = bytearray()
    deadline = time.monotonic() + TOTAL_SECONDS
    try:
        with requests.get(
            address, stream=True, timeout=(CONNECT_SECONDS, SILENCE_SECONDS)
        ) as reply:
            if reply.status_code != 200:
                raise OSError(f"the server answered {reply.status_code}")
            for chunk in reply.iter_content(16_384):
                data += chunk
                if len(data) > MAX_BYTES or time.monotonic() > deadline:
                    raise OSError("it is too large, or the connection too slow")
    except requests.exceptions.ChunkedEncodingError:
        raise OSError("the connection broke part of the way") from None
    except requests.RequestException:
        raise OSError("there is no network, or the server does not answer") from None
    return bytes(data)
