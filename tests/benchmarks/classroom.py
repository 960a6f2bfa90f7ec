"""A hundred visitors arrive within a minute, and then each moves a slider every ten seconds for five minutes.

They speak Bokeh's protocol, as a hundred browsers would not fit, so the times leave out painting. Every map and title
that reaches a visitor is compared with what their own slider should give. The server's limit is the size of the class,
and at the end of each class a newcomer must be turned away. The environment variables below change the run.
"""

import asyncio
import base64
import functools
import gzip
import itertools
import json
import os
import random
import re
import time
import traceback

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import WebSocketError, websocket_connect

from dashboard import view_numbers
from dashboard.page.server.admission import FULL
from sebs_core.perturbation import FORCING_RMSE
from tests.browser.harness import serving

VISITORS = int(os.environ.get("SEBS_CLASS_VISITORS", 100))
ARRIVAL_SECONDS = float(os.environ.get("SEBS_CLASS_ARRIVAL_SECONDS", 60))
WORK_SECONDS = float(os.environ.get("SEBS_CLASS_WORK_SECONDS", 300))
CLASSES = int(os.environ.get("SEBS_CLASS_COUNT", 3))
PROCESSES = int(os.environ.get("SEBS_CLASS_PROCESSES", 1))

SECONDS_BETWEEN_MOVES = 10
SECONDS_TO_BE_FORGOTTEN = 40
"""Panel looks every 17 s for sessions that have been unused for 15 s."""
PATIENCE = 180
LEVELS = [step / 10 for step in range(-20, 21)]
"""Where the slider can stand, in RMSEs."""
TOLERANCE = 0.05
"""The most that a map's mean may be off, in W/m². One step of the slider changes it by many times this."""
_OFFSET_IN_A_TITLE = re.compile(r"air temperature ([+−][\d.]+) K")
_ids = itertools.count()


class FullError(Exception):
    """The server has turned a visitor away."""


FAILURES = (FullError, OSError, HTTPClientError, WebSocketError)


def find_slider(document):
    """Return the id of the component that has the slider of the air temperature."""
    for model in objects(document):
        data = model.get("attributes", {}).get("data", {})
        if any(row[0] == "air_temperature" for row in data.get("attributes", {}).get("rows", [])):
            return model["id"]
    raise LookupError("The page has no such slider.")


def slider_event(slider, level):
    """Return what a browser sends when that slider is moved."""
    move = {"name": "air_temperature", "value": level, "count": next(_ids)}
    return bokeh_event("data_event", model={"id": slider}, data={"type": "map", "entries": list(move.items())})


def bokeh_event(name, **values):
    event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
    return {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}


def objects(tree):
    if isinstance(tree, dict):
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from objects(branch)


@functools.cache
def true_map(level):
    """Solved in this process, apart from the server."""
    return view_numbers(f"view=map&air_temperature={level}", "plateau-simulated")["Map"]["sensible_heat"].to_numpy()


def is_map_of(level, values):
    return abs(np.nanmean(values) - np.nanmean(true_map(level))) < TOLERANCE


def is_offset_of(level, kelvins):
    return abs(kelvins - level * FORCING_RMSE["air_temperature"]) < 0.01


def maps_in(content, buffers):
    for array in objects(content):
        if array.get("dtype") == "float32" and len(array["shape"]) == 2 and min(array["shape"]) > 2:
            data = array["array"]["data"]
            stored = buffers[data["id"]] if isinstance(data, dict) else gzip.decompress(base64.b64decode(data))
            yield np.frombuffer(stored, array["dtype"])


def offsets_in(content):
    found = _OFFSET_IN_A_TITLE.findall(json.dumps(content, ensure_ascii=False))
    return [float(number.replace("−", "-")) for number in found]


class Student:
    def __init__(self):
        self.socket = self.wait = None
        self.level = 0.0
        self.delays = []
        self.pictures_checked = 0
        self.foreign_count = 0
        """The maps and titles that did not belong to this student's slider."""

    async def send(self, kind, content):
        for part in ({"msgid": str(next(_ids)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def read_part(self):
        part = await asyncio.wait_for(self.socket.read_message(), PATIENCE)
        if part is None:
            raise ConnectionError("The server hung up.")
        return part

    async def receive(self):
        """Return the kind of the next message, its content, and the maps in it."""
        header, _, content = [json.loads(await self.read_part()) for _ in range(3)]
        buffers = {}
        for _ in range(header.get("num_buffers", 0)):
            name = json.loads(await self.read_part())["id"]
            buffers[name] = await self.read_part()
        if header["msgtype"] == "ERROR":
            raise ConnectionError(content["text"])
        return header["msgtype"], content, list(maps_in(content, buffers))

    async def arrive(self, url):
        """Fetch the page, connect, and wait for the first map."""
        client = AsyncHTTPClient(max_clients=VISITORS)
        page = await client.fetch(f"{url}/app", connect_timeout=PATIENCE, request_timeout=PATIENCE)
        if FULL in page.body.decode():
            raise FullError
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        address = f"ws{url.removeprefix('http')}/app/ws"
        request = HTTPRequest(address, connect_timeout=PATIENCE, request_timeout=PATIENCE)
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self.receive()
        await self.send("PULL-DOC-REQ", {})
        kind = None
        while kind != "PULL-DOC-REPLY":
            kind, self.document, self.first_maps = await self.receive()
        if FULL in json.dumps(self.document):
            raise FullError
        await self.send("PATCH-DOC", {"events": [bokeh_event("document_ready")]})
        while not self.first_maps:
            _, _, self.first_maps = await self.receive()

    def check(self, maps, offsets, own_levels):
        self.pictures_checked += len(maps)
        self.foreign_count += sum(not any(is_map_of(level, each) for level in own_levels) for each in maps)
        self.foreign_count += sum(not any(is_offset_of(level, each) for level in own_levels) for each in offsets)

    async def move(self, choices):
        """Move the slider, and return the seconds until both its map and its title have come."""
        earlier = self.level
        self.level = choices.choice([level for level in LEVELS if level not in (0, earlier)])
        start = time.perf_counter()
        await self.send("PATCH-DOC", {"events": [slider_event(self.slider, self.level)]})
        has_map = has_title = False
        while not (has_map and has_title):
            _, content, maps = await self.receive()
            offsets = offsets_in(content)
            self.check(maps, offsets, own_levels=(earlier, self.level))
            has_map |= any(is_map_of(self.level, each) for each in maps)
            has_title |= any(is_offset_of(self.level, each) for each in offsets)
        return time.perf_counter() - start

    async def come_to_class(self, url, delay):
        await asyncio.sleep(delay)
        start = time.perf_counter()
        await self.arrive(url)
        self.wait = time.perf_counter() - start
        self.check(self.first_maps, [], own_levels=[0.0])
        self.slider = find_slider(self.document)
        self.document = self.first_maps = None

    async def work(self, choices):
        pause = choices.uniform(0, SECONDS_BETWEEN_MOVES)
        for _ in range(round(WORK_SECONDS / SECONDS_BETWEEN_MOVES)):
            await asyncio.sleep(pause)
            self.delays.append(await self.move(choices))
            pause = max(SECONDS_BETWEEN_MOVES - self.delays[-1], 0)

    def leave(self):
        if self.socket is not None:
            self.socket.close()


async def is_a_newcomer_turned_away(url, newcomers):
    """One process is full already. Several have more room, so newcomers come until one meets a full process."""
    for _ in range((PROCESSES - 1) * VISITORS + 1):
        newcomers.append(Student())
        try:
            await newcomers[-1].arrive(url)
        except FullError:
            return True
    return False


async def survivors(students, errands, errors):
    """Run an errand for each student. Note the errors, and return the students who met none."""
    outcomes = await asyncio.gather(*errands, return_exceptions=True)
    for outcome in filter(lambda outcome: isinstance(outcome, Exception), outcomes):
        if not isinstance(outcome, FAILURES):
            raise outcome
        calls = [call for call in traceback.extract_tb(outcome.__traceback__) if call.filename == __file__]
        errors.append(f"{outcome!r} in {' > '.join(f'{call.name}:{call.lineno}' for call in calls)}")
    return [student for student, outcome in zip(students, outcomes, strict=True) if not isinstance(outcome, Exception)]


async def lesson(url, number, errors):
    """Return the students, whether a newcomer was turned away, and how many of the students carried on after that."""
    students = [Student() for _ in range(VISITORS)]
    choices = random.Random(number)
    arrivals = [each.come_to_class(url, choices.uniform(0, ARRIVAL_SECONDS)) for each in students]
    inside = await survivors(students, arrivals, errors)
    inside = await survivors(inside, [each.work(random.Random(choices.random())) for each in inside], errors)

    newcomers = []
    is_turned_away = await is_a_newcomer_turned_away(url, newcomers)
    inside = await survivors(inside, [each.move(choices) for each in inside], errors)
    for each in students + newcomers:
        each.leave()
    await asyncio.sleep(SECONDS_TO_BE_FORGOTTEN)
    return students, is_turned_away, len(inside)


def spread(seconds):
    if not seconds:
        return "none came"
    median, high = np.percentile(seconds, [50, 95])
    return f"median {median:.2f} s; 95th percentile {high:.2f} s; longest {max(seconds):.2f} s"


def measure():
    means = np.array([np.nanmean(true_map(level)) for level in LEVELS])
    assert np.abs(np.diff(means)).min() > 2 * TOLERANCE, "The maps of two levels cannot be told apart."

    everyone, errors, memory, when_full = [], [], [], []
    with serving("--num-procs", PROCESSES, SEBS_VISITOR_LIMIT=str(VISITORS)) as server:
        for number in range(CLASSES):
            students, is_turned_away, carried_on = asyncio.run(lesson(server.url, number, errors))
            everyone += students
            when_full.append(f"{'turned away' if is_turned_away else 'NOT TURNED AWAY'}, {carried_on} carried on")
            memory.append(sum(worker.memory_info().rss for worker in server.workers()) / 1e6)
        logged = server.log().count("Traceback")

    delays = [delay for each in everyone for delay in each.delays]
    checked = sum(each.pictures_checked for each in everyone)
    yield "classes, visitors in each, processes", f"{CLASSES}, {VISITORS}, {PROCESSES}"
    yield "errors", " ".join([f"{len(errors)} met by visitors; {logged} in the server's log", *sorted(set(errors))])
    yield "wait from arrival to the first map", spread([each.wait for each in everyone if each.wait])
    yield "updates within 1 s", f"{np.mean(np.less(delays, 1)):.1%} of {len(delays)}; {spread(delays)}"
    yield "maps or titles not the visitor's own", f"{sum(each.foreign_count for each in everyone)}, in {checked} maps"
    yield "a newcomer past the limit", "; ".join(when_full)
    yield "memory after each class has left", ", ".join(f"{size:.0f}" for size in memory) + " MB"
