"""A variant's switch is on whenever the scheme has its ingredient."""

import pytest

from dashboard.compute.choices import SWITCHES
from dashboard.page.sidebar.variant_switches import VariantSwitches
from dashboard.session.state import State
from sebs_core.schemes import PRESETS, VARIANTS, resolve
from tests.explorers import REGISTRY


def switched_on(switches):
    return {variant for variant, switch in switches.items() if switch.value}


@pytest.mark.parametrize("preset", PRESETS)
def test_the_switches_show_what_the_scheme_holds(preset):
    state = State(REGISTRY)
    switches = VariantSwitches(state).switches
    assert set(switches) == set(VARIANTS) - {"mean-day"}
    state.scheme = preset
    assert state.scenario.scheme == preset
    for variant, switch in switches.items():
        if switch.disabled:
            continue
        switch.value = True
        assert state.scenario.scheme == f"{preset}+{variant}"
        scheme = resolve(state.scenario.scheme)
        held = {name for name in switches if all(getattr(scheme, key) == to for key, to in VARIANTS[name].items())}
        assert switched_on(switches) == held
        switch.value = False
    assert not any(getattr(state, field) for field in SWITCHES.values())


def test_a_preset_locks_its_switches_and_gives_back_the_visitors_own():
    state = State(REGISTRY)
    switches = VariantSwitches(state).switches
    switches["storage"].value = True
    state.scheme = "constrained"
    assert switched_on(switches) == {name for name in switches if switches[name].disabled}
    assert switched_on(switches) == set(switches) - {"ndvi-height"}
    state.scheme = "ge2019"
    assert switched_on(switches) == {"storage"}
