"""Limits on what is read, far above real use. A file past one is refused before it fills the memory."""

from fleetlife._errors import FleetlifeError

MB = 10**6
MAX_FILE_BYTES = 50_000 * MB  # text and Parquet, which are read in pieces; packed or unpacked
MAX_WORKBOOK_BYTES = 2_000 * MB  # packed or unpacked
MAX_SHEET_CELLS = 50_000_000  # the rectangle around a sheet's cells is held in memory
MAX_COLUMNS = 2_000
MAX_LINE_CHARACTERS = 1_000_000
# Real tables pack to between a half and a fiftieth of their size.
MAX_PACKING = 200
_ANY_PACKING_BYTES = 100 * MB


def check_size(file: str, packed: int, unpacked: int, limit: int) -> None:
    if unpacked > limit:
        raise FleetlifeError(
            f"{file}: holds more than {limit // MB:,} MB, the limit for this kind of file. "
            "Split it into several CSV files."
        )
    if unpacked > max(_ANY_PACKING_BYTES, MAX_PACKING * packed):
        raise FleetlifeError(
            f"{file}: unpacks to more than {MAX_PACKING} times its size, which is past the limit. "
            "If it is a real export, save it as plain CSV."
        )


def check_columns(file: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise FleetlifeError(
            f"{file}: has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Delete those not needed, "
            "or give readings as rows of unit, age, parameter and value."
        )
