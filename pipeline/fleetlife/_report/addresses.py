"""The addresses of the page's views. They hold names, so they stay the same from one report to the next."""

from urllib.parse import quote

from fleetlife._base.files import safe_name


def part_anchor(part: str) -> str:
    return f"part-{safe_name(part)}"


def unit_address(part: str, unit: str) -> str:
    return f"#unit/{quote(part, safe='')}/{quote(unit, safe='')}"


def host_address(host: str) -> str:
    return f"#host/{quote(host, safe='')}"
