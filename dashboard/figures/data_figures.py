"""What was read from the files, and Table 3 of the paper: the errors in the forcing."""

from dashboard.compute.inputs.selection import short_title
from dashboard.compute.inputs.source_reports import Reading
from dashboard.compute.places.forcing import ForcingErrors
from dashboard.figures.parts.figure import Figure, marked_title
from dashboard.figures.parts.markup import Markup, caption, join_markup, table, tag
from dashboard.plots.labels import number, with_unit
from data_catalog.inspection import Report
from sebs_core.perturbation import RMSE
from sebs_core.variables import VARIABLES

_TABLE_CAPTION = (
    "Errors are the grid minus the towers, at the grid's step, as in Table 3 of Zhong et al. (2019). Differences of "
    "elevation and sensor height count as error."
)
_BY_CONSTRUCTION = (
    "The simulated towers were made to differ from the grid by the published errors. So the two columns agree by "
    "construction, and confirm nothing."
)
_NEED_ATTENTION = ("Lacking", "Warnings")


def forcing_figure(errors: ForcingErrors) -> Figure:
    """Return the table of the grid's errors against the towers, beside the published ones."""
    rows = []
    for name, scores in errors.scores.items():
        variable = VARIABLES[name]
        rows.append(
            [
                with_unit(short_title(name), variable.shown_in),
                number(scores.rmse * variable.scale, 2),
                number(scores.bias * variable.scale, 2),
                number(scores.r, 2),
                f"{scores.n:,}",
                number(RMSE[name] * variable.scale, 2),
            ]
        )
    computed = marked_title("Computed here", errors.request.loaded)
    groups = [("", [""]), (computed, ["RMSE", "Bias", "R", "N"]), ("Published", ["RMSE"])]
    title = tag("div", "Errors in the forcing", class_="title")
    words = f"{_BY_CONSTRUCTION} {_TABLE_CAPTION}" if errors.request.loaded.sources.simulated else _TABLE_CAPTION
    return Figure(join_markup(title, table(groups, rows), caption(words)))


def reading_figure(reading: Reading) -> Figure:
    """Return a fold for each part of the data. The first is open, and so is any that needs attention."""
    loaded = reading.request.loaded
    title = tag("div", f"What was read: {loaded.title}", class_="title")
    folds = (_fold(report, is_first=index == 0) for index, report in enumerate(reading.reports))
    credit = tag("p", loaded.credit, class_="caption")
    return Figure(join_markup(title, *folds, credit))


def _fold(report: Report, is_first: bool) -> Markup:
    """Write what was read from one part of the data, as a fold that opens on a click."""
    remarks = dict(report.remarks)
    converted = [f"{name} ← {origin}" for name, origin in report.read.items() if origin]
    others = [name for name, origin in report.read.items() if not origin]
    if converted:
        remarks["Recognised, and converted to SI"] = converted
    if others:
        remarks["Derived or given" if converted else "Holds"] = [", ".join(others)]

    file_format = f" · {report.format}" if report.format else ""
    summary = tag("summary", tag("b", report.name), file_format, tag("div", report.extent, class_="muted"))
    lists = [_titled_list(title, lines) for title, lines in remarks.items()]
    if is_first or any(title in remarks for title in _NEED_ATTENTION):
        return tag("details", summary, *lists, open="")
    return tag("details", summary, *lists)


def _titled_list(title: str, lines: list[str]) -> Markup:
    items = tag("ul", *(tag("li", line) for line in lines))
    return tag("div", tag("b", title), items, class_="warning" if title in _NEED_ATTENTION else "")
