"""Servers on loopback that answer as Earthdata and the Climate Data Store do."""

import base64
import dataclasses
import io
import json
import re
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import earthaccess
import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.files import HDF_LOCK

TOKEN = "stand-in-token"
LOGIN_PAGE = b"\n<!DOCTYPE html><title>Log in</title>"
GLDAS = {
    "Tair_f_inst": 280,
    "Qair_f_inst": 0.005,
    "Wind_f_inst": 3,
    "Psurf_f_inst": 6e4,
    "AvgSurfT_inst": 295,
    "Albedo_inst": 20,
    "SWdown_f_tavg": 500,
    "LWdown_f_tavg": 300,
    "Swnet_tavg": 400,
    "Lwnet_tavg": -120,
    "Qh_tavg": 0,
    "Qle_tavg": 0,
    "Qg_tavg": 30,
}
ERA5_INSTANTS = {
    "2m_temperature": ("t2m", 280),
    "2m_dewpoint_temperature": ("d2m", 270),
    "10m_u_component_of_wind": ("u10", 3),
    "10m_v_component_of_wind": ("v10", 4),
    "surface_pressure": ("sp", 6e4),
    "skin_temperature": ("skt", 290),
    "forecast_albedo": ("fal", 0.2),
}
ERA5_RATES = {
    "surface_solar_radiation_downwards": ("ssrd", 500),
    "surface_thermal_radiation_downwards": ("strd", 300),
    "surface_net_solar_radiation": ("ssr", 400),
    "surface_net_thermal_radiation": ("str", -120),
    "surface_sensible_heat_flux": ("sshf", -100),
    "surface_latent_heat_flux": ("slhf", -150),
}


class Handler(BaseHTTPRequestHandler):
    """Passes each request to the server's stand-in, which returns a status and a body of bytes or JSON."""

    def do_GET(self):
        url = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with self.server.one_at_a_time:
            status, body = self.server.stand_in.answer(unquote(url.path), parse_qs(url.query), self.headers, sent)
        if status is None:
            self.rfile.read()  # silence, until the client hangs up
            return
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        if status == 302:
            self.send_header("Location", body.decode())
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    do_POST = do_HEAD = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def serving(stand_in):
    """Serve a stand-in on a free port, and tell it its own `url`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        http.stand_in = stand_in
        http.one_at_a_time = threading.Lock()
        stand_in.url = f"http://127.0.0.1:{http.server_port}"
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield stand_in
        http.shutdown()


def netcdf(data):
    # The library is not thread-safe, and here servers and client share a process.
    with HDF_LOCK, tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "answer.nc"
        data.to_netcdf(path, engine="netcdf4")
        return path.read_bytes()


class Earthdata:
    """The login, the granule search and OPeNDAP. H is the stamp's hour, and LE is the cell's longitude."""

    def __init__(self):
        self.asked = []
        self.listed_count = 0
        self.logins = []
        """The Authorization header of each request."""
        self.is_water = lambda latitude, longitude: False
        self.published = pd.Timestamp("2020-01-01")
        self.faults = {}
        """For a part of a path, a function that turns the right answer into a faulty status and body."""

    def answer(self, path, query, headers, _):
        self.logins.append(headers.get("Authorization"))
        if path == "/api/users/find_or_create_token":
            known = headers.get("Authorization") == "Basic " + base64.b64encode(b"ada:secret").decode()
            return (200, {"access_token": TOKEN, "expiration_date": "1/1/2100"}) if known else self.refusal(headers)
        if headers.get("Authorization") != f"Bearer {TOKEN}":
            return self.refusal(headers)
        if path == "/search/granules.umm_json":
            body = self.search(query)
        else:
            self.asked.append(re.fullmatch(r"/granules/.*\.A(.*)\.021\.nc4\.dap\.nc4", path)[1])
            body = self.subset(pd.to_datetime(self.asked[-1], format="%Y%m%d.%H%M"), query["dap4.ce"][0])
        for part, fault in self.faults.items():
            if part in path:
                return fault(body)
        return 200, body

    def refusal(self, headers):
        return 401, {"errors": ["Token does not exist"]}

    def search(self, query):
        assert (query["short_name"], query["version"]) == (["GLDAS_NOAH025_3H"], ["2.1"])
        first, last = (pd.Timestamp(text.rstrip("Z")) for text in query["temporal[]"][0].split(","))
        items = []
        for stamp in pd.date_range(first, min(last, self.published), freq="3h")[: int(query["page_size"][0])]:
            name = f"GLDAS_NOAH025_3H.A{stamp:%Y%m%d.%H%M}.021.nc4"
            opendap = f"{self.url}/granules/GLDAS_NOAH025_3H.2.1%3A{name}"
            links = [
                {"Type": "GET DATA", "URL": f"{self.url}/data/{name}"},
                {"Type": "USE SERVICE API", "Subtype": "OPENDAP DATA", "URL": opendap},
            ]
            items.append({"meta": {}, "umm": {"RelatedUrls": links}})
        self.listed_count += len(items)
        return {"items": items}

    def subset(self, stamp, constraint):
        axes = {"time": pd.DatetimeIndex([stamp]), "lat": np.arange(-59.875, 90, 0.25)}
        axes["lon"] = np.arange(-179.875, 180, 0.25)
        values = GLDAS | {"Qh_tavg": stamp.hour, "Qle_tavg": axes["lon"]}
        variables = {}
        for clause in constraint.split(";"):
            name = re.match(r"/(\w+)", clause)[1]
            cut = tuple(slice(int(low), int(high) + 1) for low, high in re.findall(r"\[(\d+):(\d+)]", clause))
            if name in axes:
                variables[name] = name, np.asarray(axes[name])[cut]
            else:
                variables[name] = tuple(axes), np.broadcast_to(np.float32(values[name]), (1, 600, 1440))[cut]
        data = xr.Dataset(variables)
        is_land = np.logical_not(self.is_water(data["lat"], data["lon"]))
        data = data.assign({name: data[name].where(is_land) for name in GLDAS if "_f_" not in name})
        data["time"].encoding["units"] = "minutes since 2000-01-01 03:00:00"
        return netcdf(data)


def auth_for(url):
    """Return the class to put in place of `earthaccess.Auth`, so that it talks to the stand-in at an address."""
    login = url.replace("127.0.0.1", "localhost")  # the password goes only to the login's host name
    system = dataclasses.replace(earthaccess.PROD, cmr_base_url=f"{url}/search/", edl_hostname="localhost")

    class Auth(earthaccess.auth.Auth):
        def __init__(self):
            super().__init__()
            self.system = system
            self.EDL_FIND_OR_CREATE_TOKEN_URL = f"{login}/api/users/find_or_create_token"

    return Auth


class ClimateDataStore:
    """Jobs that succeed at once, with sums that run from 00 UTC."""

    def __init__(self):
        self.asked = []
        self.most_days = 31
        self.licensed = True
        self.zipped = False
        self.failing = False
        self.outages = 0
        """How many looks at the job are answered with a passing fault."""
        self.alter = lambda data: data
        self.damage = lambda body: body

    def answer(self, path, _, headers, sent):
        job = f"{self.url}/api/retrieve/v1/jobs/1"
        if path == "/api/catalogue/v1/messages":
            return 200, {"messages": []}
        if path == "/download.nc":
            return 200, self.file
        if headers.get("PRIVATE-TOKEN") != TOKEN:
            return 401, {"title": "Authentication failed"}
        if path.endswith("/processes/reanalysis-era5-land"):
            return 200, {"id": "reanalysis-era5-land"}
        if path.endswith("/processes/reanalysis-era5-land/execution"):
            request = json.loads(sent)["inputs"]
            if not self.licensed:
                return 403, {"title": "required licences not accepted"}
            if len(request["day"]) > self.most_days:
                return 403, {"title": "cost limits exceeded", "detail": "Your request is too large."}
            self.asked.append(request)
            self.file = self.damage(self.make(request))
            return 201, {"links": [{"rel": "monitor", "href": job}]}
        if path.endswith("/results") and self.failing:
            return 400, {"title": "The job has failed", "traceback": "MARS returned no data"}
        if path.endswith("/results"):
            return 200, {"asset": {"value": {"href": f"{self.url}/download.nc", "file:size": len(self.file)}}}
        if self.outages:
            self.outages -= 1
            return 503, {"title": "Down for repair"}
        return 200, {"status": "failed" if self.failing else "successful"}

    def make(self, request):
        month = f"{request['year']}-{request['month']}"
        north, west, south, east = request["area"]
        times = pd.DatetimeIndex([f"{month}-{day} {time}" for day in request["day"] for time in request["time"]])
        axes = {
            "valid_time": times,
            "latitude": np.arange(north, south - 0.05, -0.1),
            "longitude": np.arange(west, east + 0.05, 0.1),
        }
        seconds = 3600 * ((times.hour.to_numpy() - 1) % 24 + 1)[:, None, None]
        data = xr.Dataset(coords=axes)
        for variable in request["variable"]:
            name, value = (ERA5_INSTANTS | ERA5_RATES)[variable]
            summed = variable in ERA5_RATES
            values = np.full([len(axis) for axis in axes.values()], value * seconds if summed else value, np.float32)
            data[name] = tuple(axes), values, {"GRIB_stepType": "accum" if summed else "instant"}
        data = self.alter(data)
        if not self.zipped:
            return netcdf(data)
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for number, names in enumerate([list(data)[:7], list(data)[7:]]):
                archive.writestr(f"data_{number}.nc", netcdf(data[names]))
        return buffer.getvalue()
