"""What released versions gave for links and commands, this one gives too."""

import math
from urllib.parse import parse_qs

import pytest

from dashboard.compute.choices import FIELDS
from tests.contract import cases, outcomes
from tests.contract.record import read_records

RECORDS = read_records()
LINKS = cases.SIMULATED_LINKS + cases.REAL_LINKS
TOLERANCE = 1e-3
"""Processors round the solver's float32 differently."""


def differences(found, recorded, path=""):
    """Where the two part. A later release may add keys, but may not drop or change one."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        return [each for key in recorded for each in differences(found.get(key), recorded[key], f"{path}/{key}")]
    if isinstance(recorded, list) and isinstance(found, list) and len(found) == len(recorded):
        size = max((abs(each) for each in recorded if isinstance(each, float)), default=0)
        same = all(_agree(one, other, size) for one, other in zip(found, recorded, strict=True))
    else:
        same = _agree(found, recorded, 1)
    return [] if same else [f"{path}: {found!r}, recorded as {recorded!r}"]


def _agree(found, recorded, size):
    if isinstance(recorded, float) and isinstance(found, float):
        return math.isclose(found, recorded, rel_tol=TOLERANCE, abs_tol=TOLERANCE * size)
    return found == recorded


@pytest.mark.parametrize(("source", "link"), LINKS)
def test_a_link_gives_its_recorded_numbers_and_address(source, link, request):
    if (source, link) in cases.REAL_LINKS:
        request.getfixturevalue("data")
    assert not differences(outcomes.of_view_numbers(source, link), RECORDS[f"numbers {source}?{link}"])
    assert outcomes.of_page(source, link) == RECORDS[f"page {source}?{link}"]


@pytest.mark.parametrize("command", cases.SIMULATED_COMMANDS + cases.REAL_COMMANDS)
def test_a_command_prints_its_recorded_json(command, request):
    if command in cases.REAL_COMMANDS:
        request.getfixturevalue("data")
    assert not differences(outcomes.of_command(command), RECORDS[f"sebs {command}"])


def test_every_link_parameter_has_a_record():
    assert set(FIELDS) <= {name for _, link in LINKS for name in parse_qs(link)}


def test_a_changed_or_missing_value_is_noticed():
    recorded = {"Map": {"h": ["(lat) W m-2", 3, 100.0]}, "rmse": 4.0}
    assert not differences(recorded | {"new": 1}, recorded)
    assert len(differences({"Map": {"h": ["(lat) W m-2", 3, 100.5]}}, recorded)) == 2
