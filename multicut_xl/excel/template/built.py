"""The workbook and the add-in, which are built from these sources, lie here in a checkout."""

from pathlib import Path

TEMPLATE_NAME = "workbook_template.xlsm"
VBA_PART = "xl/vbaProject.bin"
CHECKOUT_TEMPLATE = Path(__file__).parents[3] / TEMPLATE_NAME
ADD_IN = Path(__file__).with_name("multicut.xlam")
