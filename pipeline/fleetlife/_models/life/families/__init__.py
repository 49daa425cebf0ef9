"""Every life distribution, by name."""

from fleetlife._base.messages import on_fits
from fleetlife._base.messages.on_names import suggestion
from fleetlife._models.life.families.bathtub import BATHTUB
from fleetlife._models.life.families.diffusion import DM, DN
from fleetlife._models.life.families.gamma import GAMMA
from fleetlife._models.life.families.normal import LOGNORMAL, TRUNCATED_NORMAL
from fleetlife._models.life.families.populations import MIXTURE, WEAK_SHARE
from fleetlife._models.life.families.weibull import EXPONENTIAL, WEIBULL
from fleetlife._models.life.family import Family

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
        raise on_fits.unknown_distribution(name=name, cure=suggestion(name, FAMILIES))
    return FAMILIES[name]
