"""One flux through the months of the year, which two views show."""

from collections.abc import Hashable
from functools import partial

import pandas as pd

from dashboard.figures.parts.figure import Refill, Subplot, one_column_of, shape_of, span_of
from dashboard.plots import style, time_charts


def course_subplot(flux: str, months: pd.DataFrame, subject: Hashable, columns: int, height: int) -> Subplot:
    """Return the subplot for a grid of so many columns. In a narrow one, only every third month is named."""
    label_every = 1 if columns < 3 else 3
    return Subplot(
        ("course", flux),
        partial(time_charts.seasonal_course, months, flux, style.full_width(height), label_every=label_every),
        one_column_of(columns),
        frame=label_every,
        limits={"ylim": span_of(months.to_numpy().ravel(), below=0.08, above=0.08)},
        subject=subject,
        refill=Refill(time_charts.seasonal_course_columns(months), other_content=shape_of(months)),
    )
