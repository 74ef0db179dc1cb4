"""These modules describe a sheet, divide it into pages and write it, whatever it holds."""
