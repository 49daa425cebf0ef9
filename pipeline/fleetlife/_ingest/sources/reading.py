"""Reads the input files that changed, alone or in stacks, and remembers the others."""

import hashlib
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import BaseModel

from fleetlife._base.cache import code_fingerprint, is_whole, recall, store
from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import file_hash, fingerprint, safe_name
from fleetlife._ingest.cells.columns import Parsed
from fleetlife._ingest.sources.files import check_file, refusing_unreadable
from fleetlife._ingest.sources.sections import Input
from fleetlife._ingest.sources.sheet import EACH_FILE, FILE_STRIDE, stem_of
from fleetlife._ingest.sources.stacking import (
    FEWEST_FILES,
    SMALL_BYTES,
    Stack,
    Stacks,
    in_portions,
    parse_stacked,
)
from fleetlife._ingest.store import IngestedFile, Share, Source, describe, write_parts
from fleetlife._ingest.tables.kinds import read_file
from fleetlife._ingest.tables.owners import Answers, Owners

_RECORD = "files.json"  # written last: a folder without it is unfinished
_NAMING_PARTS = ("operating", "assets", "work_orders")
_STACKABLE = ("operating", "work_orders", "meters", "measurements")


class _Record(BaseModel):
    files: list[IngestedFile]
    owners: Answers  # the parts that other tables gave to these files' readings


class Reader:
    """Sections are to be read in the order of `TABLES`."""

    def __init__(self, ingested: Path) -> None:
        self._ingested = ingested
        self.files: list[IngestedFile] = []
        self.refusals: list[FleetlifeError] = []
        self._hashes: dict[str, str] = {}
        self._keys: dict[str, str] = {}
        self._stored = defaultdict(list)
        for path in sorted(ingested.glob(f"*/{_RECORD}")):
            if is_whole(path) and (stored := recall(path))["code"] == code_fingerprint():
                record = _Record.model_validate(stored)
                for file in record.files:
                    self._stored[file.key].append((file, record))

    def read_section(self, inputs: Sequence[Input]) -> Iterator[int]:
        """Yields how many more files it has dealt with."""
        logs = [source for file in self.files if file.table in _NAMING_PARTS for source in file.sources]
        self._owners = Owners(self._ingested, logs)
        readable, stacks = self._hashed(inputs)
        done = self._still_current(readable)
        yield len(done) + len(inputs) - len(readable)
        for stack in stacks:
            for portion in in_portions(stack, {one.file for one in readable} - done.keys()):
                new = {one.file: one for one in self._read_stacked(stack, portion) if one.file not in done}
                done |= new
                yield len(new)
        for one in readable:
            if one.file not in done:
                try:
                    done[one.file] = self._read_alone(one, _sheets(one))
                except FleetlifeError as refusal:
                    self.refusals.append(refusal)
                yield 1
        self.files += [done[one.file] for one in readable if one.file in done]

    def read_written(self, given: Input, content: str, parsed: Parsed) -> None:
        """Add rows that are written in the settings, as if they were a file."""
        self._hashes[given.file] = content
        self._keys[given.file] = fingerprint(code_fingerprint(), content)
        self.files.append(self._still_current([given]).get(given.file) or self._read_alone(given, [parsed]))

    def _hashed(self, inputs: Sequence[Input]) -> tuple[list[Input], list[Stack]]:
        """Notes each file's hash and key. Gives the files that can be opened, and their stacks."""
        readable = []
        stacks = Stacks()
        many = len(inputs) >= FEWEST_FILES and inputs[0].table in _STACKABLE
        for one in inputs:
            try:
                with refusing_unreadable(one.file):
                    if check_file(one.path, one.file) <= SMALL_BYTES and many:
                        content = one.path.read_bytes()
                        self._hashes[one.file] = hashlib.sha256(content).hexdigest()
                        stacks.add(one, content)
                    else:
                        self._hashes[one.file] = file_hash(one.path)
                readable.append(one)
            except FleetlifeError as refusal:
                self.refusals.append(refusal)
        models = {
            member.given.file: self._hashes[stack.model.file]
            for stack in stacks.large
            for member in stack.members
        }
        settings = {id(one.settings): one.settings for one in readable}
        common = {
            key: fingerprint(code_fingerprint(), own.model_dump(exclude={"files", "rows"}))
            for key, own in settings.items()
        }
        for one in readable:
            place = one.table, one.section, one.file, one.fields
            self._keys[one.file] = fingerprint(
                common[id(one.settings)], place, self._hashes[one.file], models.get(one.file)
            )
        return readable, stacks.large

    def _still_current(self, inputs: Sequence[Input]) -> dict[str, IngestedFile]:
        whole = cache(lambda name: is_whole(self._ingested / name))
        agrees = {}
        current = {}
        for one in inputs:
            for file, record in self._stored.get(self._keys[one.file], ()):
                if file.folder not in agrees:
                    agrees[file.folder] = self._owners.still_gives(record.owners)
                shares = (share for source in file.sources for share in source.parts.values())
                if agrees[file.folder] and all(whole(name) for share in shares for name, _, _ in share.spans):
                    current[one.file] = file
        return current

    def _read_alone(self, given: Input, sheets: Iterable[Parsed]) -> IngestedFile:
        folder = self._new_folder([given])
        file = self._file(given, folder, sources=[])
        for number, parsed in enumerate(sheets):
            shares = write_parts(self._frames(parsed, [given]), self._ingested, f"{folder}/{number}")
            parts = shares.get(0, {})
            source = describe(parsed, given.table, _rows(parts), parts)
            file.sources.append(source.model_copy(update={"section": given.section}))
        self._remember([file])
        return file

    def _read_stacked(self, stack: Stack, portion: Sequence[Input]) -> list[IngestedFile]:
        """Return [] on any trouble. The files are then read alone, and each gets its own message."""
        try:
            with refusing_unreadable(portion[0].file):
                if not (stacked := parse_stacked(stack, portion)):
                    return []
            parsed, plain = stacked
            folder = self._new_folder(portion)
            shares = write_parts(self._frames(parsed, portion), self._ingested, f"{folder}/0")
        except FleetlifeError:
            return []
        member, row = np.divmod(np.array(sorted(parsed.sheet.filtered), dtype=np.int64), FILE_STRIDE)
        edges = np.searchsorted(member, np.arange(len(portion) + 1))
        files = []
        for place in np.flatnonzero(plain).tolist():
            given = portion[place]
            parts = shares.get(place, {})
            source = describe(parsed, given.table, _rows(parts), parts, row[edges[place] : edges[place + 1]])
            source = source.model_copy(update={"label": given.file, "section": given.section})
            files.append(self._file(given, folder, [source]))
        self._remember(files)
        return files

    def _frames(self, parsed: Parsed, files: Sequence[Input]) -> Iterator[pd.DataFrame]:
        given = files[0]
        lacks_parts = given.table == "measurements" and "part" not in parsed.roles and not given.settings.part
        # As a generator this catches trouble in reading only, and not a full disk while the rows are written.
        with refusing_unreadable(given.file):
            for frame in parsed.frames:
                named = _with_own_files(frame, files) if parsed.sheet.stacked else frame
                yield self._owners.with_parts(named) if lacks_parts and len(named) else named

    def _new_folder(self, files: Sequence[Input]) -> str:
        """Return the name of an empty folder, never one that held the rows of another current file."""
        stem = f"{safe_name(files[0].file)}-{fingerprint([self._keys[one.file] for one in files])}"
        attempt = 0
        while (self._ingested / (name := f"{stem}-{attempt}") / _RECORD).exists() and files[1:]:
            attempt += 1
        shutil.rmtree(self._ingested / name, ignore_errors=True)
        (self._ingested / name).mkdir(parents=True)
        self._owners.answers = {}
        return name

    def _file(self, given: Input, folder: str, sources: list[Source]) -> IngestedFile:
        return IngestedFile(
            file=given.file,
            table=given.table,
            sha256=self._hashes[given.file],
            folder=folder,
            key=self._keys[given.file],
            sources=sources,
        )

    def _remember(self, files: list[IngestedFile]) -> None:
        record = _Record(files=files, owners=self._owners.answers).model_dump(mode="json")
        store(self._ingested / files[0].folder / _RECORD, record | {"code": code_fingerprint()})


def _rows(parts: dict[str, Share]) -> int:
    return sum(share.rows for share in parts.values())


def _sheets(given: Input) -> Iterator[Parsed]:
    with refusing_unreadable(given.file):
        yield from read_file(given.path, given.file, given.table, given.settings, fields=given.fields)


def _with_own_files(frame: pd.DataFrame, files: Sequence[Input]) -> pd.DataFrame:
    """Where a name comes from the file's, each row gets that of its own file."""
    for column in ("part", "unit", "parameter"):
        if column in frame and len(frame) and EACH_FILE in (name := frame[column].iat[0]):
            names = np.array(
                [name.replace(EACH_FILE, stem_of(one.file)).strip() for one in files], dtype=object
            )
            frame = frame.assign(**{column: pd.Categorical(names)[frame["row"].to_numpy() // FILE_STRIDE]})
    return frame
