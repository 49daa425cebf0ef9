"""What was guessed about a file, and what is wrong with its rows, as codes."""

import pytest

import fleetlife as fl
from fleetlife._api.reading import checked_operating
from fleetlife._base.messages import unpacked
from fleetlife._ingest.tables.kinds import read_file
from fleetlife._settings.inputs import OperatingInput


def findings(path, **settings):
    """The figures of each finding on an operating log, by its code."""
    return {one.code: one.figures for one in checked_operating(path, settings, None).findings}


def bad_rows(path):
    """The row, code and column of each problem in an operating log, which must be refused for them."""
    (rows,) = [
        frame for sheet in read_file(path, path.name, "operating", OperatingInput()) for frame in sheet.frames
    ]
    found = [
        (row, problem.code.removeprefix("on_cells."), problem.figures.get("column"))
        for row, cell in zip(rows["row"], rows["problem"], strict=True)
        for problem in map(unpacked, cell.splitlines())
    ]
    with pytest.raises(fl.FleetlifeError) as caught:
        fl.read_operating(path)
    assert all(f"row {row}:" in str(caught.value) for row, _, _ in found[:3])
    return found
