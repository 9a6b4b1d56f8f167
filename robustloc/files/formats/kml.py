"""KML placemarks, with their extended data as columns. Each folder is a layer."""

from __future__ import annotations

from xml.etree import ElementTree

from robustloc.errors import InputError
from robustloc.files.formats import layers, markup
from robustloc.files.messages import Journal
from robustloc.files.settings import Settings
from robustloc.files.sources import Content
from robustloc.files.tables.grid import Grid

_LINKED = ("NetworkLink", "NetworkLinkControl", "Link", "Url", "Icon", "href", "styleUrl", "Style", "StyleMap", "Model")
_OVERLAYS = ("GroundOverlay", "ScreenOverlay", "PhotoOverlay", "Tour")
_OF_THE_DRIVER = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")


def recognises(content: Content) -> bool:
    return markup.has_root(content, "kml")


def parse(content: Content, settings: Settings, journal: Journal) -> Grid:
    root = markup.parsed(content)
    if root.find(".//NetworkLink") is not None:
        if root.find(".//Placemark") is None:
            raise InputError("the KML only links to another file, and links are not followed; export the data itself")
        journal.warn("The KML links to another file, which is not read")
    if root.find("Placemark") is not None:  # the driver would keep only the last of them
        document = ElementTree.Element("Document")
        document[:], root[:] = root[:], [document]
    data = markup.copy(root, '<kml xmlns="http://www.opengis.net/kml/2.2">', (*_LINKED, *_OVERLAYS))
    return layers.read({".kml": data}, settings, journal, ignored=_OF_THE_DRIVER)
