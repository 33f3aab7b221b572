"""The ways in which a notebook can run for its student and not for the grader.

When a submission has lost marks, each of them that it met becomes a flag for a person to look at.
"""

import re
import sys
from collections.abc import Iterator
from importlib.util import find_spec

from sirteach.classroom.runner.job import OUT_OF_TIME, Job, Transcript
from sirteach.grading.plain import listed, short

_PYTHON = "{}.{}".format(*sys.version_info)
_PROCESSES = re.compile(
    r"\b(multiprocess(ing)?|ProcessPoolExecutor|joblib|subprocess|pathos|ipyparallel)\b"
    r"|\bos\.(fork|system|popen)\b"
)
# A flag, the errors that raise it, and what to do. google.colab exists only on Colab.
_BY_ERROR = [
    (
        "syntax error",
        r"SyntaxError",
        f"It may be right in a newer Python than this one, which is {_PYTHON}.",
    ),
    (
        "library missing",
        r"ModuleNotFoundError: (?!No module named 'google)|ImportError|AttributeError: module ",
        "It may be a module that was not handed in. If it is a library, or a version of one, that "
        "this computer lacks, install it and add --regrade.",
    ),
    (
        "file missing",
        r"FileNotFoundError|\w+: .*(not found|No such file)|URLError|ConnectionError",
        "If the code needs a file that was not handed in, put it beside the notebook.",
    ),
    ("asks for input", r"EOFError", "The student may have typed something in."),
]


def doubts(job: Job, transcript: Transcript, modules: list[str]) -> dict[str, str]:
    """The flags and their explanations. `modules` has the code of files beside the notebook."""
    found: dict[str, str] = {}
    for (at, call), reason in transcript.stopped.items():
        what = job.statements[at].where if call is None else job.calls[call].exercise
        flag = "time limit" if reason == OUT_OF_TIME else "stopped"
        advice = "If the code is only slow or large, raise --timeout or --memory."
        found.setdefault(flag, f"Marks were lost, and {what} {reason}. {advice}")
    for where, error in _errors(job, transcript):
        for flag, pattern, advice in _BY_ERROR:
            if re.match(pattern, error):
                found.setdefault(flag, f"Marks were lost, and {where} gave {error}. {advice}")
                break
    if transcript.commands:
        where = job.statements[min(transcript.commands)].where
        found["shell command"] = (
            f"Marks were lost, and {where} is a shell command or installs a library, which does "
            "nothing during grading."
        )
    if transcript.run_again:
        place = job.statements[min(transcript.run_again)].place
        found["out of order"] = (
            f"Marks were lost, and {place} needs a name from further down. It was run again at the "
            "end, which may not be the order in which the student ran the cells."
        )
    code = "\n".join([*(each.source for each in job.statements), *modules])
    if "library missing" not in found and (libraries := _not_installed(code, job)):
        found["library missing"] = (
            f"Marks were lost, and the code imports {listed(libraries)}, which this computer "
            "lacks. If that is the cause, install it and add --regrade."
        )
    if transcript.helpers_ended or _PROCESSES.search(code):
        found["child processes"] = (
            "Marks were lost, and the code starts other processes. They share its limits, and on "
            "Windows and macOS they cannot use a function that the notebook defines."
        )
    return found


def may_be_ours(error: str) -> bool:
    """Whether the student may not have had this error."""
    return any(re.match(pattern, error) for _, pattern, _ in _BY_ERROR)


def _not_installed(code: str, job: Job) -> list[str]:
    """The libraries that the code asks for in vain. It may catch the error, and go another way."""
    asked = re.findall(r"^\s*(?:try:\s*)?(?:import|from) +([A-Za-z]\w*)", code, re.MULTILINE)
    own = {"google", *re.findall(r"\w+", " ".join(job.files)), *re.findall(r"(\w+)\.py", code)}
    return sorted(name for name in set(asked) - own - sys.modules.keys() if not find_spec(name))


def _errors(job: Job, transcript: Transcript) -> Iterator[tuple[str, str]]:
    for at, error in transcript.errors.items():
        yield job.statements[at].where, error
    for number, call in enumerate(job.calls):
        for moment in (transcript.checked.get(call.exercise, (job.end,))[0], job.end):
            match transcript.replies.get((moment, number)):
                case {"status": "error", "detail": str(error)}:
                    yield call.exercise, short(error)
