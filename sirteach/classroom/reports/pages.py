"""The feedback page and the class report: plain HTML that needs no network and has no scripts."""

import statistics
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

from sirteach.classroom.assignment import Assignment
from sirteach.classroom.safe_files import points
from sirteach.classroom.submissions.entry import Entry
from sirteach.grading.check_result import Result, code_spans

MOST_MISCONCEPTIONS = 10
_BANDS = 10

_STYLE = Path(__file__).with_name("pages.css").read_text(encoding="utf-8")


def feedback(assignment: Assignment, entry: Entry) -> bytes:
    """One student's page. It names no classmate, so it can be sent as it is."""
    marks = entry.marks
    body = [f'<p class="quiet">Feedback for {escape(str(entry.student))}</p>']
    if marks.total is not None:
        body.append(f'<p class="big"><b>{points(marks.total)}</b> of {assignment.points:g}</p>')
    elif marks.problem:
        body.append(f"<p>Your file has not been graded: {escape(marks.problem)}.</p>")
    else:
        body.append("<p>No submission of yours was found, so there is no grade.</p>")
    if "made for someone else" in entry.flags:
        body.append("<p>This notebook has another id in it. It was graded on your numbers.</p>")
    body += [f'<div class="result">{result._repr_html_()}</div>' for result in marks.results]
    if marks.incidents:
        rows = [
            [escape(each.where), f"<code>{escape(each.code)}</code>", escape(each.what)]
            for each in marks.incidents
        ]
        body += [
            "<h2>Lines that were left out</h2>",
            "<p>The rest of your code ran. These cost marks only if an answer needs them.</p>",
            _table(["Where", "Code", "What happened"], rows),
        ]
    return _page(assignment.title, body)


def report(
    assignment: Assignment, entries: Sequence[Entry], pages: Sequence[str], notes: Sequence[str]
) -> bytes:
    """The instructor's page. `pages` has the path of each entry's feedback."""
    graded = [entry.marks.results for entry in entries if entry.marks.total is not None]
    body = [f'<p class="quiet">{escape(tally(entries))}</p>']
    if graded:
        totals = [entry.marks.total for entry in entries if entry.marks.total is not None]
        body += ["<h2>The spread of scores</h2>", _spread(totals, assignment.points)]
        body += ["<h2>The exercises, hardest first</h2>", _hardest(graded)]
        body += ["<h2>The commonest misconceptions</h2>", _misconceptions(graded)]
    if notes:
        items = "".join(f"<li>{escape(note)}</li>" for note in notes)
        body += ["<h2>To look at</h2>", f"<ul>{items}</ul>"]
    rows = [
        [
            f'<a href="{quote(page)}">{escape(str(entry.student))}</a>',
            escape(entry.status),
            "" if entry.marks.total is None else points(entry.marks.total),
            escape("; ".join(f"{i.where} {i.what}" for i in entry.marks.incidents if i.stopped)),
        ]
        for entry, page in zip(entries, pages, strict=True)
    ]
    # The marks start hidden, so that the top of the page can be shown to the class.
    students = _table(["Student", "Status", "Total", "Stopped at a limit"], rows)
    body.append(f"<h2>Students</h2><details><summary>Show all</summary>{students}</details>")
    return _page(f"{assignment.title}: class report", body)


def tally(entries: Sequence[Entry]) -> str:
    """How many students have each status, as a sentence."""
    counts = Counter(entry.marks.status for entry in entries).most_common()
    statuses = ", ".join(f"{count} {status}" for status, count in counts)
    return f"{len(entries)} student{'s' * (len(entries) != 1)}: {statuses}."


def _spread(totals: Sequence[float], out_of: float) -> str:
    counts = Counter(min(int(_BANDS * total / out_of + 1e-9), _BANDS - 1) for total in totals)
    width = 100 // _BANDS
    bars = "".join(
        f'<div>{counts[band] or ""}<div style="height:{8 * counts[band] / max(counts.values()):.2f}'
        f'em"></div>{band * width}–{(band + 1) * width - (band < _BANDS - 1)}%</div>'
        for band in range(_BANDS)
    )
    return (
        f"<p>Out of {out_of:g}: mean {points(statistics.fmean(totals))}, median "
        f"{points(statistics.median(totals))}, lowest {points(min(totals))}, highest "
        f'{points(max(totals))}.</p><div class="spread">{bars}</div>'
    )


def _hardest(graded: Sequence[Sequence[Result]]) -> str:
    def share(results: Sequence[Result]) -> float:
        return statistics.fmean(each.score / each.points for each in results)

    rows = []
    for results in sorted(zip(*graded, strict=True), key=share):
        mean, counts = f"{share(results):.0%}", Counter(each.status for each in results)
        bar = f'<div class="bar"><div style="width:{mean}"></div></div>{mean}'
        statuses = ("correct", "partly right", "not right", "not attempted")
        rows.append([escape(results[0].title), bar, *(str(counts[each]) for each in statuses)])
    return _table(["Exercise", "Mean score", "Right", "Partly", "Wrong", "Not tried"], rows)


def _misconceptions(graded: Sequence[Sequence[Result]]) -> str:
    counts = Counter(
        (each.title, each.message) for results in graded for each in results if each.diagnosis
    )
    rows = [
        [f"<b>{count}</b>&nbsp;({count / len(graded):.0%})", escape(title), code_spans(message)]
        for (title, message), count in counts.most_common(MOST_MISCONCEPTIONS)
    ]
    if not rows:
        return "<p>No answer matched a known mistake.</p>"
    return _table(["Students", "Exercise", "What they were told"], rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "\n".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><tr>{head}</tr>\n{body}</table>"


def _page(title: str, body: Sequence[str]) -> bytes:
    lines = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>",
        f"<body><h1>{escape(title)}</h1>",
        *body,
        "</body></html>\n",
    ]
    return "\n".join(lines).encode(errors="replace")
