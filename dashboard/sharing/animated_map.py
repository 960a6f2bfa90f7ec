"""The map's day as an animated GIF."""

from dataclasses import replace

from dashboard.compute.grids.flux_maps import MapRequest, exact_map
from dashboard.compute.inputs.loaded_data import clock_of
from dashboard.figures.map_figures import colour_scale, map_source, map_title
from dashboard.session.computation import in_background
from dashboard.sharing.labelling import provenance

_COLUMNS = 600
"""The most cells across a frame."""


async def day_as_gif(request: MapRequest, mask_lowlands: bool) -> bytes:
    """Animate the hours of the request's day, or of its mean day. Only the first frame is drawn on the event loop."""
    from dashboard.plots import animation  # Matplotlib is slow to import, and nothing else needs it.

    result = await in_background(exact_map, replace(request, by_hour=True, columns=_COLUMNS))
    frames = [result.basemap.pixels(values, mask_lowlands) for values in result.values]
    what = " · ".join(filter(None, [map_title(request), map_source(request)]))
    period, _, _ = result.period.partition(", hour by hour")
    footer = provenance(request.loaded, request.scenario)
    figure = animation.first_frame(frames[0], result.basemap, colour_scale(result), f"{what}\n{period}", footer)

    clock = clock_of(request.loaded.need_grid(), request.when.clock)
    return await in_background(animation.gif, figure, frames, [f"{hour} {clock.name}" for hour in result.hours])
