"""This module says how a results workbook is recognised, and writes a file whole or not at all."""

from __future__ import annotations

import os
from pathlib import Path

RESULTS_MARKER_NAME = "multicut_results"  # Defined in every results workbook.


def write_whole(path: Path, content: bytes) -> None:
    """Write the file in one step. On any failure, Ctrl-C included, the old file stays and nothing else is left."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
