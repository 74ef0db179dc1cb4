"""These are the sources of the planner's workbook. `python -m multicut_xl.excel.template` builds it from them."""
