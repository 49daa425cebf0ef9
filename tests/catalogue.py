"""Brings each language's catalogue up to date with the source: python -m tests.catalogue [NEW_LANGUAGE]"""

import calendar
import io
import re
import sys
from typing import get_args

from babel.messages import pofile
from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir

from fleetlife._base.language import CATALOGUES, COLUMN, ENGLISH, NAMES, SETTING, SHEET, TERM, UNIT
from fleetlife._base.table import written_columns
from fleetlife._fleet.tables import SERVICE_STATES
from fleetlife._project.sections import COUNTER_ROLES, KINDS
from fleetlife._report.tasks import SHOWN_TASKS
from fleetlife._results.outputs import words
from fleetlife._results.outputs.files import OUTPUT_TABLES
from fleetlife._settings.inputs import InputsSettings, WorkEvent
from fleetlife._settings.load import models_in
from fleetlife._settings.project import Settings
from tests.support import ROOT

SOURCES = [("**.py", "python"), ("**.html", "jinja2.ext:babel_extract"), ("_report/**.js", "javascript")]
UNITS = (
    "hours, minutes, days, weeks, months, years, km, thousand km, miles, cycles, landings, starts, flights"
)
# Codes that reach the page and have no list of their own in the source.
FURTHER_TERMS = """
    age, warning, alert, beyond support, gamma, confidence, base, what if, inspection, lead, line, new,
    manufacture, fitting, installation, storage, running, failed, removed, renewed, adjusted, left, interval,
    poor, off, not possible, a decision, a setting, new failures, fewer failures on record, more running,
    given, estimate, upper bound, default, best, safest, repair at once, wild reading, step change,
    speeding up, fast wear, renewal, minimal, imperfect, Laplace, Lewis–Robinson, Kaplan–Meier, Turnbull,
    Weibull, lognormal, normal, (all modes combined), (no mode logged), (other modes), linear, log, arrhenius,
    preventive, unscheduled removal
"""


def _settings(model):
    for name, field in model.model_fields.items():
        yield name, " ".join((field.description or "").split())
        for inner in models_in(field.annotation):
            yield from _settings(inner)


def _terms():
    yield from (*words.DUE_BANDS, *words.VERDICTS, words.SIGNED, *words.DECISION_STATES, *words.STATUSES)
    yield from (
        *SHOWN_TASKS,
        *words.DUE_BASES,
        words.IN_LEAD_TIME,
        *SERVICE_STATES,
        *get_args(WorkEvent),
        *KINDS,
    )
    yield from (role for roles in COUNTER_ROLES.values() for role in roles)
    for table in KINDS:
        yield from next(models_in(InputsSettings.model_fields[table].annotation)).roles
    yield from (*calendar.month_abbr[1:], *UNITS.split(", "), *" ".join(FURTHER_TERMS.split()).split(", "))


def marked_texts():
    keywords, options = {"_": None, "phrase": None}, {"**.html": {"silent": "false"}}
    found = extract_from_dir(
        ROOT / "pipeline/fleetlife", SOURCES, options, keywords, directory_filter=lambda _: True
    )
    return [text for _, _, text, _, _ in found]


def messages():
    """Each text to translate, with its kind if it has one, in the order of the source."""
    found = [(None, text) for text in marked_texts()]
    found += [(TERM, term.replace("_", " ")) for term in _terms()] + [
        (UNIT, one) for one in UNITS.split(", ")
    ]
    for name, meaning in _settings(Settings):
        found += [(SETTING, name), (None, meaning)]
    found += [(SETTING, name) for name in ("in_system", "scenario", "setting", "value")]
    for sheet, kind in OUTPUT_TABLES.items():
        found.append((SHEET, sheet))
        for name, column in written_columns(kind).items():
            found += [(COLUMN, name), (None, column.meaning)]
    found += [(SHEET, "columns"), *((COLUMN, name) for name in ("sheet", "column", "heading", "meaning"))]
    return [one for one in dict.fromkeys(found) if one[1]]


def catalogue(code):
    with (CATALOGUES / f"{code}.po").open("rb") as source:
        return pofile.read_po(source)


def update(code):
    """A new text gets an empty translation, and one that has left the source goes."""
    path, template = CATALOGUES / f"{code}.po", Catalog()
    for kind, text in messages():
        template.add(text, context=kind).flags.clear()
    own = catalogue(code) if path.exists() else Catalog(code, project="fleetlife", fuzzy=False)
    own.update(template, no_fuzzy_matching=True, update_creation_date=False)
    for message in own:
        message.flags -= {"python-format", "python-brace-format"}
    pofile.write_po(text := io.BytesIO(), own, width=0, ignore_obsolete=True)
    # Babel fills the header with placeholders for people and dates.
    placeholders = rb'(?m)^"(Project-Id|Report-Msgid|POT?-|Last-Translator|Language-Team|Generated-By).*\n'
    path.write_bytes(re.sub(placeholders, b"", text.getvalue()))


if __name__ == "__main__":
    for language in {*NAMES, *sys.argv[1:]} - {ENGLISH}:
        update(language)
