"""`sebs sensitivity`, which shows how the daytime fluxes change when each input moves by its RMSE."""

from collections.abc import Sequence

from dashboard.cli.console import print_json, print_table, say
from dashboard.cli.loading import JsonReport, load_sources, start_report
from dashboard.cli.options import DataOptions
from dashboard.compute.inputs.quantities import TURBULENT
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.forcing import own_errors
from dashboard.compute.places.input_effects import Sensitivities, SensitivityRequest, default_places, sensitivities
from sebs_core.analysis import SENSITIVITY
from sebs_core.perturbation import RMSE
from sebs_core.variables import BALANCE, VARIABLES

_HEADINGS = ["Input", "RMSE", "H at -1", "H at +1", "LE at -1", "LE at +1", "Published H", "Published LE"]
_FOOTNOTE = (
    "The RMSEs of surface temperature and albedo are assumed. The published values are Table 5 of Zhong et al. (2019)."
)


def sensitivity(sources: Sequence[str], data: DataOptions, as_json: bool, own_rmse: bool) -> None:
    """Compute Table 5 of the paper at the data's default places, and print it as a table or as JSON."""
    loaded = load_sources(sources, data)
    errors = own_errors(loaded) if own_rmse else ()
    scenario = Scenario(data.scheme, own_errors=errors)
    request = SensitivityRequest(loaded, default_places(loaded), loaded.sources.inputs, None, scenario)
    found = sensitivities(request)

    if as_json:
        report = start_report(loaded, data.scheme)
        report["samples"] = found.description
        report["mean"] = found.mean.to_dict()
        report["changes"] = {name: _json_entry(found, name) for name in RMSE}
        print_json(report)
        return

    means = ", ".join(f"{VARIABLES[flux].symbol} {mean:.1f}" for flux, mean in found.mean.to_dict().items())
    title = f"Change in W/m2 with {data.scheme} over {found.description}. Means: {means}."
    print_table(title, _HEADINGS, [_table_row(found, name) for name in RMSE])
    say(_FOOTNOTE)


def _json_entry(found: Sensitivities, name: str) -> JsonReport:
    """Return one input's RMSE, and the change in each flux when the input moves down and up by that much."""
    entry: JsonReport = {"rmse": found.request.scenario.errors[name], "rmse_units": VARIABLES[name].units}
    for flux in BALANCE:
        minus, plus = found.changes.loc[name, flux].tolist()
        entry[flux] = {"minus": minus, "plus": plus}
    return entry


def _table_row(found: Sensitivities, name: str) -> list[str]:
    """Return one input's row of text: its RMSE, the computed changes, and then the published ones."""
    rmse = f"{found.request.scenario.errors[name]:.4g} {VARIABLES[name].units}"
    row = [name, rmse.removesuffix(" 1")]  # The unit of a ratio is "1", which is not worth printing.
    for flux in TURBULENT:
        row += [f"{change:+.2f}" for change in found.changes.loc[name, flux]]
    for flux in TURBULENT:
        if name in SENSITIVITY:
            minus, plus = SENSITIVITY[name][flux]
            row.append(f"{minus:+.2f} / {plus:+.2f}")
        else:
            row.append("-")
    return row
