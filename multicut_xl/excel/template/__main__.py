"""This module builds workbook_template.xlsm and the add-in. It needs pyOpenVBA, from the `test` extra.

Both have the modules in vba/ and the groups of ribbon.xml. Each adds what is in its own folder under vba/.
"""

from __future__ import annotations

import re
import zipfile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from pyopenvba import ExcelFile

from multicut_xl.excel.template.built import ADD_IN, CHECKOUT_TEMPLATE, VBA_PART
from multicut_xl.excel.template.example import EXAMPLE, NOTE
from multicut_xl.excel.template.workbook import SOURCES, WORKBOOK_PROPERTIES, workbook_bytes
from multicut_xl.files import write_whole

VBA = SOURCES / "vba"
WORKBOOK_CONTENT_TYPE = b"ms-excel.sheet.macroEnabled"
ADD_IN_CONTENT_TYPE = b"ms-excel.addin.macroEnabled"


def template_bytes() -> bytes:
    """Return the file of the planner's workbook, with the example week in it."""
    draft = workbook_bytes(EXAMPLE, NOTE, vba_project=None)
    vba_project = _make_vba_project(draft, VBA / "workbook")
    return workbook_bytes(EXAMPLE, NOTE, vba_project)


def add_in_bytes() -> bytes:
    """Return the file of the add-in, which is a macro workbook with another content type."""
    draft = _add_in_workbook(vba_project=None)
    vba_project = _make_vba_project(draft, VBA / "add_in")
    workbook = BytesIO(_add_in_workbook(vba_project))
    add_in = BytesIO()
    with zipfile.ZipFile(workbook) as workbook_package, zipfile.ZipFile(add_in, "w") as add_in_package:
        for part in workbook_package.infolist():
            content = workbook_package.read(part)
            add_in_package.writestr(part, content.replace(WORKBOOK_CONTENT_TYPE, ADD_IN_CONTENT_TYPE))
    return add_in.getvalue()


def _add_in_workbook(vba_project: bytes | None) -> bytes:
    """Return the file of a workbook that has one empty sheet, the add-in's ribbon, and the VBA project if given."""
    content = BytesIO()
    with TemporaryDirectory() as folder, xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties(dict(WORKBOOK_PROPERTIES))
        workbook.add_worksheet().set_vba_name("Sheet1")  # This ties the sheet to its empty module in the VBA project.
        ribbon_file = Path(folder, "ribbon.xml")
        ribbon_file.write_bytes(_add_in_ribbon().encode())
        workbook.add_custom_ui(ribbon_file)
        if vba_project:
            workbook.add_vba_project(BytesIO(vba_project), is_stream=True)
    return content.getvalue()


def _add_in_ribbon() -> str:
    """Return the XML of the add-in's ribbon. It has the workbook's groups of buttons, which all call one macro."""
    workbook_ribbon = (SOURCES / "ribbon.xml").read_text("utf-8")
    start = workbook_ribbon.index("<group")
    end = workbook_ribbon.rindex("</group>") + len("</group>")
    # For example, onAction="RibbonCloseDay" becomes onAction="MulticutAddInButton".
    groups = re.sub(r'onAction="\w+"', 'onAction="MulticutAddInButton"', workbook_ribbon[start:end])
    frame = (VBA / "add_in/ribbon.xml").read_text("utf-8")  # It has "{groups}" where they go.
    return frame.format(groups=groups)


def _make_vba_project(workbook_without_vba: bytes, own_folder: Path) -> bytes:
    """Return a VBA project, as the part of a workbook's file, with the modules in vba/ and those in `own_folder`.

    pyOpenVBA also makes a module for each sheet, and so needs a draft of the workbook that the project is for.
    """
    module_files = [*VBA.glob("*.bas"), *own_folder.glob("*.bas")]
    module_files.sort(key=lambda path: path.name)
    with TemporaryDirectory() as folder:
        draft_path = Path(folder, "draft.xlsm")
        draft_path.write_bytes(workbook_without_vba)
        with ExcelFile(draft_path) as draft:
            project = draft.add_vba_project()
            for module_file in module_files:
                project.add_module(module_file.stem, _read_vba(module_file))
            draft.set_module("ThisWorkbook", _read_vba(own_folder / "ThisWorkbook.cls"))
            draft.save()
        with zipfile.ZipFile(draft_path) as package:
            return package.read(VBA_PART)


def _read_vba(path: Path) -> str:
    """Return a module's source, with the Windows line endings that VBA needs."""
    return path.read_text("ascii").replace("\n", "\r\n")


if __name__ == "__main__":
    write_whole(CHECKOUT_TEMPLATE, template_bytes())
    print(f"Wrote {CHECKOUT_TEMPLATE}")
    write_whole(ADD_IN, add_in_bytes())
    print(f"Wrote {ADD_IN}")
