"""Ways to score, summarise and question the fluxes.

- `scores` compares an estimate with observations, and `matching` first brings the two onto the same samples.
- `monthly_fraction` scores the share of LE in each month's turbulent fluxes.
- `cycles` gives daily and seasonal cycles, and `trends` the change over the years.
- `sensitivity` varies one input at a time, and `ensemble` varies them all at once.
- `scheme_error` holds the scheme's own error, which a band adds to that of the inputs.
- `trace` follows one cell through the solver.
- `mast` derives fluxes from a mast's profiles, without SEBS.
- `published` holds the tables of Zhong et al. (2019).
"""

from sebs_core.analysis.cycles import hour_by_day, hour_of_day, mean_day, monthly_cycles, seasonal_course
from sebs_core.analysis.ensemble import BAND, ensemble_members, uncertainty
from sebs_core.analysis.mast import combinatory
from sebs_core.analysis.matching import MIN_COVERAGE, closure_factor
from sebs_core.analysis.monthly_fraction import MIN_STEPS_IN_MONTH, score_monthly_fraction
from sebs_core.analysis.published import FORCING_BIAS, SENSITIVITY, STATION_SCORES, STATIONS, Station
from sebs_core.analysis.scheme_error import SCHEME_ERRORS, SchemeError, nearest_preset, was_estimated_at, widened
from sebs_core.analysis.scores import Scores, rmse_interval, score
from sebs_core.analysis.sensitivity import mean_balance, one_at_a_time
from sebs_core.analysis.trace import Trace, temperature_profile, trace_solution, wind_profile
from sebs_core.analysis.trends import MIN_YEARS, Trend, seasonal_trend, significant_trends

__all__ = [
    "BAND",
    "FORCING_BIAS",
    "MIN_COVERAGE",
    "MIN_STEPS_IN_MONTH",
    "MIN_YEARS",
    "SCHEME_ERRORS",
    "SENSITIVITY",
    "STATIONS",
    "STATION_SCORES",
    "SchemeError",
    "Scores",
    "Station",
    "Trace",
    "Trend",
    "closure_factor",
    "combinatory",
    "ensemble_members",
    "hour_by_day",
    "hour_of_day",
    "mean_balance",
    "mean_day",
    "monthly_cycles",
    "nearest_preset",
    "one_at_a_time",
    "rmse_interval",
    "score",
    "score_monthly_fraction",
    "seasonal_course",
    "seasonal_trend",
    "significant_trends",
    "temperature_profile",
    "trace_solution",
    "uncertainty",
    "was_estimated_at",
    "widened",
    "wind_profile",
]
