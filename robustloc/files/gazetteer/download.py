"""Fetches a country's postal file from GeoNames once, and keeps it in the user's cache.

The one request is for the country's whole file, as in https://download.geonames.org/export/zip/DE.zip, so it tells the
server nothing about the user's table. The variable ROBUSTLOC_GEONAMES_URL names another folder, such as a mirror.
"""

from __future__ import annotations

import contextlib
import os
import sys
import time
import urllib.request
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError

import polars as pl

import robustloc
from robustloc.errors import InputError
from robustloc.files.destinations import write_atomically
from robustloc.files.gazetteer.geonames import parse_postal_file
from robustloc.files.messages import Journal

GEONAMES = "https://download.geonames.org/export/zip"
SILENCE, LONGEST = 30.0, 600.0
"""The seconds for which the server may be silent, and those that the whole download may take."""
_MOST_BYTES = 200_000_000


def find_cache() -> Path:
    """The folder for the files, in the place that the operating system has for caches."""
    usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": "~/Library/Caches"}.get(sys.platform)
    return Path(os.path.expanduser(os.environ.get("XDG_CACHE_HOME") or usual or "~/.cache"), "robustloc", "geonames")


def load_country(country: str, journal: Journal) -> pl.DataFrame:
    """The entries of the country with this code. Its file is kept only once it has been read, which shows it whole."""
    path = find_cache() / f"{country}.zip"
    with contextlib.suppress(OSError, InputError):  # a copy that is missing or damaged is fetched anew
        if (entries := parse_postal_file(path.read_bytes())) is not None:
            return entries
    url = f"{(os.environ.get('ROBUSTLOC_GEONAMES_URL') or GEONAMES).rstrip('/')}/{path.name}"
    journal.note(f"Fetching {url}; nothing of your data is sent")
    try:
        if (entries := parse_postal_file(data := _fetch_file(url, journal))) is None:
            raise InputError("the reply is not a postal file")
    except (OSError, HTTPException, ValueError, InputError) as error:
        if isinstance(error, HTTPError):
            error.close()
            if error.code == 404:
                raise InputError(
                    f"GeoNames has no postal file for {country}; {GEONAMES}/ lists those that it has. Give a table of "
                    "your own with --places (places=)"
                ) from None
        cause = "it broke off" if isinstance(error, IncompleteRead) else getattr(error, "reason", None) or error
        raise InputError(
            f"the download of {url} failed ({cause}). Try again, or get {GEONAMES}/{path.name} in another way and use "
            f"--places {path.name} (in Python, places={path.name!r})"
        ) from None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    except (OSError, InputError):
        journal.warn(f"The folder {path.parent} cannot be written, so {path.name} will be fetched again next time")
    return entries


def _fetch_file(url: str, journal: Journal) -> bytes:
    if not url.startswith(("http://", "https://")):
        raise InputError("ROBUSTLOC_GEONAMES_URL must be an http or https address")
    request = urllib.request.Request(url, headers={"User-Agent": f"robustloc/{robustloc.__version__}"})
    body, deadline = bytearray(), time.monotonic() + LONGEST
    with urllib.request.build_opener().open(request, timeout=SILENCE) as response:
        while piece := response.read1(1 << 16):
            body += piece
            journal.progress(f"{len(body) / 1e6:.1f} MB of postcodes")
            if time.monotonic() > deadline or len(body) > _MOST_BYTES:
                raise InputError("the reply does not end")
        if response.length:
            raise IncompleteRead(b"", response.length)
    return bytes(body)
