"""What each built-in answer claims holds for its computed numbers, and a lecturer's file is read or explained."""

import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.lessons import numbers
from dashboard.lessons.files import read_lesson, read_lessons
from sebs_core import InputError

REGISTRY = Registry()
# For each step, on the numbers of its question and then its answer, in order.
CLAIMS = {
    "day": [
        lambda net, ground, sensible: net < ground < 5 * sensible < 0,
        lambda east, west: east > 30 and west < 0,
        lambda net, sensible, latent, ground: sensible > max(latent, ground),
    ],
    "monsoon": [
        lambda april, august, net, later: august < 0.8 * april and abs(later / net - 1) < 0.05,
        lambda april, south_east, north_west, before, after: south_east > 1.5 * north_west and before > 1 > after,
        None,
    ],
    "errors": [
        lambda mean, change, excess, latent: change < -0.1 * mean and latent == pytest.approx(-change, abs=1),
        lambda change: abs(change) < 3,
        lambda latent, sensible: latent > 5 * abs(sensible),
    ],
    "cloud": [
        lambda july, january: july < 0.5 and july < january,
        lambda every, clear: clear > 1.1 * every,
        lambda latent, all_latent, sensible, all_sensible: latent - all_latent > sensible - all_sensible > 0,
    ],
    "disagreement": [
        lambda grid, tower: 5 < tower < 0.7 * grid,
        lambda raw, closure, corrected: closure < 0.95 and corrected < raw,
        lambda mean, difference: abs(difference) > 0.1 * mean,
    ],
    "ground": [
        lambda net, tower: tower < net - 0.5,
        lambda peak, morning, seen, evening, seen_later: (
            abs(peak - 13.67) < 0.5 and morning < seen and evening > seen_later
        ),
        lambda sebs, tower: sebs > tower,
        lambda tower, classic, clock, *peaks: abs(clock) < 2 < abs(classic - tower),
    ],
    "towers": [
        lambda gravel_h, gravel_le, meadow_le, meadow_h, meadow_net, gravel_net: (
            gravel_h > 3 * gravel_le and meadow_le > 2 * meadow_h and meadow_net == pytest.approx(gravel_net, rel=0.1)
        ),
        lambda meadow_may, meadow_august, may_h, august_h, august_le, november_le: (
            meadow_august == pytest.approx(meadow_may, rel=0.1)
            and august_h == pytest.approx(may_h / 2, rel=0.15)
            and august_le > august_h > 4 * november_le
        ),
        lambda closure, sebs, tower: closure < 0.85 and sebs > 1.1 * tower,
        lambda rmse_h, bias_h, rmse_le, bias_le: rmse_le > 1.5 * rmse_h and bias_le > 2 * abs(bias_h),
        lambda tower_le, sebs_le, sebs_h, tower_h, ground: (
            sebs_le > 4 * tower_le and 0 < tower_h - sebs_h < (sebs_le - tower_le) / 4 and ground > 0
        ),
    ],
    "desert": [
        lambda gldas, sebs, millimetres: sebs > 5 * gldas and millimetres > 200,
        lambda excess, gldas, sebs: 0 < excess < 3 and sebs < gldas / 3,
        lambda ground, latent, more_latent, no_ground: more_latent > latent + 10 and abs(no_ground) < 0.1 < ground,
        lambda sensible, gldas, latent: sensible == pytest.approx(gldas, rel=0.3) and latent < 10,
        lambda bare, field, dried, kept, field_excess, bare_excess: (
            dried < bare / 3 and kept > 0.75 * field and field_excess < bare_excess / 3
        ),
    ],
}
OWN = """title = "Mine"
[[step]]
controls = "http://localhost:5006/app?hour=9&place=Nam+Co+(simulated)&theme=dark"
ask = "H is {place sensible_heat}. <b>And</b> later?"
reveal = "hour=15"
answer = "It is {place sensible_heat}."
"""


@pytest.mark.parametrize("key", CLAIMS)
def test_the_numbers_bear_out_the_answers(key, request):
    if key in ("towers", "desert"):
        request.getfixturevalue("data")
    lessons, problems = read_lessons(REGISTRY)
    assert (list(lessons), problems) == (list(CLAIMS), [])
    for step, claim in zip(lessons[key].steps, CLAIMS[key], strict=True):
        values = [
            numbers.value_of(part, step.choices(answered), REGISTRY)
            for answered, wording in [(False, step.ask), (True, step.answer)]
            for part in wording
            if not isinstance(part, str)
        ]
        assert claim(*values) if claim else not values, (step.answer, values)


def test_reading_the_lessons_opens_no_data(monkeypatch):
    monkeypatch.setattr(Registry, "open", lambda _, key: pytest.fail(f"{key} was opened"))
    assert list(read_lessons(Registry())[0]) == list(CLAIMS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturers_folder_adds_lessons_and_a_broken_one_harms_no_other(tmp_path, monkeypatch, encoding):
    (tmp_path / "7-mine.toml").write_text(OWN, encoding, newline="\r\n")
    (tmp_path / "broken.toml").write_text("title = Mine")
    monkeypatch.setenv("SEBS_LESSONS", str(tmp_path))
    lessons, (problem,) = read_lessons(REGISTRY)
    assert lessons["mine"].steps[0].choices(True) == {"hour": 15, "place": "Nam Co (simulated)"}
    assert "broken.toml is not valid TOML" in problem
    assert "day" in lessons


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("hour=15", "hour=25", "step 1: hour=25 cannot be used"),
        ("It is {place", "It is {guess", "is not a number"),
        ("It is {place sensible_heat", "It is {place heat", "needs a variable"),
        ("It is {place sensible_heat}", "It is {place sensible_heat", "brace"),
        ("reveal", "revael", "'revael' is not known"),
        ('title = "Mine"', "", "has no title"),
        ('title = "Mine"', 'format = 2\ntitle = "Mine"', "Upgrade"),
        ("[[step]]", "[step]", "[[step]]"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(tmp_path, old, new, cause):
    (path := tmp_path / "mine.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=r"mine\.toml") as raised:
        read_lesson(path, REGISTRY)
    assert cause in str(raised.value)


def test_a_code_page_is_not_guessed(tmp_path):
    (path := tmp_path / "mine.toml").write_text(OWN.replace("Mine", "感热"), "gbk")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read_lesson(path, REGISTRY)
    path.write_text(OWN.replace("Mine", "感热"), "utf-16", newline="\r\n")
    assert read_lesson(path, REGISTRY).title == "感热"
