"""What the names of a flux network's files say: the network, the site, and which table of a download to read."""

import re
from collections.abc import Sequence
from pathlib import Path

_NETWORKS = {
    "AMF": "AmeriFlux",
    "CNF": "ChinaFLUX",
    "EUF": "European Fluxes Database",
    "FLX": "FLUXNET",
    "ICOS": "ICOS",
    "ICOSETC": "ICOS",
    "JPF": "JapanFlux",
    "KOF": "KoFlux",
    "SAEON": "SAEON",
    "TERN": "TERN",
}
"""By the code with which its files' names begin, the network that is credited."""
_NAME = re.compile(r"(?P<network>[A-Z]+)_(?P<site>[A-Z]{2}-[A-Za-z0-9]{3})_(?P<product>.*)")
_FACTS_PRODUCT = re.compile(r"(\w+_)?BIF_|SITEINFO_")
_PRODUCTS_BY_PREFERENCE = (
    r"(FLUXNET\d*_)?(\w+_)?(FULLSET|FLUXMET)_H[HR]_",
    r"FLUXNET_H[HR]_",
    r"(FLUXNET\d*_)?(\w+_)?SUBSET_H[HR]_",
    r"BASE_H[HR]_",
    r"(METEO|FLUXES)_(INTERIM_)?(L2|NRT)",
    r"FLUXNET\d*_(FULLSET_|FLUXMET_)?DD_",
)
"""How the names of the tables of measurements go on after the site. The best table to solve comes first."""
_SHORTWAVE_COLUMN = b"SW_IN"
_LONGEST_HEADER_BYTES = 2**16


def site_code(path: Path) -> str:
    """Return the network's code for the site, such as US-CRT, from a file's name. It is empty if there is none."""
    name = _parsed_name(path)
    return name["site"] if name else ""


def network_of(path: Path) -> str:
    """Return the name of the network that a file comes from. It is empty if the file is not named as a network's."""
    name = _parsed_name(path)
    if name is None:
        return ""
    code = name["network"]
    return _NETWORKS.get(code, f"FLUXNET ({code})")


def has_site_facts(path: Path) -> bool:
    """Say whether a file is named as a table of site facts: a BIF, or ICOS's SITEINFO."""
    name = _NAME.match(path.name)
    return name is not None and bool(_FACTS_PRODUCT.match(name["product"]))


def with_best_tables(paths: Sequence[Path]) -> list[Path]:
    """Keep just each site's best table and its facts, of downloads that also have coarser tables and notes."""
    tables = [path for path in paths if _preference(path) is not None]
    best = {site_code(path): path for path in sorted(tables, key=_merit)}
    kept = []
    for path in paths:
        site = site_code(path)
        if site not in best or path == best[site] or has_site_facts(path):
            kept.append(path)
    return kept


def _parsed_name(path: Path) -> re.Match[str] | None:
    """Match the name of a known network's file, or of a FLUXNET product from any other network."""
    name = _NAME.match(path.name)
    if name and (name["network"] in _NETWORKS or name["product"].startswith("FLUXNET")):
        return name
    return None


def _preference(path: Path) -> int | None:
    """Return a table's place among the products, from 0 for the best. It is None for any other file."""
    name = _parsed_name(path)
    if name is None or path.suffix.lower() != ".csv" or "VARINFO" in path.name:
        return None
    for place, pattern in enumerate(_PRODUCTS_BY_PREFERENCE):
        if re.match(pattern, name["product"]):
            return place
    return None


def _merit(path: Path) -> tuple[int, bool]:
    """Return a key that sorts the best table last. ICOS keeps fluxes and weather apart, and the weather is needed."""
    place = _preference(path) or 0
    return -place, _has_shortwave(path)


def _has_shortwave(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _SHORTWAVE_COLUMN in file.readline(_LONGEST_HEADER_BYTES)
    except OSError:
        return False
