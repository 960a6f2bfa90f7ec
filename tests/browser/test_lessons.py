import re

import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.lessons.files import read_lessons
from data_catalog.catalog import ENTRIES, are_on_disk

ON_REAL_DATA = {"towers": ["tibet-towers-2007"], "desert": ["gldas-2022", "landsat-sudan"]}


def walk(student, lesson):
    strip = student.page.locator(".lesson")

    def read(wording):
        """The step's words, with a number in each gap."""
        pattern = "".join(re.escape(part) if isinstance(part, str) else r"[−+]?\d.*?" for part in wording)
        strip.filter(has_text=re.compile(pattern.replace("\\ ", " "))).wait_for()

    student.press("Lessons")
    student.page.get_by_role("menuitem", name=lesson.title).click()
    for step in lesson.steps:
        read(step.ask)
        student.press(step.options[-1])
        read(step.answer)
        assert f"you predicted: {step.options[-1]}" in strip.inner_text()
        student.settled()
        student.press("Finish" if step is lesson.steps[-1] else "Next")
    strip.wait_for(state="hidden")
    assert not student.page.get_by_role("alert").count()


def test_every_lesson_on_simulated_data_can_be_walked(visit):
    student = visit("lesson=monsoon&step=2")
    student.see("Latent heat, LE (simulated)")
    student.see("Where will it be greatest in August?")
    assert not student.barriers()
    for name, lesson in read_lessons(Registry())[0].items():
        if name not in ON_REAL_DATA:
            walk(student, lesson)


@pytest.mark.parametrize("name", ON_REAL_DATA)
def test_a_lesson_on_real_data_can_be_walked(visit, name):
    if not all(are_on_disk(ENTRIES[key].files) for key in ON_REAL_DATA[name]):
        pytest.skip("the lesson's files are absent: run `python -m tests.fetch_data`")
    student = visit()
    student.settled()
    walk(student, read_lessons(Registry())[0][name])
