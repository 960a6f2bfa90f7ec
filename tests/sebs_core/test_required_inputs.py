from sebs_core.required_inputs import inputs_to_add, missing_input_lines, missing_input_message
from tests.cells import base_cell


def test_under_a_clear_sky_only_the_air_is_asked_for():
    inputs = base_cell(shortwave_down=None, air_temperature=None)
    assert list(inputs_to_add(inputs)) == ["shortwave_down", "air_temperature"]
    assert list(inputs_to_add(inputs.assign_attrs(clear_sky="true"))) == ["air_temperature"]


def test_two_missing_heights_are_asked_for_as_one():
    assert list(inputs_to_add(base_cell(wind_height=None, temperature_height=None))) == ["measurement_height"]


def test_hints_give_the_providers_name_and_the_remedy():
    inputs = base_cell(albedo=None)
    hints = {"known_as": '{"albedo": "fal"}', "scene": "true"}
    assert missing_input_lines(inputs.assign_attrs(hints))[0].startswith("albedo (fal): ")
    assert "a station's file" in missing_input_message(inputs.assign_attrs(hints))
    assert "a station's file" not in missing_input_message(inputs)
