"""Adds the cases that have no record yet: python -m tests.contract.record

A record is never rewritten. If a wrong result is corrected, delete its line first.
"""

import json
import os
from pathlib import Path

from tests.conftest import DATA
from tests.contract import cases, outcomes

FILE = Path(__file__).with_name("recorded.jsonl")


def read_records():
    return dict(json.loads(line) for line in FILE.read_text("utf-8").splitlines())


def main():
    os.environ["SEBS_DATA_MIRROR"] = str(DATA)
    FILE.touch()
    known = read_records()
    calls = {}
    for source, link in cases.SIMULATED_LINKS + cases.REAL_LINKS:
        calls[f"numbers {source}?{link}"] = outcomes.of_view_numbers, source, link
        calls[f"page {source}?{link}"] = outcomes.of_page, source, link
    for command in cases.SIMULATED_COMMANDS + cases.REAL_COMMANDS:
        calls[f"sebs {command}"] = outcomes.of_command, command
    with FILE.open("a", encoding="utf-8") as file:
        for key, (outcome, *arguments) in calls.items():
            if key not in known:
                print(json.dumps([key, outcome(*arguments)], ensure_ascii=False), file=file, flush=True)


if __name__ == "__main__":
    main()
