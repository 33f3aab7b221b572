"""A long table, most of which pandas reads, has the same cells as one read row by row."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

from sirteach.tables import data_files
from sirteach.tables.grid import Grid
from sirteach.tables.rows import Number, read_table

CELLS = ["", "7", " 8 ", "1.234", "1.500", "NA", '"a,b"', '"two\nlines"', "é", '="12"', "-3"]


@given(some.lists(some.lists(some.sampled_from(CELLS), max_size=4), min_size=1, max_size=6))
def test_the_rest_of_a_long_table_is_read_as_the_start_is(tmp_path_factory, rows):
    file = tmp_path_factory.getbasetemp() / "long.csv"
    lines = ["a,b,c", *["1,x,2"] * (data_files.FIRST_ROWS + 1), *map(",".join, rows)]
    file.write_text("\n".join(lines), encoding="utf-8")
    (table,) = data_files.read_data_file(file)
    grid = Grid(table.rows[0], table.rows[1:], table.rest)
    grid = grid.only(
        ~np.all([grid.column(each).where(lambda text: not text) for each in range(4)], 0)
    )
    expected = read_table(file).rows[1:]
    assert grid.lines.tolist() == [row.line for row in expected]
    for column in range(4):
        assert grid.column(column).cells() == [row.cell(column) for row in expected]


def test_a_text_file_over_200_mb_is_refused_unread(tmp_path):
    file = tmp_path / "huge.csv"
    with file.open("wb") as stream:
        stream.truncate(200_000_001)
    with pytest.raises(ValueError, match="over the limit of 200 MB"):
        data_files.read_data_file(file)
    with pytest.raises(ValueError, match="over the limit of 30 MB"):
        read_table(file)


def test_a_data_frame_over_its_limit_is_refused():
    frame = pd.DataFrame(np.broadcast_to(0, (5_000_001, 10)), copy=False)
    with pytest.raises(ValueError, match="over the limit of 50,000,000"):
        data_files.from_frame(frame)


@pytest.mark.parametrize(
    "odd", ["2031-05-14 23:59:00", "", "NA", "14/05/2031", "2031-05-14T23:30-05:00"]
)
def test_no_quick_way_of_storing_a_column_changes_a_late_cell(tmp_path, odd):
    rows = [f"{n},2031-05-13 10:{n % 60:02}:00,{n / 7:.9f},{n % 3:03},{n}" for n in range(900)]
    lines = ["id,onset,lat,ward,size", *rows, f"900,{odd},0.5,007,1.234"]
    (tmp_path / "long.csv").write_text("\n".join(lines), encoding="utf-8")
    (table,) = data_files.read_data_file(tmp_path / "long.csv")
    grid = Grid(table.rows[0], table.rows[1:], table.rest)
    onset, lat, ward, size = (grid.column(column).cells()[-1] for column in (1, 2, 3, 4))
    assert (onset[:10], lat, ward, size) == (odd[:10], "0.5", "007", "1.234")
    assert not isinstance(size, Number)  # so that it can still be read as over a thousand
    assert grid.repeats(0) == 0
