import xarray as xr

from sebs_core.assumptions import assumptions_of, warning, with_assumptions


def test_assumptions_keep_their_order_and_are_recorded_once():
    dataset = with_assumptions(xr.Dataset(), "The sky is clear.", warning("The tower is far away."))
    dataset = with_assumptions(dataset, "The sky is clear.")
    assert assumptions_of(dataset) == ["The sky is clear.", "Warning: The tower is far away."]
