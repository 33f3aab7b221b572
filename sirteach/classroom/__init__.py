"""From a roster to a gradebook: what `sirteach assign` and `sirteach grade` do.

To assign, `roster` reads the class, `assignment` records what is asked, and `handout` writes the
notebooks. `exports` writes them for other grading tools.

To grade, `submissions` finds the files and says whose they are. For each file in the `batch`,
`runner` runs the code and `marking` scores what comes back. Then `reports` writes the results.

Nothing here is public. Only the commands and the formats in docs/grading.md are.
"""
