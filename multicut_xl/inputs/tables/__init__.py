"""This package finds a table's shape: its header, what each column holds, and which rows count."""
