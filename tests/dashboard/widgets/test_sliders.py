"""Sliders pass on the visitor's moves, and show what the state holds."""

from dashboard.page.sidebar.error_sliders import ErrorSliders
from dashboard.session.state import State
from dashboard.widgets.sliders import Slider
from tests.explorers import REGISTRY


def test_a_move_reaches_the_state_and_a_reset_reaches_the_slider():
    state = State(REGISTRY)
    errors = ErrorSliders(state, ["wind_speed", "air_temperature"])
    sliders = errors.__panel__()
    sliders._handle_msg({"name": "air_temperature", "value": 7, "count": 3})
    assert (state.air_temperature, state.wind_speed, sliders.moves_seen) == (2, 0, 3)
    assert Slider(*sliders.rows[1])[1:3] == ("Air temperature: +2.0 RMSE = +4.16 K", 2)

    state.reset_sliders()
    assert Slider(*sliders.rows[1])[1:3] == ("Air temperature: 0 (1 RMSE = 2.08 K)", 0)
