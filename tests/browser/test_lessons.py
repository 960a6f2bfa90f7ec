import re

from dashboard.compute.inputs.registry import Registry
from dashboard.lessons.files import read_lessons


def test_every_lesson_can_be_walked(visit):
    student = visit("lesson=monsoon&step=2")
    student.see("Latent heat, LE (simulated)")
    student.see("Where will it be greatest in August?")
    assert not student.barriers()
    strip = student.page.locator(".lesson")

    def read(wording):
        """The step's words, with a number in each gap."""
        pattern = "".join(re.escape(part) if isinstance(part, str) else r"[−+]?\d.*?" for part in wording)
        strip.filter(has_text=re.compile(pattern.replace("\\ ", " "))).wait_for()

    for lesson in read_lessons(Registry())[0].values():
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
