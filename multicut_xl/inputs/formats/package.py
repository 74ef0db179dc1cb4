"""The parts of an .xlsx file, found as leniently as Excel finds them, and streamed as XML."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, XMLPullParser
from zipfile import ZipFile

from multicut_xl.inputs.formats.workbooks import Damage

_CHUNK = 1 << 16  # Bytes that are parsed at a time.


class LinkedPart(NamedTuple):
    """A part that another refers to. Its `kind` is a word such as `worksheet` or `styles`."""

    kind: str
    path: str


class Package:
    """The zip archive of a workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {_key(info.filename): info for info in archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Yield each element of the part that has one of these tags, parsing no further than is asked for."""
        if part not in self:
            raise Damage(f"its part {part} is missing")
        parser: Any = XMLPullParser(("end",))
        with reading(part), self._archive.open(self._parts[_key(part)]) as file:
            chunk = file.read(_CHUNK).lstrip()  # A template's line break may stand before the XML declaration.
            while chunk:
                parser.feed(chunk)
                for _, element in parser.read_events():
                    if _without_namespace(element.tag) in tags:
                        yield element
                chunk = file.read(_CHUNK)
            parser.close()

    def passing_elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Yield the `elements`, but empty each when the next is asked for, so that a long part needs little memory."""
        for element in self.elements(part, *tags):
            yield element
            element.clear()

    def links(self, part: str) -> dict[str, LinkedPart]:
        """Return the parts that this one refers to, by their ids."""
        folder, name = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        if path in self:
            for link in self.elements(path, "Relationship"):
                kind = link.get("Type", "").rpartition("/")[2]
                links[link.get("Id", "")] = LinkedPart(kind, _path(folder, link.get("Target", "")))
        return links


@contextmanager
def reading(part: str) -> Iterator[None]:
    """Name the part in any error. zipfile, zlib and a value that makes no sense each raise several types."""
    try:
        yield
    except Damage:
        raise
    except ParseError as error:
        raise Damage(f"its part {part} is cut short or is not XML ({error})") from error
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error) or "it ends early"
        raise Damage(f"its part {part} cannot be read ({cause})") from error


def tag(element: Element) -> str:
    """Return the element's tag without its namespace, which differs in a Strict Open XML file."""
    return _without_namespace(element.tag)


@lru_cache(maxsize=256)
def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]


def _path(folder: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", folder, target.replace("\\", "/"))).lstrip("/")


def _key(part: str) -> str:
    return _path("", unquote(part)).lower()
