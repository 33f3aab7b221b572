"""Exercises that check themselves and explain the mistake.

Students need `check`, `hint` and `progress`. Instructors write an `Exercise` with its `Mistake`s.

How a check works
-----------------
A check is three steps with plain JSON data between them, so that a grader can run the middle one
in the student's process. `checking.assess` is the same three steps in one process.

1. ``inputs = exercise.inputs(student, purpose)`` is a list of dicts. The self-check's purpose is
   ``"practice"``; any other text gives other cases. A number or a choice has a single input, the
   student's own numbers, whatever the purpose.
2. ``outcome = probing.run(probe, namespace, one_input)``, where ``probe = exercise.probe()`` is a
   small dict, finds ``probe["name"]`` in the namespace and tries it. It needs no solution, bank or
   instructor's file, and imports sympy or Mesa only for a formula or an agent. `probing` lists the
   outcomes. A grader that had to stop the process writes ``{"status": "timeout"}`` or
   ``{"status": "crashed"}`` itself. Cells must be in `linecache` for an error to quote its line.
3. ``result = scoring.score(exercise, inputs, outcomes)`` gives a `results.Result`. It takes the
   outcomes as untrusted data, and evaluates nothing in them.

Around that
-----------
- `catalogue`: ``find(id, version=None)``, ``bank()``, ``for_lesson(number)``, and ``load(path)``
  for an instructor's own file.
- `cells`: the source of the setup, statement, starter, check and solution cells, for a given
  student or for a notebook in which students type their id. `notebooks.problem_set` joins them.
- `sealing`: packs the self-check of an instructor's exercise, without its solution. The setup cell
  carries the pack.
- `saved_work` runs the self-checks on a saved file, for the command line and pytest's `plugin`.
- `vetting.faults(exercise)` tries an exercise out on a class's worth of numbers.
- `pinning.fingerprint(exercise)` changes whenever the cases, right answers or marks do. A manifest
  stores id, version and fingerprint. A released exercise never changes: a change is a new version,
  and the old one moves to ``bank.RETIRED``, where ``find(id, version)`` still finds it.
"""

from sirteach.grading.checking import check, hint, my_numbers, progress
from sirteach.grading.draws import Draw
from sirteach.grading.exercise import Exercise, Mistake, Trial
from sirteach.grading.sealing import unseal

__all__ = [
    "Draw", "Exercise", "Mistake", "Trial", "check", "hint", "my_numbers", "progress", "unseal",
]  # fmt: skip
