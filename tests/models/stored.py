"""A model as a later stage gets it."""

import json

from fleetlife._fit.part_models import PartModels


def through_json(kind, model):
    """`kind` is the model's field in `PartModels`."""
    text = json.dumps(PartModels("part", **{kind: model}).to_dict(), allow_nan=False)
    return getattr(PartModels.from_dict("part", json.loads(text)), kind)
