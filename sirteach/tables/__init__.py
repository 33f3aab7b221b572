"""CSV and xlsx files as rows of text and numbers, for case files and rosters alike."""
