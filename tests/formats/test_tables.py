import csv
import io
import random

import pytest
from windcable.errors import InputError
from windcable.formats.tables import Table, read_table
from windcable.limits import MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS

WORDS = {"id", "x", "y"}
CLEAN = "id,x,y\nT1,1.5,2\nT2,3,4.25\n"


def contents(table):
    ids, x, y = map(table.find, ("id", "x", "y"))
    return table.texts(ids), table.numbers(x).tolist(), table.numbers(y).tolist()


@pytest.mark.parametrize("headers", [WORDS, None])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        "ID; X ;Y\nT1;1,5;2\nT2;3;4,25",
        "sep=;\nid;x;y\nT1;1,5;2\nT2;3;4,25\n",
        'id,x,y\nT1,"1,5",2\nT2,3,"4,25"\n',
        "id\tx\ty\nT1\t1,5\t2\nT2\t3\t4,25\n",
        "  id    x     y\n  T1  1.5     2\n  T2    3  4.25\n",
        "Farm north, revision 2\n,,\n\n" + CLEAN + ",,\n\n",
        "id,x,y\nT1,1.5,2\n# moved in May\nid,x,y\nT2,3,4.25,,\n",
        ",id,x,y\n0,T1,1.5,2\n1,T2,3,4.25\n",
    ],
)
def test_dialects_read_alike(write, text, headers):
    assert contents(read_table(write(text), headers)) == (["T1", "T2"], [1.5, 3], [2, 4.25])


@pytest.mark.parametrize(
    ("name", "encoding", "guessed"),
    [
        ("风机1", "utf-8-sig", None),
        ("风机1", "utf-16", None),
        ("风机1", "utf-16-be", None),
        ("风机1", "utf-32", None),
        ("1号", "gbk", "GBK"),
        ("桂山风机", "gbk", "GBK"),
        ("Größe", "cp1252", "Windows-1252"),
        ("Ørsted €", "cp1252", "Windows-1252"),
    ],
)
def test_encodings_are_read_and_a_guess_is_told(write, name, encoding, guessed):
    table = read_table(write(CLEAN.replace("T1", name), encoding=encoding))
    assert table.texts("id") == [name, "T2"]
    assert [guessed in warning for warning in table.warnings] == [True] * bool(guessed)


def test_a_stray_byte_does_not_garble_the_rest(write):
    table = read_table(write("id,x\nGröße Ø,1\nT".encode() + b"\xff,2\n"))
    assert table.texts("id")[0] == "Größe Ø"
    assert table.warnings


def test_thousands_are_told_from_decimals_by_the_rest_of_the_table(write):
    assert read_table(write("a;b\n1.101;0,342\n")).numbers("a").tolist() == [1101]
    assert read_table(write("a;b\n1,101;0,342\n")).numbers("a").tolist() == [1.101]
    assert read_table(write('a,b\n"1,101",0.342\n')).numbers("a").tolist() == [1101]
    for text in ("a;b\n1,101;2\n", "a;b;c\n1.101;0,5;0.5\n"):
        with pytest.raises(InputError, match='row 2, column "a".*may mean 1101 or 1.101'):
            read_table(write(text)).numbers("a")


def test_a_row_of_totals_is_left_out_with_a_warning(write):
    table = read_table(write(CLEAN + "Total,4.5,6.25\n"))
    assert table.texts("id") == ["T1", "T2"]
    assert "row 4" in table.warnings[0]


def test_an_id_that_starts_like_a_comment_is_kept(write):
    assert read_table(write("id,x,y\n#1,1,2\n#2,,\n")).texts("id") == ["#1", "#2"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n\n", "is empty"),
        ("id,x,y\nT1,1,5,2\n", "row 2 has 4 cells under 3 headings"),
        ('id,x,y\n"T1,1,2\nT2,3,4\n"T3,5,6\n', "quotation mark"),
        ("title\n\nid,x,y\nT1,one,2\n", 'row 4, column "x": "one" is not a number'),
        ("id,x,y\nT1,,2\n", "the cell is empty"),
        ("id,x,X,y\nT1,1,2,3\n", "2 columns called"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as plain XLSX"),
        (b"\x89PNG\r\n\x00\x00\x01", "not a text file"),
    ],
)
def test_faults_are_named(write, content, message):
    with pytest.raises(InputError, match=message):
        contents(read_table(write(content), WORDS))


def test_limits(write, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    for path, message in (
        (tmp_path / "huge.csv", "limit is 100 MiB"),
        (write("a\n" * (MAX_TABLE_ROWS + 1), "long.csv"), "rows, the limit"),
        (write("a," * (MAX_TABLE_COLUMNS + 1), "wide.csv"), "columns, the limit"),
        (tmp_path, "not a file"),
    ):
        with pytest.raises(InputError, match=message):
            read_table(path)


def test_a_table_from_a_front_end():
    table = Table("frame", ["Name", "Power (kW)"], [[70.0, 1], [None, float("nan")]])
    assert table.find("missing", "power_kw") == "Power (kW)"
    assert table.texts("Name") == ["70", ""]
    assert table.numbers("Power (kW)", blank=-1).tolist() == [1, -1]


def test_random_tables_read_back(write):
    rng = random.Random(2)
    for _ in range(200):
        ids = [f"T{rng.choice(['', ' ', ',', ';', chr(34), '|'])}{i}" for i in range(rng.randint(1, 8))]
        x, y = ([round(rng.uniform(-1e6, 1e6), 2) for _ in ids] for _ in "xy")
        mark, text = rng.choice(".,"), io.StringIO()
        writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=rng.choice([0, csv.QUOTE_ALL]))
        writer.writerows([["Made up; by a test, 2024"], []] * rng.randint(0, 2) + [["Id", "X", "y"]])
        writer.writerows(
            [i, *(f"{v:.2f}".replace(".", mark) for v in xy)] for i, *xy in zip(ids, x, y, strict=True)
        )
        path = write(text.getvalue(), encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]))
        assert contents(read_table(path, WORDS)) == (ids, x, y), text.getvalue()
