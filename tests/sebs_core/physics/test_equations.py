import numpy as np
import pytest

from sebs_core.physics import air, radiation, roughness, stability


@pytest.mark.parametrize(
    ("zeta", "momentum", "heat"),
    [(-0.1, 0.2276, 0.4925), (-1, 1.0110, 1.6851), (-100, 1.7999, 5.6940), (1, -4.2839, -4.4356), (0, 0, 0)],
)
def test_brutsaert_and_beljaars_holtslag_check_values(zeta, momentum, heat):
    assert stability.psi_momentum(zeta, False) == pytest.approx(momentum, abs=1e-4)
    assert stability.psi_heat(zeta, False) == pytest.approx(heat, abs=1e-4)


def test_paulson_is_the_integral_of_businger_dyer():
    zeta = np.linspace(-1e-9, -2, 200_001)
    for psi, exponent in [(stability.paulson_momentum, -0.25), (stability.paulson_heat, -0.5)]:
        assert psi(-2.0) == pytest.approx(np.trapezoid((1 - (1 - 16 * zeta) ** exponent) / zeta, zeta), abs=1e-5)


@pytest.mark.parametrize("joint", [0.5, 10])
def test_ge_stable_form_is_continuous(joint):
    assert stability.ge_stable(joint - 1e-9) == pytest.approx(stability.ge_stable(joint), abs=2e-3)


def test_massman_at_unit_leaf_area():
    friction = roughness.canopy_friction(1.0)
    extinction = roughness.wind_extinction(1.0, friction)
    displacement = roughness.displacement_height(1.0, extinction)
    z0m = roughness.momentum_roughness(1.0, displacement, friction)
    assert (friction, extinction, displacement, z0m) == pytest.approx((0.3071, 1.0602, 0.5850, 0.1128), abs=1e-4)
    assert roughness.kb_canopy(friction, extinction) == pytest.approx(15.83, abs=0.01)


def test_air_against_the_tables_of_fao_56():
    assert air.saturation_vapour_pressure(298.15) == pytest.approx(3168, rel=0.002)
    assert air.saturation_slope(298.15) == pytest.approx(189, rel=0.005)
    assert air.vaporisation_heat(293.15) == pytest.approx(2.45e6, rel=0.002)
    assert air.psychrometric_constant(293.15, 0.005, 81.8e3) == pytest.approx(54, rel=0.01)


def test_surface_temperature_inverts_upward_longwave():
    assert radiation.radiometric_temperature(radiation.longwave_up(301.5, 0.95, 280), 0.95, 280) == pytest.approx(301.5)
