"""From a roster to a gradebook: what `sirteach assign` and `sirteach grade` do.

To assign, `roster` reads the class, `assignment` records what is asked, and `handout` writes the
notebooks. `exports` writes them for other grading tools.

To grade, `grading_run` takes these steps. `submissions` finds the files and says whose they are.
For each file in the `batch`, `runner` runs the code and `marking` scores what comes back.
`gradebook` adds that to the earlier runs and puts the overrides in. Then `reports` and `platforms`
write the results.

Nothing here is public. Only the commands and the formats in docs/grading.md are.
"""
