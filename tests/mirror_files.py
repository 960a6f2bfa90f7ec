"""Files in the layouts of the ERA5 mirror, at their full size, whose simulated values are made only when read.

The NetCDF library writes each header. Where the values go is found without the parser that is under test.
"""

import functools
import itertools
import tempfile
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pandas as pd

from data_catalog.files import HDF_LOCK
from tests.mirror_weather import LATITUDES, LONGITUDES, simulated

ROWS, COLUMNS = 721, 1440
FILL = -32767
CHUNK_BYTES = 4_200_000
"""Each chunk is padded to this, so that its place is known before it is compressed. Real ones are about as large."""

ENERGY = "J m**-2"
HOURLY = {
    "skin_temperature": ("skt", "K", 190, 350),
    "2m_temperature": ("t2m", "K", 190, 330),
    "2m_dewpoint_temperature": ("d2m", "K", 170, 320),
    "10m_u_component_of_wind": ("u10", "m s**-1", -25, 30),
    "10m_v_component_of_wind": ("v10", "m s**-1", -25, 25),
    "surface_pressure": ("sp", "Pa", 40_000, 110_000),
    "forecast_albedo": ("fal", "(0 - 1)", 0, 0.9),
    "surface_solar_radiation_downwards": ("ssrd", ENERGY, 0, 4.5e6),
    "surface_thermal_radiation_downwards": ("strd", ENERGY, 2e5, 2e6),
    "surface_sensible_heat_flux": ("sshf", ENERGY, -3e6, 1e6),
    "surface_latent_heat_flux": ("slhf", ENERGY, -3e6, 5e5),
    "surface_net_solar_radiation": ("ssr", ENERGY, 0, 4.2e6),
    "surface_net_thermal_radiation": ("str", ENERGY, -1.5e6, 3e5),
    "leaf_area_index_low_vegetation": ("lai_lv", "m**2 m**-2", 0, 5),
    "leaf_area_index_high_vegetation": ("lai_hv", "m**2 m**-2", 0, 7),
}
"""For each folder: the variable's short name, its unit, and its lowest and highest values."""
STATIC = {
    "low_vegetation_cover": ("cvl", "(0 - 1)", 0, 1),
    "high_vegetation_cover": ("cvh", "(0 - 1)", 0, 1),
    "type_of_low_vegetation": ("tvl", "~", 0, 17),
    "type_of_high_vegetation": ("tvh", "~", 0, 19),
    "geopotential": ("z", "m**2 s**-2", -5000, 70_000),
    "land_sea_mask": ("lsm", "(0 - 1)", 0, 1),
}


class SimulatedFile:
    """A file as a list of parts. Each is a start, a size, and its bytes or a function that makes a range of them."""

    def read(self, start, stop):
        pieces = []
        for first, size, content in self.parts:
            if first < stop and start < first + size:
                low, high = max(start - first, 0), min(stop - first, size)
                pieces.append(content(low, high) if callable(content) else content[low:high])
        return b"".join(pieces)


class ClassicFile(SimulatedFile):
    """The old layout. `layout` is "classic", "records" (time is unlimited) or "expver".

    With expver, the final data fill the first seven hours and the preliminary data the rest. `edit` may change the open
    netCDF4.Dataset. Each `generation` of a file is packed differently.
    """

    def __init__(self, variable, times, layout="classic", generation=1, edit=None, is_empty=False):
        self.name, unit, lowest, highest = variable
        self.times, self.is_empty = times, is_empty
        highest += (highest - lowest) * (times[0].day_of_year % 7 + 10 * generation) / 100
        self.scale = (highest - lowest) / 65533
        self.offset = lowest + 32766 * self.scale
        version_count = 2 if layout == "expver" else 1
        map_bytes = 2 * ROWS * COLUMNS
        hours = ((times - pd.Timestamp("1900")) // pd.Timedelta(hours=1)).to_numpy().astype(">i4")

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "surface.nc"
            with HDF_LOCK, netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
                self._describe(file, unit, layout, hours)
                if edit:
                    edit(file)
            self.size = path.stat().st_size
            # The maps are the last variable. With records, each hour's time comes just before them.
            time_bytes = 4 if layout == "records" else 0
            position = self.size - len(times) * (time_bytes + version_count * map_bytes)
            with path.open("rb") as stored:
                self.parts = [(0, position, stored.read(position))]

        for step in range(len(times)):
            if time_bytes:
                self.parts.append((position, time_bytes, hours[step : step + 1].tobytes()))
                position += time_bytes
            for version in range(version_count):
                is_filled = version_count == 1 or version == int(step >= 7)
                self.parts.append((position, map_bytes, functools.partial(self._map_bytes, step, is_filled)))
                position += map_bytes

    def _describe(self, file, unit, layout, hours):
        file.set_fill_off()
        file.Conventions = "CF-1.6"
        file.history = "simulated in the layout of grib_to_netcdf-2.25.1 " + "." * 380
        axes = {"longitude": LONGITUDES, "latitude": LATITUDES, "expver": [1, 5], "time": hours}
        if layout != "expver":
            del axes["expver"]
        units = {"longitude": "degrees_east", "latitude": "degrees_north", "time": "hours since 1900-01-01 00:00:00.0"}
        for axis, values in axes.items():
            file.createDimension(axis, None if (axis, layout) == ("time", "records") else len(values))
        for axis in axes:
            coordinate = file.createVariable(axis, "f4" if axis.endswith("itude") else "i4", axis)
            coordinate.setncatts({"units": units.get(axis, "1"), "long_name": axis})
        # If the header grew once the maps are declared, the library would move them all. So room is kept in it.
        file.room = "." * 240
        maps = file.createVariable(self.name, "i2", tuple(reversed(axes)), fill_value=FILL)
        del file.room
        packing = {"scale_factor": self.scale, "add_offset": self.offset, "missing_value": np.int16(FILL)}
        maps.setncatts(packing | {"units": unit, "long_name": f"simulated {self.name}"})
        for axis, values in axes.items():
            file[axis][:] = np.array(values)

    def _map_bytes(self, step, is_filled, low, high):
        first, last = low // 2, (high - 1) // 2
        if self.is_empty or not is_filled:
            return np.full(last - first + 1, FILL, ">i2").tobytes()[low % 2 :][: high - low]
        if first == last:
            cells, skipped = divmod(first, COLUMNS), low % 2
        else:
            cells, skipped = slice(first // COLUMNS, last // COLUMNS + 1), low % (2 * COLUMNS)
        values = np.asarray(simulated(self.name, self.times[step], cells), float)
        packed = np.rint((values - self.offset) / self.scale).clip(-32766, 32767)
        return np.array(packed, ">i2").tobytes()[skipped : skipped + high - low]


class Hdf5File(SimulatedFile):
    """The new layout: float32 in shuffled and deflated chunks, whose shape the NetCDF library chooses."""

    def __init__(self, variable, times):
        self.name, unit, lowest, highest = variable
        self.times = times
        self.quantum = 2.0 ** np.floor(np.log2((highest - lowest) / 1024))
        with tempfile.TemporaryDirectory() as folder, HDF_LOCK:
            path = Path(folder) / "surface.nc"
            with netCDF4.Dataset(path, "w") as file:
                self._describe(file, unit)
            with h5py.File(path, "r+") as file:
                maps = file[self.name]
                self.chunk_shape = maps.chunks
                firsts = [range(0, size, length) for size, length in zip(maps.shape, maps.chunks, strict=True)]
                for corner in itertools.product(*firsts):
                    maps.id.write_direct_chunk(corner, bytes(CHUNK_BYTES))
                chunks = [maps.id.get_chunk_info(index) for index in range(maps.id.get_num_chunks())]
            self.size = path.stat().st_size
            self.parts, position = [], 0
            with path.open("rb") as stored:
                for chunk in sorted(chunks, key=lambda chunk: chunk.byte_offset):
                    self.parts.append(
                        (position, chunk.byte_offset - position, stored.read(chunk.byte_offset - position))
                    )
                    content = functools.partial(self._chunk_bytes, chunk.chunk_offset)
                    self.parts.append((chunk.byte_offset, chunk.size, content))
                    position = stored.seek(chunk.byte_offset + chunk.size)
                self.parts.append((position, self.size - position, stored.read()))

    def _describe(self, file, unit):
        file.setncatts({"GRIB_centre": "ecmf", "Conventions": "CF-1.7", "history": "simulated"})
        seconds = (self.times - pd.Timestamp("1970")) // pd.Timedelta(seconds=1)
        axes = {"valid_time": seconds.to_numpy(), "latitude": LATITUDES, "longitude": LONGITUDES}
        units = {"valid_time": "seconds since 1970-01-01", "latitude": "degrees_north", "longitude": "degrees_east"}
        file.createVariable("number", "i8")[...] = 0
        for axis, values in axes.items():
            file.createDimension(axis, len(values))
            file.createVariable(axis, values.dtype, axis).units = units[axis]
            file[axis][:] = values
        file.createVariable("expver", str, "valid_time")[:] = np.full(len(self.times), "0001", object)
        maps = file.createVariable(self.name, "f4", tuple(axes), zlib=True, complevel=1, fill_value=np.float32("nan"))
        maps.setncatts({f"GRIB_simulated{number}": number for number in range(26)})
        maps.setncatts({"units": unit, "coordinates": "number valid_time latitude longitude expver"})

    def _chunk_bytes(self, corner, low, high):
        hours, *cells = (slice(first, first + length) for first, length in zip(corner, self.chunk_shape, strict=True))
        chunk = np.zeros(self.chunk_shape, "<f4")
        for step, time in enumerate(self.times[hours]):
            values = simulated(self.name, time, tuple(cells))
            chunk[step, : values.shape[0], : values.shape[1]] = np.rint(values / self.quantum) * self.quantum
        compressed = zlib.compress(chunk.view(np.uint8).reshape(-1, 4).T.tobytes(), 1)
        assert len(compressed) <= CHUNK_BYTES
        return compressed.ljust(CHUNK_BYTES, b"\0")[low:high]
