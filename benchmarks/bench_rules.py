"""Switches off each rule of the verdict in a copy of the source, and checks that a test then fails."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Result

_ROOT = Path(__file__).parents[1]
_TESTS = ("tests/assess/test_verdict_rules.py", "tests/limits/test_requests.py")
_EVIDENCE, _SUPPORT, _EXTENSION, _LIMIT, _READINGS = (
    f"_assess/verdict/{name}.py" for name in ("evidence", "support", "extension", "at_the_limit", "readings")
)
_JUDGE = "_results/verdict.py"
# The rule, its file, and the code before and after.
MUTATIONS = (
    (
        "the lower bound grants",
        _JUDGE,
        "extension <= weakest.supported",
        "extension < harshest.refused_beyond",
    ),
    ("the upper bound refuses", _JUDGE, "extension > harshest.refused_beyond", "False"),
    ("`max_reach`", _EVIDENCE, "max(support.room, 0)", "np.inf"),
    ("the lives check a named law", _EVIDENCE, "(unnamed := support.unnamed)", "(unnamed := None)"),
    ("a poor named law grants no more", _EVIDENCE, "unnamed.lower if support.poor_fit else ", ""),
    ("a poor named law refuses nothing", _EVIDENCE, "np.inf if support.poor_fit else upper", "upper"),
    ("groups refuse together", _EVIDENCE, "has_covariates or len(supports) == 1", "True"),
    ("the harshest conditions refuse", _EVIDENCE, "has_covariates or len", "len"),
    ("a doubt withholds a grant", _EVIDENCE, "DOUBT, supported=np.nan", "DOUBT"),
    ("wear that is not serviced limits", _EVIDENCE, "if wear.serviced:", "if True:"),
    ("serviced wear sets a condition", _EVIDENCE, "WEAR, unconditional=lower", "WEAR"),
    ("missing retired units lift a refusal", _EXTENSION, "if grounds.lacks_retired:", "if False:"),
    (
        "a request needs its counter",
        _EXTENSION,
        "asked, verdict=NOT_ENOUGH_EVIDENCE",
        "asked, verdict=EXTEND",
    ),
    ("the worst request decides", _JUDGE, "min(requests, key=rank)", "max(requests, key=rank)"),
    ("each clock must support it", _LIMIT, "[*rows, *others]", "rows"),
    ("readings go as far as wear was seen", _READINGS, "self.seen - assigned, ", ""),
    ("other failures count against readings", _READINGS, "self._other_hazard(gamma, confidence))", "0.0)"),
    ("lead units cannot condemn the line", _SUPPORT, "harsher_cohort == LEAD", "harsher_cohort is None"),
    ("the units with the least decide", _SUPPORT, "float(lower.min())", "float(lower.max())"),
)


def _tests_fail(file: str, before: str, after: str) -> bool:
    with TemporaryDirectory() as folder:
        source = shutil.copytree(_ROOT / "pipeline/fleetlife", Path(folder) / "fleetlife") / file
        code = source.read_text(encoding="utf-8")
        if before not in code:
            raise ValueError(f"{file} no longer has {before!r}")
        source.write_text(code.replace(before, after), encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", *_TESTS]
        done = subprocess.run(
            command, cwd=_ROOT, env=os.environ | {"PYTHONPATH": folder}, capture_output=True
        )
        return done.returncode == 1


def run() -> Iterator[Result]:
    yield Result("nothing switched off", "", "the tests pass", not _tests_fail(_JUDGE, "judge", "judge"))
    for rule, *change in MUTATIONS:
        yield Result(rule, "", "a test fails", _tests_fail(*change))
