"""This module finds the parts of an .xlsx file as leniently as Excel does, and streams their XML.

A part is one file in the workbook's zip archive, such as `xl/styles.xml`.
"""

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

ROOT = ""  # The package itself has links, as if it were a part with this path.
_CHUNK_BYTES = 65_536  # So much is parsed at a time.


class LinkedPart(NamedTuple):
    """This is a part that another refers to. Its `kind` is a word such as `worksheet` or `styles`."""

    kind: str
    path: str


class Package:
    """A package is the zip archive of a workbook."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._entries = {_lookup_key(entry.filename): entry for entry in archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return _lookup_key(part) in self._entries

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Yield each element of the part that has one of these tags, parsing no further than is asked for."""
        if part not in self:
            raise Damage(f"its part {part} is missing")
        entry = self._entries[_lookup_key(part)]
        parser: Any = XMLPullParser(events=("end",))
        with errors_as_damage(part), self._archive.open(entry) as file:
            # Some programs write a line break before the XML declaration, which the parser would refuse.
            chunk = file.read(_CHUNK_BYTES).lstrip()
            while chunk:
                parser.feed(chunk)
                for _event, element in parser.read_events():
                    if _without_namespace(element.tag) in tags:
                        yield element
                chunk = file.read(_CHUNK_BYTES)
            parser.close()

    def streamed_elements(self, part: str, *tags: str) -> Iterator[Element]:
        """Yield what `elements` does, but empty each element after its use, so that a long part needs little memory."""
        for element in self.elements(part, *tags):
            yield element
            element.clear()

    def links(self, part: str) -> dict[str, LinkedPart]:
        """Return the parts that this one refers to, by their ids.

        The links of `xl/workbook.xml`, for example, are listed in `xl/_rels/workbook.xml.rels`.
        """
        folder, name = posixpath.split(part)
        list_of_links = posixpath.join(folder, "_rels", f"{name}.rels")
        if list_of_links not in self:
            return {}
        links = {}
        for link in self.elements(list_of_links, "Relationship"):
            kind = posixpath.basename(link.get("Type", ""))  # The type is a web address that ends in the kind.
            path = _path_from_root(folder, link.get("Target", ""))
            links[link.get("Id", "")] = LinkedPart(kind, path)
        return links


@contextmanager
def errors_as_damage(part: str) -> Iterator[None]:
    """Turn any error in the `with` block into `Damage` that names the part.

    zipfile, zlib and a value that makes no sense each raise errors of several types.
    """
    try:
        yield
    except Damage:
        raise
    except ParseError as error:
        raise Damage(f"its part {part} is cut short or is not XML ({error})") from error
    except KeyError as error:
        raise Damage(f"its part {part} cannot be read ({error} is missing)") from error
    except Exception as error:
        cause = str(error)
        if not cause:  # zipfile raises an EOFError with no text when its data runs out.
            cause = "it ends early"
        raise Damage(f"its part {part} cannot be read ({cause})") from error


def tag_of(element: Element) -> str:
    """Return the element's tag without its namespace, which differs in a Strict Open XML file."""
    return _without_namespace(element.tag)


@lru_cache(maxsize=256)
def _without_namespace(tag: str) -> str:
    """Return a tag such as `{namespace}row` as `row`."""
    return tag.rpartition("}")[2]


def _path_from_root(folder: str, target: str) -> str:
    """Return the path in the archive that a link in `folder` leads to: `../styles.xml` in `xl/a` is `xl/styles.xml`."""
    with_slashes = target.replace("\\", "/")
    absolute = posixpath.join("/", folder, with_slashes)
    return posixpath.normpath(absolute).lstrip("/")


def _lookup_key(part: str) -> str:
    """Return what all spellings of a part's path share, whatever their case, their slashes and their %-escapes."""
    return _path_from_root(ROOT, unquote(part)).lower()
