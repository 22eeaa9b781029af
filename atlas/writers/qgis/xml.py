"""The pieces of QGIS's XML that several parts share."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

from pyproj import CRS

VERSION = "3.22.0"  # the oldest that is tested; later ones read it
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, content: object = None, /, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    element.text = None if content is None else str(content)
    return element


def document(root: Element) -> bytes:
    text = _NOT_IN_XML.sub("", tostring(root, encoding="unicode"))
    return f"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{text}\n".encode()


def rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), alpha)))


def add_options(parent: Element, options: Mapping[str, object]) -> None:
    listing = add(parent, "Option", type="Map")
    for name, value in options.items():
        add(listing, "Option", name=name, value=value, type="QString")


def describe_crs(crs: str) -> Element:
    system = CRS.from_user_input(crs)
    element = Element("spatialrefsys")
    add(element, "wkt", system.to_wkt())
    add(element, "authid", crs if crs.upper().startswith("EPSG:") else "")
    add(element, "description", system.name)
    add(element, "geographicflag", str(system.is_geographic).lower())
    return element


def add_extent(parent: Element, bounds: tuple[float, ...]) -> None:
    extent = add(parent, "extent")
    for name, value in zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True):
        add(extent, name, value)
