import classwork as cw
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as some

from sirteach.classroom.roster import read_roster
from sirteach.classroom.safe_files import file_names

CLASS = [("007", "Zoë Müller"), ("7", "Ron Ross")]
SAVED = {
    "plain": "id,name\n007,Zoë Müller\n7,Ron Ross\n".encode(),
    "excel": "ID;Name\r\n007;Zoë Müller\r\n7;Ron Ross\r\n;\r\n".encode("utf-8-sig"),
    "unicode text": "Name\tStudent ID\nZoë Müller\t007\nRon Ross\t7\n".encode("utf-16"),
    "titled": 'Epidemics 101\n\n id , name \n="007", Zoë  Müller\n7,Ron Ross\n'.encode(),
    "two sections": "id,name\n007,Zoë Müller\n7,Ron Ross\n007,Zoë Müller\n".encode(),
    "ruled": "id,name\n---,---\n007,Zoë Müller\n7.0,Ron Ross\n".encode(),
    "moodle": (
        '"First name","Last name","ID number","Email address"\n'
        "Zoë,Müller,007,zoe@example.org\nRon,Ross,7,ron@example.org\n"
    ).encode(),
    "canvas": (
        "Student,ID,SIS User ID,Section,hw1 (5)\n,,,,Manual Posting\n    Points Possible,,,,7\n"
        f'Zoë Müller,007,a,S1,\nRon Ross,7,b,S1,\n"Student, Test",99,{"f" * 40},S1,\n'
    ).encode(),
}


def read(tmp_path, data, **columns):
    (tmp_path / "roster.csv").write_bytes(cw.as_bytes(data))
    return [(each.id, each.name) for each in read_roster(tmp_path / "roster.csv", **columns)]


@pytest.mark.parametrize("how", SAVED)
def test_a_roster_reads_the_same_however_it_was_saved(tmp_path, how):
    assert read(tmp_path, SAVED[how]) == CLASS


def test_a_guessed_code_page_is_mentioned(tmp_path):
    with pytest.warns(UserWarning, match="Zoë Müller"):
        assert read(tmp_path, SAVED["plain"].decode().encode("cp1252")) == CLASS


def test_a_row_that_may_be_no_student_is_mentioned(tmp_path):
    with pytest.warns(UserWarning, match="no name on 1 of 3 rows.*line 4.*Printed on"):
        read(tmp_path, SAVED["plain"] + b"Printed on Friday")


def test_a_workbook_keeps_the_zeros_that_it_shows(tmp_path):
    book = openpyxl.Workbook()
    for row in [("id", "name"), (7, "Zoë Müller"), (7, "Ron Ross")]:
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "class.xlsx")
    assert [(each.id, each.name) for each in read_roster(tmp_path / "class.xlsx")] == CLASS


def test_an_empty_id_column_gives_way_to_the_email(tmp_path):
    data = "First name,Last name,ID number,Email address\nRon,Ross,,ron@example.org\n"
    assert read(tmp_path, data) == [("ron@example.org", "Ron Ross")]


def test_columns_can_be_named(tmp_path):
    data = "Roll,Who\n007,Zoë Müller\n7,Ron Ross\n"
    assert read(tmp_path, data, id_column="roll", name_columns=["Who"]) == CLASS


@pytest.mark.parametrize(
    ("data", "told"),
    [
        ("a,b\n1,Ann\n", "--id-column"),
        ("id,name\n", "no students"),
        ("id,name\n1,Ann\n,Bob\n", "line 3.*nothing under 'id'"),
        ("id,name\n1,Ann\n1,Bob\n", "line 3.*same id as Ann"),
        ("id,name\n1.23E+11,Ann\n", "lost digits"),
        ("id,name\n1,Ross, Ron\n2,Ann\n", "Put quotes"),
        ("id,name\n" + "1,Ann\n" * 5001, "over 5,000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_doubtful_roster_is_refused_with_the_mend(tmp_path, data, told):
    with pytest.raises(ValueError, match=told):
        read(tmp_path, data)


@given(some.sets(some.text() | some.sampled_from(["..", "CON", "a", "A", "a.", "/", "𝒜" * 99])))
def test_any_ids_give_distinct_file_names_that_stay_in_their_folder(ids):
    names = list(file_names(ids).values())
    assert len({name.casefold() for name in names}) == len(ids)
    for name in names:
        assert not set(name) & set('<>:"/\\|?*\0 ') and len(name.encode()) < 100
        assert name.strip(".") == name != "CON"


def test_first_and_last_names_can_be_named(tmp_path):
    data = "Nr,Etunimi,Sukunimi\n007,Zoë,Müller\n7,Ron,Ross\n"
    assert read(tmp_path, data, id_column="Nr", name_columns=["Etunimi", "Sukunimi"]) == CLASS


def test_a_placeholder_is_no_group(tmp_path):
    cw.write_folder(
        tmp_path, {"r.csv": "id,name,Team\n1,A,-\n2,B,N/A\n3,C,None\n4,D,0\n5,E,Red\n6,F,red\n"}
    )
    assert [each.group for each in read_roster(tmp_path / "r.csv")] == [
        "",
        "",
        "",
        "0",
        "Red",
        "Red",
    ]
