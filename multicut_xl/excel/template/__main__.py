"""Build workbook_template.xlsm and the add-in. It needs pyOpenVBA, from the `test` extra.

Both have the modules in vba/ and the groups of ribbon.xml. Each adds what is in its own folder under vba/.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable
from datetime import datetime
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from pyopenvba import ExcelFile

from multicut_xl.excel.template.built import ADD_IN, CHECKOUT_TEMPLATE, VBA_PART
from multicut_xl.excel.template.example import EXAMPLE, NOTE
from multicut_xl.excel.template.workbook import SOURCES, workbook_bytes
from multicut_xl.files import write_whole

VBA = SOURCES / "vba"


def template_bytes() -> bytes:
    return _with_project(lambda project: workbook_bytes(EXAMPLE, NOTE, project), VBA / "workbook")


def add_in_bytes() -> bytes:
    """Build the add-in, which is a macro workbook with another content type."""
    content = BytesIO()
    with zipfile.ZipFile(BytesIO(_with_project(_blank, VBA / "add_in"))) as old, zipfile.ZipFile(content, "w") as new:
        for part in old.infolist():
            new.writestr(part, old.read(part).replace(b"ms-excel.sheet.macroEnabled", b"ms-excel.addin.macroEnabled"))
    return content.getvalue()


def _blank(project: bytes | None) -> bytes:
    groups = re.findall(r"<group.*</group>", (SOURCES / "ribbon.xml").read_text("utf-8"), re.DOTALL)[0]
    groups = re.sub(r'onAction="\w+"', 'onAction="MulticutAddInButton"', groups)
    content = BytesIO()
    with TemporaryDirectory() as folder, xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Multicut", "created": datetime(2026, 1, 1)})
        workbook.add_worksheet().set_vba_name("Sheet1")
        ribbon = Path(folder, "ribbon.xml")
        ribbon.write_bytes((VBA / "add_in/ribbon.xml").read_text("utf-8").format(groups=groups).encode())
        workbook.add_custom_ui(ribbon)
        if project:
            workbook.add_vba_project(BytesIO(project), is_stream=True)
    return content.getvalue()


def _with_project(build: Callable[[bytes | None], bytes], own: Path) -> bytes:
    """Build a workbook with its VBA project.

    pyOpenVBA makes a module for each sheet that it finds, so the workbook is first built without the project.
    """
    with TemporaryDirectory() as folder:
        draft = Path(folder, "draft.xlsm")
        draft.write_bytes(build(None))
        with ExcelFile(draft) as file:
            project = file.add_vba_project()
            for source in sorted([*VBA.glob("*.bas"), *own.glob("*.bas")], key=lambda path: path.name):
                project.add_module(source.stem, _source(source))
            file.set_module("ThisWorkbook", _source(own / "ThisWorkbook.cls"))
            file.save()
        with zipfile.ZipFile(draft) as package:
            return build(package.read(VBA_PART))


def _source(path: Path) -> str:
    return path.read_text("ascii").replace("\n", "\r\n")


if __name__ == "__main__":
    for path, built in ((CHECKOUT_TEMPLATE, template_bytes), (ADD_IN, add_in_bytes)):
        write_whole(path, built())
        print(f"Wrote {path}")
