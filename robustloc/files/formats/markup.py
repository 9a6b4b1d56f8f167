"""Makes a copy of an XML file that GDAL can take for nothing else, and that refers to nothing outside itself."""

from __future__ import annotations

import re
from collections.abc import Collection
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from robustloc.errors import InputError
from robustloc.files.limits import require_memory
from robustloc.files.sources import Content

_PADDING = " " * 70_000
"""GDAL's drivers look for their marks in the start of a file, so the copy has nothing there but its root."""
_TREE_BYTES = 12


def has_root(content: Content, name: str) -> bool:
    start = re.sub(r"<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*(\[.*?\])?\s*>", "", content.start, flags=re.DOTALL)
    return bool(re.match(rf"\s*<(\w+:)?{name}\b", start))


def parsed(content: Content) -> ElementTree.Element:
    """The document, with no namespace on any element."""
    require_memory(_TREE_BYTES * len(content.data), f"{len(content.data):,} bytes of XML")
    if not content.encoding and (
        declared := re.match(r"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", content.start, re.I)
    ):
        content.encoding = declared[1]
    if "<!ENTITY" in content.text:
        raise InputError("the XML defines entities, which may stand for other files, and is not read")
    try:
        root = ElementTree.fromstring(content.text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def copy(root: ElementTree.Element, start: str, without: Collection[str]) -> bytes:
    """The root's content under the tag `start`, `without` some kinds of element, and with no link to another file."""

    def write(element: ElementTree.Element) -> None:
        if element.tag not in without:
            plain = {key: value for key, value in element.attrib.items() if "}" not in key and key != "href"}
            if "schemaUrl" in plain:
                plain["schemaUrl"] = "#" + plain["schemaUrl"].rpartition("#")[2]
            attributes = "".join(f" {key}={quoteattr(value)}" for key, value in plain.items())
            parts.append(f"<{element.tag}{attributes}>{escape(element.text or '')}")
            for child in element:
                write(child)
            parts.append(f"</{element.tag}>\n")

    parts = [f'<?xml version="1.0" encoding="UTF-8"?>\n{start}{_PADDING}']
    try:
        for child in root:
            write(child)
    except RecursionError:
        raise InputError("the XML is nested too deeply") from None
    return "".join([*parts, f"</{root.tag}>"]).encode()
