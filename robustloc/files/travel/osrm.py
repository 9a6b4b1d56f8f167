"""Asks the table service of an OSRM routing server for distances or times.

    GET /table/v1/driving/LON,LAT;LON,LAT;…?sources=0;1&destinations=2;3&annotations=distance

The reply has `distances` in metres or `durations` in seconds, both of the fastest route, with null where there is
none. Its `sources` and `destinations` say where each place was moved to. A server refuses a large table with the code
`TooBig`, so the table is fetched in pages. See https://project-osrm.org/docs/v26.4.0/http.
"""

from __future__ import annotations

import json
import math
import re
import time
import urllib.request
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

import numpy as np

import robustloc
from robustloc.arrays import Array
from robustloc.errors import InputError
from robustloc.files.messages import Journal, quoted
from robustloc.files.travel.routes import FAR_METRES, Routes
from robustloc.geometry import geodesy


@dataclass(frozen=True)
class Patience:
    """How a server is asked."""

    side: int = 100
    """A page has at most the square of this many cells, which is OSRM's default limit, and twice this many places."""
    timeout: float = 30.0
    """The seconds that a reply may take. After one timeout a smaller page is tried, and the second is an error."""
    pauses: tuple[float, ...] = (0.5, 1.0, 2.0, 4.0)
    """The seconds before each further attempt at a page, if the server is busy or breaks off."""
    longest_pause: float = 15.0
    """A server's Retry-After is followed up to so many seconds."""


PATIENCE = Patience()
_BUSY = (429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
_MOST_BYTES = 20_000_000


class _TooBigError(Exception):
    pass


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The places go only to the server that the user named."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    """`url` is the server's root, or ends in /table/v1/PROFILE. It gives times if `timed`, and otherwise distances."""

    far = FAR_METRES

    def __init__(self, url: str, timed: bool, journal: Journal) -> None:
        self._service, self._query = _parse_url(url)
        self._annotation, self._journal = "duration" if timed else "distance", journal
        self._side, self._timed_out = PATIENCE.side, False
        self._opener = urllib.request.build_opener(_NoRedirects)
        self._opener.addheaders = [("User-Agent", f"robustloc/{robustloc.__version__}")]
        journal.note(f"Sending the places' coordinates, and nothing else, to {urlsplit(self._service).netloc}")

    def find_routes(self, origins: Array, destinations: Array) -> Routes:
        k, m = len(origins), len(destinations)
        table, moved, done = np.empty((k, m)), np.empty(k + m), 0
        # A block that is too large gives up one page. What is left of it is two smaller blocks.
        blocks = [(0, k, 0, m)]
        while blocks:
            top, bottom, left, right = block = blocks.pop()
            height = min(bottom - top, self._side)
            low, edge = top + height, min(right, left + min(2 * self._side - height, self._side**2 // height))
            self._journal.progress(f"{done:,} of {k * m:,} routes")
            try:
                page = self._fetch_page(origins[top:low], destinations[left:edge])
            except (_TooBigError, TimeoutError) as error:
                self._shrink_pages(height * (edge - left), isinstance(error, TimeoutError))
                blocks.append(block)
                continue
            table[top:low, left:edge], done = page.table, done + page.table.size
            moved[top:low], moved[k + left : k + edge] = np.split(page.moved, [height])
            blocks += [b for b in ((low, bottom, left, right), (top, low, edge, right)) if b[0] < b[1] and b[2] < b[3]]
        return Routes(table, moved)

    def _shrink_pages(self, cells: int, timed_out: bool) -> None:
        if timed_out and (self._timed_out or cells == 1):
            raise InputError(f"the server timed out: it did not answer within {PATIENCE.timeout:g} seconds")
        if cells == 1:
            raise InputError("the server refuses even one route as too big (TooBig); raise its --max-table-size")
        self._timed_out |= timed_out
        self._side = max(1, math.isqrt(cells // (4 if timed_out else 2)))

    def _fetch_page(self, origins: Array, destinations: Array) -> Routes:
        places, k = geodesy.wrap_longitudes(np.vstack([origins, destinations])), len(origins)
        numbers = list(map(str, range(len(places))))
        reply = self._fetch_reply(
            f"{self._service}/{';'.join(f'{lon:.6f},{lat:.6f}' for lon, lat in places)}"
            f"?sources={';'.join(numbers[:k])}&destinations={';'.join(numbers[k:])}"
            f"&annotations={self._annotation}&generate_hints=false{self._query}"
        )
        if (key := f"{self._annotation}s") not in reply:
            raise InputError(f"the server's reply has no {key}; an old OSRM gives only times, for --travel time")
        try:
            table = np.array(reply[key], dtype=float)  # null becomes NaN
            snapped = np.array([end["location"] for end in reply["sources"] + reply["destinations"]], dtype=float)
            if table.shape != (k, len(destinations)) or snapped.shape != places.shape:
                raise ValueError
            moved = geodesy.inverse(places, snapped, "m")[1]
            if not np.isfinite(moved).all() or (table < -FAR_METRES).any():
                raise ValueError
        except (ValueError, TypeError, KeyError, OverflowError):
            raise InputError("the server's reply is not the table that was asked for") from None
        # Between two places on one segment, OSRM's rounding can give a little less than 0.
        return Routes(np.where(np.isnan(table), np.inf, np.maximum(table, 0)), moved)

    def _fetch_reply(self, url: str) -> dict[str, Any]:
        """A reply whose code is Ok. A busy server is asked again after each of the pauses."""
        for pause in (*PATIENCE.pauses, None):
            asked = ""
            try:
                status, asked, body = self._get(url)
                if status not in _BUSY:
                    return _parse_reply(status, body)
                trouble = f"is busy or failing (HTTP {status})"
            except TimeoutError:
                raise
            except (HTTPException, ConnectionError):
                trouble = "breaks off the connection"
            except OSError as error:
                raise InputError(f"cannot reach the server: {error}") from None
            if pause is not None:
                self._journal.progress(f"the server {trouble}; trying again")
                time.sleep(max(pause, min(float(asked), PATIENCE.longest_pause) if asked.isdecimal() else 0))
        raise InputError(f"the server {trouble}, after {len(PATIENCE.pauses) + 1} attempts")

    def _get(self, url: str) -> tuple[int, str, bytes]:
        """The status, the header Retry-After, and the body."""
        deadline = time.monotonic() + PATIENCE.timeout
        try:
            response = self._opener.open(url, timeout=PATIENCE.timeout)
        except HTTPError as error:
            response = error
        except URLError as error:
            if isinstance(error.reason, TimeoutError | ConnectionResetError | BrokenPipeError):
                raise error.reason from None
            cause = getattr(error.reason, "strerror", None) or error.reason
            raise InputError(f"cannot reach the server ({cause}); check its address, and that it runs") from None
        with response:
            return response.status, response.headers.get("Retry-After", ""), _read_body(response, deadline)


def _parse_url(url: str) -> tuple[str, str]:
    """The address of the table service, and the user's own query, such as a key, to be added to each request."""
    try:
        parts = urlsplit(url := str(url).strip())
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and parts.username is None
    except ValueError:
        sound = False
    if not sound or not re.fullmatch("[!-~]+", url):
        raise InputError("give an http or https address without a user's name, such as http://localhost:5000")
    root, profile = re.fullmatch(r"(.*?)(?:/(?:table|route)(?:/v1(?:/([^/]+))?)?)?/*", parts.path).groups()  # type: ignore[union-attr]
    return f"{parts.scheme}://{parts.netloc}{root}/table/v1/{profile or 'driving'}", parts.query and f"&{parts.query}"


def _read_body(response: HTTPResponse, deadline: float) -> bytes:
    """Reads piece by piece, since the socket's timeout would let a reply trickle in for ever."""
    body = bytearray()
    while piece := response.read1(1 << 16):
        body += piece
        if time.monotonic() > deadline:
            raise TimeoutError
        if len(body) > _MOST_BYTES:
            raise InputError("the server's reply is far too long for the table that was asked for")
    if response.length:
        raise ConnectionError  # some of the promised bytes did not come
    return bytes(body)


def _parse_reply(status: int, body: bytes) -> dict[str, Any]:
    try:
        reply = json.loads(body)
    except (ValueError, RecursionError):
        reply = None
    code = reply.get("code") if isinstance(reply, dict) else None
    if code == "TooBig" or status in _TOO_LONG:
        raise _TooBigError
    if 300 <= status < 400:
        raise InputError(f"the server points to another address (HTTP {status}); give that one, if you trust it")
    if code is None:
        raise InputError(f"this does not answer like an OSRM server: HTTP {status}, {quoted(body.decode('latin1'))}")
    if code != "Ok":
        raise InputError(f"the server refuses with {quoted(code)}: {quoted(reply.get('message', ''))}")
    return reply
