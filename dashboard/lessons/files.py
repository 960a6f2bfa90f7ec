"""Reads lessons: the built-in ones, and a lecturer's in the folder that SEBS_LESSONS names."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from dashboard.compute.inputs.registry import Registry
from dashboard.lessons.numbers import Number, split_number
from dashboard.sharing import links
from data_catalog.files import is_unicode, parse_toml, read_text
from sebs_core.errors import InputError

FORMAT = 1
"""The version of the lesson files that this release reads."""
MAX_BYTES = 100_000
MAX_OPTIONS = 4
_TYPE_NAMES = {str: "text in quotes", list: "a list", int: "a number"}

Wording = tuple[str | Number, ...]
"""A question or an answer: pieces of text, with a number to compute between each two."""


class Step(NamedTuple):
    """One question of a lesson, with its answer."""

    controls: dict[str, Any]
    """The choices that the app shows while the question is asked."""
    ask: Wording
    options: tuple[str, ...]
    """The predictions that a student can choose from."""
    reveal: dict[str, Any]
    """The choices that change when the answer is given."""
    answer: Wording

    def choices(self, answered: bool) -> dict[str, Any]:
        """Return what the app shows before the answer is given, or after it."""
        if answered:
            return self.controls | self.reveal
        return dict(self.controls)


class Lesson(NamedTuple):
    """A titled series of questions."""

    title: str
    steps: tuple[Step, ...]


def read_lessons(registry: Registry) -> tuple[dict[str, Lesson], list[str]]:
    """Return the lessons by their file's name without a leading number, and the reason for any that is left out."""
    paths = _lesson_files(Path(__file__).parent)
    problems = []
    setting = os.environ.get("SEBS_LESSONS")
    if setting:
        own_folder = Path(setting).expanduser()
        if own_folder.is_dir():
            paths += _lesson_files(own_folder)
        else:
            problems.append(f"SEBS_LESSONS names {setting}, which is not a folder. Correct it.")

    lessons = {}
    for path in paths:
        key = re.sub(r"^\d+-", "", path.stem)
        try:
            lessons[key] = read_lesson(path, registry)
        except InputError as error:
            problems.append(f"A lesson is left out. {error}")
    return lessons, problems


def _lesson_files(folder: Path) -> list[Path]:
    """Return the TOML files of a folder that are not hidden, in the order of their names."""
    visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    return sorted(path for path in visible if path.suffix.lower() == ".toml")


def read_lesson(path: Path, registry: Registry) -> Lesson:
    """Read one lesson. If it has a fault, raise an InputError that names the file, the step and the remedy."""
    table = _read_toml(path)
    if table.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path.name} has format {table['format']}, not {FORMAT}. Upgrade SEBS Explorer.")
    _check_keys(table, {"title": str, "step": list}, {"format": int, "controls": str}, path.name)

    common_controls = _parse_controls(table.get("controls", ""), registry, path.name)
    steps = []
    for position, step in enumerate(table["step"], start=1):
        steps.append(_parse_step(step, common_controls, registry, f"{path.name}, step {position}"))
    return Lesson(table["title"], tuple(steps))


def _read_toml(path: Path) -> dict[str, Any]:
    """Read a small TOML file. It must be in Unicode, because another encoding could only be guessed."""
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path.name} is over the limit of {MAX_BYTES:,} bytes for a lesson. Split it.")
    text = read_text(path)
    if not all(is_unicode(path, line) for line in text.splitlines() if not line.isascii()):
        raise InputError(f"{path.name} is not in Unicode, so its letters may be misread. Save it as UTF-8.")
    return parse_toml(text, path.name, "Check the quotes on that line.")


def _check_keys(table: Any, required: dict[str, type], optional: dict[str, type], where: str) -> None:
    """Raise an InputError unless a table has the required keys, no unknown ones, and values of the right types."""
    if not isinstance(table, dict):
        raise InputError(f"{where} is not a table. Begin each step with [[step]].")
    types = required | optional
    for key, value in table.items():
        if key not in types:
            raise InputError(f"{where}: {key!r} is not known. The keys are {', '.join(types)}.")
        if not isinstance(value, types[key]):
            wanted = "begun with [[step]]" if key == "step" else _TYPE_NAMES[types[key]]
            raise InputError(f"{where}: {key} must be {wanted}.")
    missing = [key for key in required if not table.get(key)]
    if missing:
        raise InputError(f"{where} has no {' or '.join(missing)}. Add it.")


def _parse_controls(link: str, registry: Registry, where: str) -> dict[str, Any]:
    """Return the choices in a link, without those that say where in a lesson the visitor is."""
    values, refused = links.parse(links.decode(link.strip()), registry)
    if refused:
        raise InputError(f"{where}: {', '.join(refused)} cannot be used. Copy the controls from the app's address.")
    return {name: value for name, value in values.items() if name not in ("lesson", "step", "answered")}


def _parse_step(table: Any, common_controls: dict[str, Any], registry: Registry, where: str) -> Step:
    """Check and read one [[step]] of a lesson. Its own controls add to those of the whole lesson."""
    _check_keys(table, {"ask": str, "answer": str}, {"controls": str, "options": list, "reveal": str}, where)
    options = tuple(str(option) for option in table.get("options", ()))
    if len(options) > MAX_OPTIONS:
        raise InputError(f"{where} has {len(options)} options. Keep to {MAX_OPTIONS} or fewer.")
    controls = _parse_controls(table.get("controls", ""), registry, where)
    reveal = _parse_controls(table.get("reveal", ""), registry, where)
    ask = _parse_wording(table["ask"], "ask", registry, where)
    answer = _parse_wording(table["answer"], "answer", registry, where)
    return Step(common_controls | controls, ask, options, reveal, answer)


def _parse_wording(text: str, key: str, registry: Registry, where: str) -> Wording:
    """Split the text under a step's `key` at the numbers, which stand in braces."""
    one_line = " ".join(text.split())
    parts = re.split(r"\{([^{}]*)\}", one_line)
    plain_parts = parts[::2]
    in_braces = parts[1::2]
    if any("{" in part or "}" in part for part in plain_parts):
        raise InputError(f"{where}: a brace in {key} has no partner. Write each number as {{MEASURE VARIABLE}}.")

    wording: list[str | Number] = [plain_parts[0]]
    for words, text_after in zip(in_braces, plain_parts[1:], strict=True):
        measure, name, link = split_number(words, where)
        wording += [Number(measure, name, _parse_controls(link, registry, where)), text_after]
    return tuple(wording)
