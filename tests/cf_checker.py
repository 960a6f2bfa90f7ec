"""Checks a NetCDF file against the CF conventions."""

import json

from compliance_checker.runner import CheckSuite, ComplianceChecker


def cf_faults(path):
    """Return the errors and warnings that the CF checker finds in a file."""
    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".json")
    ComplianceChecker.run_checker(str(path), ["cf:1.11"], 0, "normal", None, None, str(report), "json")
    found = json.loads(report.read_text())["cf:1.11"]
    assert found["possible_points"] > 20
    return [text for level in ("high", "medium") for check in found[f"{level}_priorities"] for text in check["msgs"]]
