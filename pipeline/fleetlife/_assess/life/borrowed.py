"""What a part owes to its `family` and its `prior`: its figures with and without them."""

import numpy as np

from fleetlife._assess.life.distribution import B10
from fleetlife._base.messages import Finding, on_groups
from fleetlife._base.wording import amount, counted, figure, percent
from fleetlife._fit.life.part_life import PartLife, best_of
from fleetlife._models.life.borrowing import Borrowing, Experience
from fleetlife._models.life.estimate import AUTO, LifeEstimate
from fleetlife._models.life.law import Law
from fleetlife._results.by_age import Borrowed, LifeSource
from fleetlife._settings.project import PartSettings


def by_source(model: PartLife, settings: PartSettings) -> Borrowed | None:
    estimate = best_of(model.all_causes.at_reference)
    if not isinstance(estimate, Borrowing):
        return None
    said = []
    if model.siblings:
        failures = counted(model.siblings.lives.failures[0], "failure")
        said.append(
            f"The {failures} of its family's other parts give {_ranges(model.siblings.experience, settings)}."
        )
    if model.prior:
        said.append(f"Its `prior` gives {_ranges(model.prior, settings)}.")
    sources = ("Its own lives alone", estimate.own), ("With what is borrowed", estimate)
    return Borrowed(" ".join(said), tuple(_source(*source, settings.confidence) for source in sources))


def _ranges(experience: Experience, settings: PartSettings) -> str:
    said = []
    if shape := experience.shape:
        said.append(f"a Weibull shape of {figure(shape[0], 2)} to {figure(shape[1], 2)}")
    if life := experience.life:
        ages = f"{figure(life[0], 2)} to {amount(life[1], settings.age_unit, 2)}"
        failed = experience.failed
        said.append(f"{percent(failed, 2)} failed by {ages}" if failed else f"a mean life of {ages}")
    return ", and ".join(said)


def _source(name: str, estimate: LifeEstimate, confidence: float) -> LifeSource:
    b10, lower = (
        estimate.value(Law.quantile, np.array([B10])),
        estimate.lower(Law.quantile, B10, confidence=confidence),
    )
    return LifeSource(name, estimate.method, float(b10[0]), float(lower))


def borrowing_findings(model: PartLife, settings: PartSettings) -> list[Finding]:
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
            findings.append(on_groups.experience_conflicts(sources, *conflict))
    elif estimate.law or estimate.asked not in (AUTO, "weibull"):
        findings += [on_groups.nothing_borrowed(source=source, cause="not_weibull") for source in sources]
    return findings
