import csv
import io

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from emo_runner import InputError
from emo_runner.files.points import read_front
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text, read_table


def values(content):
    source = Source("t.csv", content if isinstance(content, bytes) else content.encode())
    table = read_table(source, ["name", "value"])
    return [(row["name"], table.number(row, "value")) for row in table.rows]


@pytest.mark.parametrize(
    "content",
    [
        "name,value\né,1.5\nb,2000\n",
        "Name;Value\r\né;1,5\r\nb;2000\r\n".encode("cp1252"),
        "value\tname\n1.5\té\n2e3\tb\n".encode("utf-16"),
        '\ufeffResults, 2024\n\n"NAME", "Value",\n é ,"1,5",\n,,\n\nb,2 000,\n',
        "% name value\né 1.5\n# a remark\nb 2000\n",
        "# name,value\né,1.5\n# a remark\nb,2000\n",
        'Each name and value\nname|value|"a\nnote"\né|1.5|"x\ny"\nname|value|a note\nb|2000\n',
    ],
)
def test_tables_as_people_save_them(content):
    assert values(content) == [("é", 1.5), ("b", 2000)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,val\na,1\n", ":1: has no column 'value'"),
        ("name,value\na,1\nb,x\n", ":3: value is 'x'"),
        ("name,value\na,1,5\n", ":2: has more cells"),
        ('name,value\na,"1,234"\n', "two ways"),
        ("name;value\na;1.234\nb;2,5\n", "two ways"),
        ("name;value\na;4.200\nb;950\n", "two ways"),
        (b"name,value\n\x81\x8d,1\n", "not a text file in a known encoding"),
        ("name,value\na,1\n".encode("utf-16-le"), "UTF-16 without a byte-order mark"),
        ("name value note\na 1 x\n2 y\n", ":3: has 2 values"),
        ("name,value\na,1\n#2,\n", ":3: value is empty"),
        ("name,value\n", "no rows"),
        ("name,value,Value\na,1,2\n", "two columns"),
        (b"PK\x03\x04\x00\x00\x00\x00\x00\x01", "not a text file"),
    ],
)
def test_unclear_tables_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        values(content)


def test_text_cannot_become_a_formula_and_survives_a_round_trip():
    text = csv_text([("name", "value"), ("=1+1", -2.5), ("+", 1)])
    assert text == "name,value\n'=1+1,-2.5\n+,1\n"
    assert values(text) == [("=1+1", -2.5), ("+", 1)]


@pytest.mark.parametrize(
    "text", ["1 2.5\n3\t4\n", "# front\n1,2.5\n3,4\n", "1;2,5\n3;4\n", "id,F2,f1\n7,2.5,1\n8,4,3\n"]
)
def test_points_with_or_without_a_header(text):
    points, _ = read_front(Source("p", text.encode()), ["f1", "f2"])
    assert points.tolist() == [[1, 2.5], [3, 4]]


@given(
    st.text("aZ1 ,\néüßØµ°½€→Ω日本語合金한국😀👍🏽", min_size=1, max_size=12),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
@example("→,1", "utf-8")
@example("Ø日本語,2", "utf-8")
@example("# coding: cp1252\né", "utf-8")
@example("½É,±5 µm", "cp1252")
def test_short_text_is_never_misread(text, encoding):
    assert Source("t", text.encode(encoding)).text() == text


@given(
    st.lists(
        st.tuples(
            st.from_regex(r'[#%]?[a-cé]([a-c1,;|" \n]{0,6}[a-c])?', fullmatch=True),
            st.floats(-1e9, 1e9),
            st.floats(-1e9, 1e9),
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_labels_never_hide_a_row(rows, delimiter, quoting):
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting)
    writer.writerow(["name", "value", "other"])
    writer.writerows((name, f"{a:.17e}", f"{b:.17e}") for name, a, b in rows)
    assert values(text.getvalue()) == [(name.replace("\n", " "), a) for name, a, _ in rows]
    points, _ = read_front(Source("t", text.getvalue().encode()), ["value", "other"])
    assert points.tolist() == [[a, b] for _, a, b in rows]


def test_a_first_row_in_full_width_signs_is_a_point_or_refused():
    wide = str.maketrans({sign: ord(sign) + 0xFEE0 for sign in "-.0123456789"})
    source = Source("f.csv", ("-1.5,2.5".translate(wide) + "\n3,1\n").encode())
    assert read_front(source, ["f1", "f2"])[0].tolist() == [[-1.5, 2.5], [3, 1]]
    with pytest.raises(InputError, match=r"f\.csv:1: "):
        read_front(Source("f.csv", "1\uff0c2\n3,1\n4,0\n".encode()), ["f1", "f2"])


@pytest.mark.parametrize(
    "text",
    [
        "name,f1,f2\na,1,2\nb,2,1\nMin,1,1\nMax,2,2\n",
        "f1,f2,note\n1,2,\n2,1,\n1,1,Min\n",
    ],
)
def test_a_row_of_extremes_is_no_point(text):
    with pytest.raises(InputError, match=":4: the row 'Min' may sum up"):
        read_front(Source("f.csv", text.encode()), ["f1", "f2"])
