"""What each plot draws: its values, units, limits and labels. The expected values come from the solver itself."""

import numpy as np
import pandas as pd
import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.compute.places import point_clouds
from dashboard.figures import contents
from data_catalog import open_dataset
from sebs_core import solve
from sebs_core.perturbation import RMSE
from sebs_core.variables import BALANCE, VARIABLES
from tests.explorers import figure_at
from tests.samples import tower_table, write_tower

TWO_PM_IN_BEIJING = "2008-07-15T06:00"
HEAT = "Sensible heat, H"


@pytest.fixture(scope="module")
def plateau():
    return open_dataset("plateau-simulated", start=TWO_PM_IN_BEIJING, end=TWO_PM_IN_BEIJING).isel(time=0).compute()


@pytest.fixture(scope="module")
def meadow(tmp_path_factory):
    """Forty days at one tower: its registry, its inputs, and its fluxes beside its observations by local time."""
    path = write_tower(tmp_path_factory.mktemp("meadow"), tower_table(days=40))
    inputs = open_dataset(path)
    rows = solve(inputs)[list(BALANCE)].assign(observed=inputs["observed_sensible_heat"]).to_dataframe()
    return Registry([str(path)]), inputs, rows.set_axis(rows.index - pd.Timedelta(hours=7))


def finite(values):
    values = np.asarray(values, float)
    return values[np.isfinite(values)]


def test_the_map_draws_the_solvers_cells_in_their_places(plateau):
    _, figure, plots = figure_at("box=80,30,85,33&place=31.05,91.05", contents.MAP)
    plot = plots["map"]
    np.testing.assert_allclose(plot["Map"]["image"][0], solve(plateau)["sensible_heat"], atol=0.01)
    assert plot.extent("Map") == plot.extent("Hillshade") == pytest.approx((73, 25, 105, 40))
    title, (low, high) = plot.colour_bar
    assert (title, low < 0, 200 < high < 400) == ("H (W/m²)", True, True)
    assert (set(plot["Chosen"]["lat"]), set(plot["Chosen"]["lon"])) == ({31.05}, {91.05})
    assert [plot["Box"][side][0] for side in ("left", "bottom", "right", "top")] == [80, 30, 85, 33]
    assert list(plot["Stations"]["station"]) == list(plateau["station"].values)
    np.testing.assert_allclose(plot["Stations"]["lat"], plateau["station_lat"])
    assert 25 < np.nanmean(plot["Plateau"]["ys"][0]) < 40
    assert f"{HEAT} (simulated)" in figure.above


def test_a_map_is_in_the_unit_that_people_read_and_can_mask_the_lowlands(plateau):
    plot = figure_at("variable=specific_humidity&mask_lowlands=true", contents.MAP)[2]["map"]
    expected = 1000 * plateau["specific_humidity"].where(plateau["elevation"] >= 2500)
    np.testing.assert_allclose(plot["Map"]["image"][0], expected, rtol=1e-5)
    assert plot.colour_bar[0].endswith("(g/kg)")


def test_the_map_of_a_change_diverges_from_zero(plateau):
    plot = figure_at("view=sensitivity&wind_speed=1", contents.CHANGE_MAP)[2]["map"]
    windier = solve(plateau, perturbation={"wind_speed": RMSE["wind_speed"]})["sensible_heat"]
    np.testing.assert_allclose(plot["Map"]["image"][0], windier - solve(plateau)["sensible_heat"], atol=0.01)
    title, (low, high) = plot.colour_bar
    assert (title, low) == ("ΔH (W/m²)", -high)
    assert len(set(plot["Chosen"]["lat"])) == 3


def test_the_panel_of_hours_has_each_hours_map_under_its_label(plateau):
    plot = figure_at("by_hour=true", contents.MAP)[2]["hours"]
    hours, mosaic = plot["Hours"], plot["Map"]["image"][0]
    assert list(hours["hour"]) == [f"{hour:02d}:00" for hour in range(24)]
    _, _, columns, rows = plot.extent("Map")
    tall, wide = int(mosaic.shape[0] / rows), int(mosaic.shape[1] / columns)
    row, column = int(hours["lat"][14]), int(hours["lon"][14])
    tile = mosaic[row * tall : (row + 1) * tall, column * wide : (column + 1) * wide]
    assert np.nanmean(tile) == pytest.approx(float(solve(plateau)["sensible_heat"].mean()), rel=0.02)


def test_the_marked_cell_has_its_day_and_its_balance(plateau):
    plots = figure_at("place=31.05,91.05", contents.CELL_DAY)[2]
    cell = solve(plateau.sel(lat=31.05, lon=91.05, method="nearest"))
    for name in BALANCE:
        line = plots["lines"][VARIABLES[name].label]
        assert dict(zip(line["hour"], line[name], strict=True))[14] == pytest.approx(float(cell[name]), abs=0.01)
    assert (plots["lines"].labels, plots["lines"].xlim) == (("Hour, Beijing time (UTC+8)", "W/m²"), (0, 24))
    bars = dict(zip(plots["bars"]["Balance"]["flux"], plots["bars"]["Balance"]["value"], strict=True))
    assert bars == pytest.approx({VARIABLES[name].symbol: float(cell[name]) for name in BALANCE}, abs=0.01)
    assert plots["bars"].xlim[0] <= 0 < bars["Rn"] < plots["bars"].xlim[1]
    assert f" {bars['H']:.0f}" in plots["bars"]["Values"]["text"]


def test_monthly_cycles_are_mean_days_in_local_time_with_the_tower_and_a_band(meadow):
    registry, _, rows = meadow
    plots = figure_at("view=diurnal&bands=true&date=2020-07-15", contents.DIURNAL, registry)[2]
    plot, noon = plots["cycles", "sensible_heat"], rows[(rows.index.month == 7) & (rows.index.hour == 12)]
    at = int(np.flatnonzero(np.isclose(plot["SEBS"]["x"], 7 + 12.5 / 24))[0])
    assert plot["SEBS"]["sensible_heat"][at] == pytest.approx(noon["sensible_heat"].mean(), abs=0.01)
    assert plot["Observed"]["observed_sensible_heat"][at] == pytest.approx(noon["observed"].mean(), abs=0.01)
    assert finite(plot["Band"]["y"]).max() > finite(plot["SEBS"]["sensible_heat"]).max() + 10
    assert list(plot["Chosen months"]["x0"]) == [7]
    assert (plot.labels[1], plot.xlim) == ("H (W/m²)", (7, 9))
    assert plot.ylim[0] < 0 < finite(plot["Band"]["y"]).max() < plot.ylim[1]
    assert plots["cycles", "ground_heat"].labels[0].endswith("UTC−7")


def test_the_whole_band_lies_around_that_of_the_inputs_and_the_legend_tells_them_apart(meadow):
    _, figure, plots = figure_at("view=diurnal&bands=true&shade=true", contents.DIURNAL, meadow[0])
    plot = plots["cycles", "ground_heat"]
    inner, outer = finite(plot["Band"]["y"]), finite(plot["Whole band"]["y"])
    assert plot.ylim[0] < outer.min() < inner.min()
    assert plot.ylim[1] > outer.max() > inner.max() + 10
    assert not list(plots["cycles", "net_radiation"].figure.select({"name": "Whole band"}))
    for words in ("Inner band: the inputs", "Outer band: with the scheme", "taken as that of zhong2019"):
        assert words in figure.below
    assert "this one among them" not in figure.below


def test_the_heat_map_has_a_column_for_each_day_and_a_row_for_each_hour(meadow):
    registry, _, rows = meadow
    plots = figure_at("view=diurnal&chart=heatmap", contents.DIURNAL, registry)[2]
    for role, column in (("sebs", "sensible_heat"), ("observed", "observed")):
        plot = plots["heatmap", role]
        image = plot["Hours"]["image"][0]
        assert image.shape == (24, 40)
        np.testing.assert_allclose(image[:, 3], rows.loc["2020-07-04", column].resample("h").mean(), atol=0.01)
        assert (plot.ylim, plot.labels[1], plot.colour_bar[0]) == ((0, 24), "Hour, UTC−7", "H (W/m²)")
        assert pd.Timestamp(plot.xlim[0]) == pd.Timestamp("2020-07-01")
    assert plots["heatmap", "sebs"].colour_bar == plots["heatmap", "observed"].colour_bar


def test_the_seasonal_course_is_each_months_mean(meadow):
    registry, _, rows = meadow
    plot = figure_at("view=diurnal&chart=course", contents.DIURNAL, registry)[2]["course", "sensible_heat"]
    months = rows.groupby(rows.index.month)[["sensible_heat", "observed"]].mean()
    np.testing.assert_allclose(plot["SEBS"]["sebs"][6:8], months["sensible_heat"], atol=0.01)
    np.testing.assert_allclose(finite(plot["Observed"]["observed"]), months["observed"], atol=0.01)
    assert (plot.title, plot.labels[1]) == (HEAT, "W/m²")


def test_a_few_samples_are_dots_with_their_station_and_time(meadow):
    registry, _, rows = meadow
    plot = figure_at("view=stations&daytime=day", contents.SCATTER, registry)[2]["sensible_heat", "sebs"]
    dots = pd.DataFrame(dict(plot["Samples"]))
    expected = rows.loc[pd.to_datetime(dots["time"]) - pd.Timedelta(hours=7)]
    assert 900 < len(dots) < point_clouds.MAX_DOTS
    np.testing.assert_allclose(dots[["observed", "model"]], expected[["observed", "sensible_heat"]], atol=0.01)
    assert not finite(plot["Density"]["image"][0]).size
    rmse = np.sqrt(((dots["model"] - dots["observed"]) ** 2).mean())
    assert plot["Scores"]["text"][0].startswith(f"RMSE {rmse:.1f}\n")
    assert (plot.title, plot.labels) == (HEAT, ("Tower (W/m²)", "SEBS (W/m²)"))
    assert plot.xlim == plot.ylim
    (line,) = [each for each in plot.figure.center if hasattr(each, "gradient")]
    assert (line.gradient, line.y_intercept) == (1, 0)


@pytest.mark.parametrize(("tower", "samples"), [("without gaps", 365 * 48), ("US-SRM", 14_810)])
def test_every_half_hour_of_a_towers_year_is_in_its_scatterplot(tower, samples, request, tmp_path):
    if tower == "without gaps":
        path = write_tower(tmp_path, tower_table(days=365))
    else:
        path = request.getfixturevalue("data") / "towers" / f"{tower}.csv"
    inputs = open_dataset(path)
    pairs = pd.DataFrame({"x": inputs["observed_sensible_heat"], "y": solve(inputs)["sensible_heat"]}).dropna()
    link = "view=stations&scatter=sensible_heat&quality=all"
    plot = figure_at(link, contents.SCATTER, Registry([str(path)]))[2]["sensible_heat", "sebs"]
    counts = np.nan_to_num(plot["Density"]["image"][0])
    assert counts.sum() == len(pairs) == samples
    assert plot["Scores"]["text"][0].endswith(f"N {len(pairs):,}")

    left, bottom, right, top = plot.extent("Density")
    centres = (np.arange(len(counts)) + 0.5) / len(counts)
    mean_x = np.average(left + (right - left) * centres, weights=counts.sum(axis=0))
    mean_y = np.average(bottom + (top - bottom) * centres, weights=counts.sum(axis=1))
    assert (mean_x, mean_y) == pytest.approx(tuple(pairs.mean()), abs=(right - left) / len(counts) / 2)


def test_the_months_of_the_samples_have_the_tower_sebs_and_the_reference():
    scored, _, plots = figure_at("view=stations", contents.STATION_SCORES)
    pairs = scored.comparison.pairs["latent_heat"]
    july, plot = pairs[pairs.index.month == 7], plots["course", "latent_heat"]
    for layer, column in (("SEBS", "sebs"), ("Observed", "observed"), ("Reference", "reference")):
        assert plot[layer][column][6] == pytest.approx(july[column].mean())


def test_the_taylor_diagram_places_a_scheme_by_its_spread_and_correlation(meadow):
    registry, _, rows = meadow
    link = "view=stations&scorecard=true&scatter=sensible_heat"
    dots = figure_at(link, contents.SCORECARD, registry)[2]["taylor"]["Schemes"]
    at = list(dots["name"]).index("zhong2019 at Meadow")
    radius = np.hypot(dots["x"][at], dots["y"][at])
    assert radius == pytest.approx(rows["sensible_heat"].std() / rows["observed"].std(), rel=1e-3)
    assert dots["x"][at] / radius == pytest.approx(rows["sensible_heat"].corr(rows["observed"]), abs=1e-3)


def daytime_change(inputs, name, rmses):
    by_day = inputs.isel(time=inputs["shortwave_down"] > 50)
    moved = solve(by_day, perturbation={name: rmses * RMSE[name]})
    return float((moved["sensible_heat"] - solve(by_day)["sensible_heat"]).mean())


def test_the_tornado_ranks_the_inputs_by_their_effect(meadow):
    registry, inputs, _ = meadow
    plot = figure_at("view=sensitivity", contents.TORNADO, registry)[2]["tornado"]
    for layer, sign in (("+1 RMSE", 1), ("−1 RMSE", -1)):
        bars = dict(zip(plot[layer]["input"], plot[layer]["change"], strict=True))
        assert bars["Wind speed"] == pytest.approx(daytime_change(inputs, "wind_speed", sign), abs=0.01)
    largest = np.fmax(np.abs(plot["+1 RMSE"]["change"]), np.abs(plot["−1 RMSE"]["change"]))
    assert list(plot.figure.y_range.factors) == list(np.array(plot["+1 RMSE"]["input"])[np.argsort(largest)])
    assert (plot.labels[0], plot.xlim[0]) == ("Change in H (W/m²)", -plot.xlim[1])
    assert plot.xlim[1] > largest.max()


def test_a_response_curve_has_a_dot_at_its_slider(meadow):
    registry, inputs, _ = meadow
    plot = figure_at("view=sensitivity&shortwave_down=1.5", contents.RESPONSES, registry)[2]["responses"]
    curve, dots = plot[HEAT], plot[f"{HEAT} now"]
    assert curve["x"][0] == -2
    assert curve["sensible_heat"][0] == pytest.approx(daytime_change(inputs, "shortwave_down", -2), abs=0.05)
    assert dots["x"][0] == 1.5
    assert dots["sensible_heat"][0] == pytest.approx(daytime_change(inputs, "shortwave_down", 1.5), abs=0.05)
    assert plot.labels == ("Error in the input (RMSEs)", "Change (W/m²)")


def test_towers_show_the_change_through_the_day(meadow):
    registry, inputs, rows = meadow
    plot = figure_at("view=sensitivity&air_temperature=1", contents.HOURLY_CHANGE, registry)[2]["hours"]
    change = solve(inputs, perturbation={"air_temperature": 2.08})["sensible_heat"].values - rows["sensible_heat"]
    np.testing.assert_allclose(plot[HEAT]["sensible_heat"], change.groupby(rows.index.hour).mean(), atol=0.01)
    assert plot.labels == ("Hour, UTC−7", "Change (W/m²)")


@pytest.mark.parametrize(("case", "upward"), [("plateau-noon", "-+-+-++-"), ("clear-night", "00-++-0+")])
def test_arrows_are_to_scale_and_point_where_the_energy_goes(case, upward):
    found, _, plots = figure_at(f"view=cell&case={case}", contents.CELL)
    arrows = plots["arrows"]["Arrows"]
    rises = np.array([np.ravel(outline)[3] - np.ravel(outline)[0] for outline in arrows["ys"]])
    assert np.abs(rises[4:]) == pytest.approx([abs(getattr(found.trace.fluxes, name)) for name in BALANCE])
    assert "".join("0" if abs(rise) < 0.5 else "+" if rise > 0 else "-" for rise in rises) == upward
    assert plots["arrows"].ylim[1] > np.abs(rises).max()
    assert plots["arrows"].labels[1] == "W/m²"


def test_the_profiles_the_iteration_and_the_limits_of_a_cell():
    found, _, plots = figure_at("view=cell&case=plateau-noon", contents.CELL)
    heat, terms = float(found.trace.fluxes.sensible_heat), found.trace.terms
    wind, temperature = plots["Wind"]["Profile"], plots["Temperature"]["Profile"]
    assert (wind["actual"][0], wind["actual"][-1]) == pytest.approx((0, 4))
    assert wind["height"][-1] == pytest.approx(10, abs=0.05)
    assert (temperature["actual"][0], temperature["actual"][-1]) == pytest.approx((305, 281), abs=0.05)
    assert plots["Wind"].labels == ("m/s", "Height above d0 (m)")
    assert plots["Wind"].ylim[0] < wind["height"][0] < 10 < plots["Wind"].ylim[1]

    steps = plots["iteration"]["Iteration"]["heat"]
    assert steps[0] < steps[-1] == pytest.approx(heat, rel=0.01)
    assert list(plots["limits"]["Limits"]["x"]) == pytest.approx([terms.wet_sensible, terms.available, heat, heat])
    assert f"H = {heat:.0f}" in plots["limits"]["Values"]["text"]


def test_the_maps_of_spread_and_of_the_leading_input():
    link = "dataset=valley-simulated&view=uncertainty"
    found, _, plots = figure_at(link, contents.SPREAD)
    assert np.nanmean(plots["map"]["Map"]["image"][0]) == pytest.approx(float(found.maps["spread"].mean()), rel=0.02)
    assert plots["map"].colour_bar == ("Spread of H (W/m²)", (0, 100))

    plot = figure_at(f"{link}&leading_input=true", contents.SPREAD)[2]["map"]
    classes, counts = np.unique(finite(plot["Map"]["image"][0]), return_counts=True)
    assert list(RMSE)[int(classes[counts.argmax()])] == found.shares.idxmax()
    assert plot.colour_bar[1] == (-0.5, len(RMSE) - 0.5)


def test_the_trend_map_and_the_series_show_the_imposed_dimming():
    link = "dataset=plateau-decade-simulated&view=trends&variable=shortwave_down&place=30.25,100.25"
    found, _, plots = figure_at(link, contents.TREND_MAP)
    image = plots["map"]["Map"]["image"][0]
    assert (image[:, 0].mean(), image[:, -1].mean()) == pytest.approx((0, -12), abs=1)
    assert plots["map"].colour_bar[0] == "ΔSW↓ (W/m² per decade)"
    assert len(plots["map"]["Significant"]["lon"]) == found.fields["significant"].sum() > 0

    plots = figure_at(link, contents.TREND_SERIES)[2]
    cell = open_dataset("plateau-decade-simulated")["shortwave_down"].sel(lat=30.25, lon=100.25)
    np.testing.assert_allclose(plots["means"]["Series"]["value"], cell, rtol=1e-5)
    line = plots["anomalies"]["Trend"]["line"]
    assert line[-1] - line[0] == pytest.approx(-10, abs=2)
    assert plots["anomalies"].labels[1] == "Anomaly (W/m²)"


def test_flat_and_sloped_ground_share_their_colours_and_their_zoom():
    pair, _, plots = figure_at("dataset=valley-simulated&view=terrain", contents.TERRAIN)
    flat, sloped = (plots[side]["Map"]["image"][0] for side in ("flat", "sloped"))
    assert np.nanmean(sloped) == pytest.approx(float(pair.maps["sloped"].mean()), rel=0.02)
    assert np.nanstd(sloped) > 5 * np.nanstd(flat) > 0
    assert plots["flat"].colour_bar == plots["sloped"].colour_bar == ("SW↓ (W/m²)", pytest.approx(pair.limits))
    assert plots["flat"].figure.x_range is plots["sloped"].figure.x_range
