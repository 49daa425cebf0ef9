"""Every life distribution, by name."""

from fleetlife._errors import FleetlifeError, unknown_name
from fleetlife.models._life.families.bathtub import BATHTUB
from fleetlife.models._life.families.diffusion import DM, DN
from fleetlife.models._life.families.gamma import GAMMA
from fleetlife.models._life.families.normal import LOGNORMAL, TRUNCATED_NORMAL
from fleetlife.models._life.families.populations import MIXTURE, WEAK_SHARE
from fleetlife.models._life.families.weibull import EXPONENTIAL, WEIBULL
from fleetlife.models._life.family import Family

FAMILIES = {
    family.name: family
    for family in (
        EXPONENTIAL,
        WEIBULL,
        TRUNCATED_NORMAL,
        DN,
        DM,
        LOGNORMAL,
        GAMMA,
        BATHTUB,
        WEAK_SHARE,
        MIXTURE,
    )
}


def family_named(name: str) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise FleetlifeError(unknown_name("distribution", name, FAMILIES))
    return FAMILIES[name]
