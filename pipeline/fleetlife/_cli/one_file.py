"""What `life` and `wear` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetlife._base.messages import Finding
from fleetlife._base.wording import percent

if TYPE_CHECKING:
    from fleetlife._project.one_file import LoneFleet


def all_findings(
    lone: "LoneFleet", fits: list[dict[str, Any]], file: Path, page: Path | None
) -> list[Finding]:
    """Write the page if one is asked for, and return the findings on the file, the fits and the page."""
    from fleetlife._project.one_file import write_page

    findings = [*lone.manifest.findings, *(finding for fit in fits for finding in fit["findings"])]
    of_page = write_page(lone, file, page) if page else []
    return findings + [one for one in of_page if one.level == "warning" and one not in findings]


def life_title(result: dict[str, Any]) -> str:
    unit = f" in {result['age_unit']}" if result["age_unit"] else ""
    at = "".join(f", at {column} {value}" for column, value in result.get("conditions_of_use", {}).items())
    gamma, confidence = percent(result["gamma"]), percent(result["confidence"])
    return f"Residual life{unit}{at} (gamma {gamma}, lower bound at {confidence} confidence)"
