import json
from functools import reduce
from operator import getitem

import pytest

from fleetlife import FleetlifeError
from fleetlife._fit.models_file import read_models
from fleetlife._fit.part_models import PartModels
from fleetlife._fit.plausible import check_plausible
from fleetlife._models.stored import from_stored, to_stored
from fleetlife._models.wear.families import Curve
from fleetlife._models.wear.learnt_curve import LearntCurve
from fleetlife._models.wear.model import Fleet, Noise, Spread
from tests.support import ROOT

FILES = sorted(ROOT.glob("tests/stored/*/reports/archive/*/models.json"))
POOLED = ("life", "all_causes", "pooled", 0)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.parents[3].name)
def test_storing_what_was_read_changes_nothing(path):
    for name, part in read_models(path)[0].items():
        stored = json.loads(json.dumps(PartModels.from_dict(name, part).to_dict(), allow_nan=False))
        assert PartModels.from_dict(name, stored).to_dict() == stored
        check_plausible(path, {name: stored})


@pytest.mark.parametrize("curve", [Curve(exponent=2), LearntCurve(), LearntCurve(tail=0.5)])
def test_a_curve_keeps_its_kind(curve):
    fleet = Fleet(curve, Noise(0.1, 0.2), Spread(0, 1), Spread(1, 1))
    assert from_stored(Fleet, to_stored(Fleet, fleet)) == fleet


@pytest.mark.parametrize(
    ("place", "edit", "named"),
    [
        ((), lambda part: part.pop("missing"), ""),
        (("life",), lambda life: life.pop("repairs"), ""),
        (("life",), lambda life: life.update(lead_severity=0), "`lead_severity`"),
        (POOLED, lambda estimate: estimate.pop("weibayes_shapes"), ""),
        (POOLED, lambda estimate: estimate.update(oldest_age="old"), "`oldest_age`"),
        (POOLED, lambda estimate: estimate.update(status="fine"), "`status`"),
        (POOLED, lambda estimate: estimate.update(youngest_age=1), "`youngest_age`"),
        ((*POOLED, "evidence"), lambda evidence: evidence.update(exact=[]), ""),
    ],
)
def test_a_field_that_is_absent_unknown_or_out_of_range_is_refused(place, edit, named):
    name, part = next(iter(read_models(FILES[-1])[0].items()))
    edit(reduce(getitem, place, part))
    with pytest.raises(FleetlifeError) as refusal:
        check_plausible(FILES[-1], {name: part})
    assert named in str(refusal.value)
