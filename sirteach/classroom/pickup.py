"""One web page from which each student fetches their own notebook, by typing any of their ids.

An instructor posts it once, on any platform. It works offline, and has no list of the class to
read: each notebook is filed under a hash of the id, and scrambled with another.
"""

import base64
import hashlib
import json
import zlib
from collections import Counter
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.people import Student

_BLOCK = hashlib.sha256().digest_size


def page(assignment: Assignment, notebooks: Mapping[Student, tuple[str, bytes]]) -> bytes:
    """The page. `notebooks` has each student's file, as its name and its contents."""
    salt = _hash(f"pickup {assignment.secret}").hex()[:16]
    ids = {each: {id.strip().lower() for id in (each.id, *each.aliases)} for each in notebooks}
    owners = Counter(id for theirs in ids.values() for id in theirs)
    shelf = {}
    for student, (name, contents) in notebooks.items():
        packed = zlib.compress(f"{name}\n".encode() + contents, 9)
        for id in ids[student]:
            if owners[id] == 1:  # one student's Canvas id may be another's student number
                shelf[_hash(f"{salt} label {id}").hex()[:24]] = _scrambled(packed, f"{salt} {id}")
    template = Template(Path(__file__).with_name("pickup.html").read_text(encoding="utf-8"))
    data = json.dumps({"salt": salt, "shelf": shelf}, sort_keys=True)
    return template.substitute(title=escape(assignment.title), data=data).encode()


def _scrambled(data: bytes, key: str) -> str:
    pad = b"".join(_hash(f"{key} {block}") for block in range(len(data) // _BLOCK + 1))
    return base64.b64encode(bytes(a ^ b for a, b in zip(data, pad, strict=False))).decode()


def _hash(text: str) -> bytes:
    return hashlib.sha256(text.encode()).digest()
