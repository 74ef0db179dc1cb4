"""Where the two files that are built from these sources lie in a checkout."""

from pathlib import Path

TEMPLATE_NAME = "workbook_template.xlsm"
VBA_PART = "xl/vbaProject.bin"
CHECKOUT_TEMPLATE = Path(__file__).parents[3] / TEMPLATE_NAME
ADD_IN = Path(__file__).with_name("multicut.xlam")
