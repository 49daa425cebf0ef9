"""What a part owes to its `family` and its `prior`: its figures with and without them."""

import numpy as np

from fleetlife._assess.life.distribution import B10
from fleetlife._base.messages import (
    Finding,
    Message,
    on_groups,
    on_parts,
    sentences,
)
from fleetlife._fit.life.part_life import PartLife, best_of
from fleetlife._models.life.borrowing import Borrowing, Experience
from fleetlife._models.life.estimate import AUTO, LifeEstimate
from fleetlife._models.life.law import Law
from fleetlife._results.by_age import Borrowed, LifeSource
from fleetlife._settings.fitting import LifeFitSettings
from fleetlife._settings.policy import GammaSettings


def by_source(model: PartLife, settings: GammaSettings) -> Borrowed | None:
    estimate = best_of(model.all_causes.at_reference)
    if not isinstance(estimate, Borrowing):
        return None
    said = []
    if model.siblings:
        said.append(on_parts.lent_by_family(failures=model.siblings.lives.failures[0]))
        said.append(_ranges(model.siblings.experience, settings.age_unit))
    if model.prior:
        said += [on_parts.lent_by_prior(), _ranges(model.prior, settings.age_unit)]
    own = _source(on_parts.own_lives(), estimate.own, settings.confidence)
    return Borrowed(sentences(*said), (own, _source(on_parts.with_borrowed(), estimate, settings.confidence)))


def _ranges(given: Experience, age_unit: str | None) -> Message:
    return on_parts.experience(shape=given.shape, life=given.life, failed=given.failed, age_unit=age_unit)


def _source(name: Message, estimate: LifeEstimate, confidence: float) -> LifeSource:
    b10 = estimate.value(Law.quantile, np.array([B10]))
    lower = estimate.lower(Law.quantile, B10, confidence=confidence)
    return LifeSource(name, estimate.method, float(b10[0]), float(lower))


def borrowing_findings(model: PartLife, settings: LifeFitSettings) -> list[Finding]:
    estimate = best_of(model.all_causes.at_reference)
    sources = [name for name, given in (("family", model.siblings), ("prior", model.prior)) if given]
    findings = (
        [on_groups.nothing_borrowed(source="family", cause="siblings")]
        if settings.family and not model.siblings
        else []
    )
    if isinstance(estimate, Borrowing):
        findings.append(on_groups.experience_borrowed(sources=sources))
        if conflict := estimate.posterior.conflict():
            topic, p_value = conflict
            findings.append(on_groups.experience_conflicts(sources=sources, topic=topic, p_value=p_value))
    elif estimate.law or estimate.asked not in (AUTO, "weibull"):
        findings += [on_groups.nothing_borrowed(source=source, cause="not_weibull") for source in sources]
    return findings
