"""Changes params.yaml, with its comments and order kept, and without undoing anyone else's change."""

import io
import re
from pathlib import Path
from typing import Any

from filelock import FileLock
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import ScalarNode
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from fleetlife._base.errors import FleetlifeError
from fleetlife._base.files import replacing
from fleetlife._base.messages import on_workbench
from fleetlife._project.last_run import PARAMS_FILE
from fleetlife._settings.load import parse, parse_yaml, yaml_text
from fleetlife._settings.project import Settings

Written = dict[str, Any]  # settings as they are typed: mappings, lists, text and None
_ABSENT: Any = object()
_DATE = re.compile(r"[0-9]{4}-[0-9]{1,2}-[0-9]")  # DVC fails on one that is not in quotes
_LONGEST_LINE = 90  # of a mapping or a list that is written in brackets


class Conflict(FleetlifeError):
    """`proposed` is the file as it now stands, with the changes that were asked for."""

    def __init__(self, place: str, proposed: Written) -> None:
        super().__init__(on_workbench.changed_elsewhere(place=place).message)
        self.proposed = proposed


def params_text(root: Path) -> str:
    return yaml_text(root / PARAMS_FILE).removeprefix("\ufeff") if (root / PARAMS_FILE).exists() else ""


def as_written(text: str) -> Written:
    written = parse_yaml(text, Path(PARAMS_FILE), all_text=True) or {}
    if not isinstance(written, dict):
        parse(Settings, written, PARAMS_FILE)
    return {key: value for key, value in written.items() if value is not None}


def change_params(root: Path, before: Written, after: Written) -> None:
    """Make in the file whatever changes lead from `before` to `after`, provided that it is then valid."""
    (root / "work").mkdir(parents=True, exist_ok=True)
    with FileLock(root / "work" / ".params.lock"):
        text, clashes = params_text(root), list[str]()
        now = as_written(text)
        wanted = _merged(now, before, after, "", clashes)
        if clashes:
            raise Conflict(clashes[0], wanted)
        edited = text if wanted == now else _edited(text, now, wanted)
        parse(Settings, parse_yaml(edited, Path(PARAMS_FILE)) or {})
        if edited != text:
            with replacing(root / PARAMS_FILE) as scratch:
                scratch.write_text(edited, encoding="utf-8", newline="")


def _merged(now: Any, before: Any, after: Any, place: str, clashes: list[str]) -> Any:
    if before == after:
        return now
    if now in (before, after):
        return after
    three = now, before, after
    if all(isinstance(one, dict) or one is _ABSENT for one in three):
        now, before, after = ({} if one is _ABSENT else one for one in three)
        values = {
            key: _merged(
                now.get(key, _ABSENT),
                before.get(key, _ABSENT),
                after.get(key, _ABSENT),
                f"{place}.{key}",
                clashes,
            )
            for key in now | after
        }
        return {key: value for key, value in values.items() if value is not _ABSENT}
    if all(isinstance(one, list) for one in three) and len(now) == len(before) == len(after):
        return [
            _merged(*items, f"{place}.{at}", clashes) for at, items in enumerate(zip(*three, strict=True))
        ]
    clashes.append(place.removeprefix("."))
    return after


class _AsTyped(VersionedResolver):
    """As the settings' own loader does, it leaves 007 and NO as text."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> Any:
        tag = super().resolve(kind, value, implicit)
        is_text = kind is ScalarNode and not str(tag).endswith((":null", ":merge"))
        return self.DEFAULT_SCALAR_TAG if is_text else tag


def _edited(text: str, now: Written, wanted: Written) -> str:
    editor, stream = YAML(), io.StringIO()
    editor.Resolver, editor.preserve_quotes, editor.width = _AsTyped, True, 10_000
    is_indented = re.search(r"(?m)^( *)[^\s#-].*: *(#.*)?\r?\n\1- ", text) is None
    editor.indent(mapping=2, sequence=4 if is_indented else 2, offset=2 if is_indented else 0)
    try:
        document = editor.load(text.replace("\r\n", "\n"))
        if document is None:
            # A file of nothing but comments has no node to hold them.
            stream.write(text.replace("\r\n", "\n").rstrip("\n") + "\n" if text.strip() else "")
            document = CommentedMap()
        editor.dump(_changed(document, now, wanted), stream)
    except YAMLError:
        raise on_workbench.cannot_edit() from None
    # A value that two places share by an anchor would change in both.
    if as_written(edited := stream.getvalue()) != wanted:
        raise on_workbench.cannot_edit()
    return edited.replace("\n", "\r\n") if "\r\n" in text else edited


def _changed(node: Any, now: Any, wanted: Any) -> Any:
    if now == wanted:
        return node
    if isinstance(node, dict) and isinstance(now, dict) and isinstance(wanted, dict):
        for key in now.keys() - wanted.keys():
            _remove(node, key)
        for key, value in wanted.items():
            if key not in now or now[key] != value:
                node[key] = _changed(node.get(key), now.get(key, _ABSENT), value)
        return node
    if isinstance(node, list) and isinstance(wanted, list):
        if len(wanted) < len(now):
            return _shortened(node, now, wanted)
        for at, value in enumerate(wanted[: len(now)]):
            node[at] = _changed(node[at], now[at], value)
        node.extend(map(_node, wanted[len(now) :]))
        return node
    if isinstance(node, dict) and isinstance(wanted, list) and wanted:
        # One section has become the first of several.
        return CommentedSeq([_changed(node, now, wanted[0]), *map(_node, wanted[1:])])
    return _node(wanted)


def _shortened(node: Any, now: list[Any], wanted: list[Any]) -> Any:
    """The items that stay keep their comments."""
    now = list(now)
    while len(now) > len(wanted):
        at = next((at for at, one in enumerate(now) if one not in wanted), len(now) - 1)
        del node[at], now[at]
    return _changed(node, now, wanted)


def _remove(node: Any, key: str) -> None:
    """The lines of comment under a key belong to what follows, and so pass to the key before."""
    keys, token = list(node), (node.ca.items.get(key) or [None] * 4)[2]
    del node[key]
    if not token or not (below := token.value.partition("\n")[2]).strip():
        return
    if (at := keys.index(key)) + 1 < len(keys):
        lines = "\n".join(line.strip().removeprefix("#").removeprefix(" ") for line in below.splitlines())
        node.yaml_set_comment_before_after_key(keys[at + 1], before=lines, indent=node.lc.col)
    elif at:
        slots = node.ca.items.setdefault(keys[at - 1], [None] * 4)
        token.value = (slots[2].value if slots[2] else "\n") + below
        slots[2] = token


def _node(value: Any) -> Any:
    if isinstance(value, str):
        return DoubleQuotedScalarString(value) if _DATE.match(value) else value
    if not isinstance(value, dict | list):
        return value
    items = list(value.values()) if isinstance(value, dict) else value
    node: Any = (
        CommentedMap(zip(value, map(_node, items), strict=True))
        if isinstance(value, dict)
        else CommentedSeq(map(_node, items))
    )
    if len(str(value)) <= _LONGEST_LINE and not any(isinstance(one, dict | list) for one in items):
        node.fa.set_flow_style()
    return node
