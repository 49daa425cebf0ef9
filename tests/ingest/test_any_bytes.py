"""Whatever the bytes, a reader gives a table or a FleetlifeError."""

import gzip
import io
from contextlib import suppress
from functools import cache

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fleetlife as fl
from tests.exports import Folder

HEADERS = (
    "unit part age event date count entry lower upper installed removed mode cohort host parameter value x"
)
CELLS = [
    *[
        "a",
        "b",
        "0",
        "1",
        "2",
        "7",
        "-1",
        "1,5",
        "1.234",
        "1e400",
        "nan",
        "inf",
        "12:30",
        "F",
        "S",
        "left",
        "interval",
        "end",
        "renewed",
        "removed",
        "lead",
        "Total",
    ],
    *["", " ", '"', "2025-01-31", "2025-02-28", "01/02/2025", "31.02.2025", "9999-12-31", "45000", "²", "٣"],
]
# Cells that are usually sound, so that the checks across rows are reached too.
SOUND = {
    "unit": ["a", "b", "A"], "part": ["p", "q"], "age": ["0", "1", "2", "3", ""], "value": ["1", "2"],
    "event": ["F", "S", "renewed", "removed"], "date": ["2025-01-31", "2025-02-28", "2025-03-31", ""],
    "installed": ["2024-01-01", "2025-02-15"], "count": ["0", "1", "2"], "parameter": ["t", "T"],
    "x": ["1", "u", ""],
}  # fmt: skip


@st.composite
def tables(draw, required=("age",), sound=False):
    others = st.lists(st.sampled_from(list(SOUND) if sound else HEADERS.split()), max_size=6, unique=True)
    headers = list(dict.fromkeys([*required, *draw(others)]))
    row = st.tuples(*(st.sampled_from(SOUND[header] if sound else CELLS) for header in headers))
    delimiter = "," if sound else draw(st.sampled_from(",;\t "))
    return "\n".join(map(delimiter.join, [headers, *draw(st.lists(row, max_size=8))]))


@cache
def saved(form):
    table, stream = pd.DataFrame({"unit": ["a", "b"], "age": [1.5, 2], "value": [3, 4]}), io.BytesIO()
    if form in ("csv", "gzip"):
        text = table.to_csv(index=False).encode()
        return gzip.compress(text, mtime=0) if form == "gzip" else text
    table.to_parquet(stream) if form == "parquet" else table.to_excel(stream, engine=form, index=False)
    return stream.getvalue()


@st.composite
def damaged(draw):
    content = bytearray(saved(draw(st.sampled_from(["csv", "gzip", "parquet", "openpyxl", "odf"]))))
    for place, byte in draw(st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), max_size=4)):
        content[int(place * len(content))] = byte
    return bytes(content)


@pytest.mark.parametrize(
    "contents", [st.binary(), damaged(), tables().map(str.encode)], ids=["any", "damaged", "odd"]
)
# Arbitrary bytes can deserve any of the readers' warnings.
@pytest.mark.filterwarnings("ignore::fleetlife.FleetlifeWarning")
@given(data=st.data())
def test_one_file(tmp_path_factory, contents, data):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(data.draw(contents))
    for reader in (fl.read_operating, fl.read_measurements):
        with suppress(fl.FleetlifeError):
            assert reader(path)["age"].between(0, 1e100).all()


@settings(max_examples=20)
@given(
    logs=st.lists(
        tables(("unit", "age"), sound=True) | tables(("installed", "date"), sound=True), max_size=2
    ),
    readings=st.lists(tables(("unit", "date", "value"), sound=True), max_size=2),
    as_of=st.sampled_from([None, "2025-02-28"]),
)
def test_every_row_of_a_project_is_accounted_for(tmp_path_factory, logs, readings, as_of):
    folder = Folder(tmp_path_factory.mktemp("project"))
    for table, texts in (("operating", logs), ("measurements", readings)):
        for number, text in enumerate(texts):
            folder.add(f"{table}/{number}.csv", text)
    try:
        counts = folder.run(as_of=as_of, max_rejected_share=1).manifest.counts
    except fl.FleetlifeError:
        return
    parts = [folder.part(entry.name) for entry in folder.manifest.parts]
    for table, count in counts.items():
        assert count.used == sum(len(getattr(part, table)) for part in parts)
    assert sum(count.rejected for count in counts.values()) == len(folder.listed("rejected"))
