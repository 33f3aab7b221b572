"""From a file of case counts, however it is laid out, to `Cases`."""

from sirteach.data.reading.case_file import read_cases

__all__ = ["read_cases"]
