"""A visitor is told what to expect of the paper's preset, and takes the offer of the constrained one."""

from playwright.sync_api import expect

WHERE_THE_MAP_IS = "(({x, y, width, height}) => [x, y, width, height])(plot.el.getBoundingClientRect())"


def test_one_click_leads_from_monthly_means_to_the_constrained_scheme(visit):
    student = visit("dataset=plateau-decade-simulated&variable=ground_heat")
    line = student.see("On monthly means, zhong2019 gives too little H")
    expect(line).to_be_in_viewport(ratio=1)
    assert student.mean("Map", "image") > 5
    assert not student.barriers()
    student.pixel(30, 90)
    before = student.on_map(WHERE_THE_MAP_IS)

    student.press("Use constrained")
    student.see("SEBS, constrained")
    line.wait_for(state="hidden")
    student.see("Rn = H + LE + G0 + S")
    assert abs(student.mean("Map", "image")) < 0.01
    assert student.on_map(WHERE_THE_MAP_IS) == before

    student.see("Variants of the scheme").click()
    ceiling = student.page.get_by_label("A ceiling on LE over dry land")
    expect(ceiling).to_be_checked()
    expect(ceiling).to_be_disabled()
    student.choose("Scheme", "zhong2019")
    expect(ceiling).not_to_be_checked()
    ceiling.click()
    student.see("SEBS, zhong2019+ceiling")
    assert "ceiling=true" in student.page.url


def test_the_line_is_in_sight_under_a_map_that_fills_the_window(visit):
    student = visit("dataset=plateau-decade-simulated", size=(1366, 500))
    student.settled()
    expect(student.see("On monthly means")).to_be_in_viewport(ratio=0.9)
