"""This module finds the sheets, the names and the Excel tables of an .xlsx or .xlsm file.

Such a file is a zip archive, or package. Each XML file in it is a part, and a link leads from one part to another.
"""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from multicut_xl.inputs.formats.package import ROOT, LinkedPart, Package, errors_as_damage, tag_of
from multicut_xl.inputs.formats.workbooks import Damage, ExcelTable, Workbook
from multicut_xl.inputs.formats.xlsx_cells import XML_TRUE, CellReader

_TAGS_WITH_FLAGS = ("workbookPr", "calcPr")  # These hold the workbook's options, such as date1904.
# A part that no link leads to is looked for where Excel puts it.
_USUAL_PATHS = {"officeDocument": "xl/workbook.xml", "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}


def open_xlsx(archive: ZipFile) -> Workbook:
    """Find the workbook's sheets, names and Excel tables. A sheet's cells are read only when they are asked for.

    Raise `Damage` if a part cannot be read, or if the workbook has no sheet.
    """
    package = Package(archive)
    workbook_part = _path_of("officeDocument", package.links(ROOT))
    links = package.links(workbook_part)
    elements = list(package.elements(workbook_part, "sheet", "definedName", *_TAGS_WITH_FLAGS))
    tabs = [element for element in elements if tag_of(element) == "sheet"]
    names = [element for element in elements if tag_of(element) == "definedName"]
    reader = _cell_reader(package, links, elements)
    sheets = []
    tables: dict[str, ExcelTable] = {}
    with errors_as_damage(workbook_part):
        for tab in tabs:
            link = links.get(_link_id(tab))
            if link and link.kind == "worksheet":  # A tab may also be a chart.
                name = tab.attrib["name"]
                is_visible = tab.get("state", "") in ("", "visible")
                sheets.append(reader.sheet(name, link.path, is_visible))
                tables |= _excel_tables(package, link.path, name)
        formulas = _formulas(names, tabs)
    if not sheets:
        raise Damage(f"its part {workbook_part} leads to no sheet")
    return Workbook(sheets, formulas, tables)


def _cell_reader(package: Package, links: dict[str, LinkedPart], elements: Sequence[Element]) -> CellReader:
    """Return a reader of the workbook's cells. `links` and `elements` are those of the workbook's main part."""
    return CellReader(
        package,
        strings_part=_path_of("sharedStrings", links),
        styles_part=_path_of("styles", links),
        from_1904=_has_flag(elements, "date1904"),
        is_uncalculated=_has_flag(elements, "fullCalcOnLoad"),  # The file asks Excel to work out its formulas anew.
    )


def _path_of(kind: str, links: dict[str, LinkedPart]) -> str:
    """Return the path of the linked part of this kind, or else the usual path of such a part."""
    linked_paths = {link.kind: link.path for link in links.values()}
    return linked_paths.get(kind, _USUAL_PATHS[kind])


def _has_flag(elements: Sequence[Element], attribute: str) -> bool:
    """Return whether any of the elements sets this attribute to true."""
    return any(element.get(attribute) in XML_TRUE for element in elements)


def _link_id(tab: Element) -> str:
    """Return the id of the link from a tab to its sheet, which is its attribute `r:id`, or "" if it has none."""
    for attribute, value in tab.items():
        if attribute.endswith("}id"):  # The parser spells it `{namespace}id`, and the namespace varies.
            return value
    return ""


def _formulas(names: Sequence[Element], tabs: Sequence[Element]) -> dict[str, str]:
    """Return each defined name's formula, by `name` or `Sheet!name`. A name whose own sheet was deleted is left out."""
    sheet_names = {str(position): tab.attrib["name"] for position, tab in enumerate(tabs)}
    formulas = {}
    for name in names:
        formula = name.text if name.text else ""
        sheet_position = name.get("localSheetId", "")
        if sheet_position == "":  # The name belongs to the whole workbook.
            formulas[name.attrib["name"]] = formula
        elif sheet_position in sheet_names:
            spelling = f"{sheet_names[sheet_position]}!{name.attrib['name']}"
            formulas[spelling] = formula
    return formulas


def _excel_tables(package: Package, sheet_part: str, sheet_name: str) -> dict[str, ExcelTable]:
    """Return the Excel tables on a sheet, by their names."""
    links = package.links(sheet_part).values()
    table_parts = [link.path for link in links if link.kind == "table"]
    tables = {}
    for part in table_parts:
        for table in package.elements(part, "table"):
            with errors_as_damage(part):
                name = table.get("displayName")
                if not name:
                    name = table.attrib["name"]
                tables[name] = _excel_table(table, sheet_name)
    return tables


def _excel_table(table: Element, sheet_name: str) -> ExcelTable:
    """Return the Excel table that a `<table>` element describes."""
    address = table.attrib["ref"]
    headers = [element.get("name", "") for element in table.iter() if tag_of(element) == "tableColumn"]
    stated_total_rows = table.get("totalsRowCount")
    total_rows = int(stated_total_rows) if stated_total_rows else 0
    return ExcelTable(sheet_name, address, headers, total_rows)
