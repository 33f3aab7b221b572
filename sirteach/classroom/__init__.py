"""From a roster to a gradebook: what `sirteach assign` and `sirteach grade` do.

Assigning: `roster` reads the class, `assignment` pins what is asked, `handout` writes it out.

Grading: `inbox` finds the files, and `matching` says whose they are. For each file in the `batch`,
`statements` cuts up the code, `supervisor` runs it in a `student_process`, and `marking` scores
what comes back. `publishing` then fills the `output` folder from `gradebook`, `pages`, `canvas`
and `moodle`.

Nothing here is public: the commands and the formats in docs/grading.md are.
"""
