"""What the bundle takes from each package that was fetched for it, and under which licence."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from importlib import metadata
from pathlib import Path

PYTHON = "3.12"
# Nothing here installs, draws a window, or goes on the network.
NEEDLESS_PACKAGES = "ca-certificates libsqlite openssl packaging pip setuptools tk tzdata vc vcomp14 wheel"
NEEDLESS_FILES = """
    *.pdb *.lib *.a *.pyi *.pyc *.pxd *.chm */tests/* */test/*

    include/* libs/* Scripts/* Tools/* LICENSE_PYTHON.txt Library/include/* Library/lib/* Library/share/*
    Lib/ensurepip/* Lib/idlelib/* Lib/lib2to3/* Lib/pydoc_data/* Lib/sqlite3/* Lib/tkinter/* Lib/turtle*
    DLLs/*test* DLLs/xx* DLLs/_hashlib.pyd DLLs/_msi.pyd DLLs/_sqlite3.pyd DLLs/_ssl.pyd DLLs/_tkinter.pyd DLLs/_wmi.pyd
    *api-ms-win-* *concrt140.dll *vcamp140.dll *vccorlib140.dll Library/bin/libwinpthread-1.dll

    bin/* */direct_url.json *.dist-info/RECORD *.dist-info/licenses/*
    cbcbox/cbc_dist_* cbcbox/*/include/* cbcbox/*/lib/* cbcbox/*/share/* cbcbox/*.exe cbcbox/*Test*.dll
    numpy/_core/include/* numpy/f2py/*
    adodbapi/* isapi/* pythonwin/* win32comext/* */[Dd]emos/* win32/include/* win32/scripts/* win32com/HTML/*
    xlwings/pro/* xlwings/xlwingslib.* xlwings/quickstart* xlwings/html/* xlwings/js/* xlwings/rest/*
"""  # Of CBC's three builds, the one for any processor stays. xlwings' `pro` and `xlwingslib` are not free software.


@dataclass(frozen=True)
class Part:
    """One package in the bundle. Its `files` go in Python's folder, each under its key."""

    name: str
    version: str
    licence: str
    files: dict[str, Path]
    licence_files: dict[str, Path]


def conda_parts(prefix: Path) -> Iterator[Part]:
    """Yield Python and its libraries. Their DLLs go beside python.exe, to be found with no environment active."""
    for record in sorted(prefix.glob("conda-meta/*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] not in NEEDLESS_PACKAGES.split():
            files = {name.removeprefix("Library/bin/"): prefix / name for name in package["files"] if _needed(name)}
            texts = Path(package["extracted_package_dir"], "info/licenses")
            licences = {path.relative_to(texts).as_posix(): path for path in texts.rglob("*") if path.is_file()}
            yield Part(package["name"], package["version"], package["license"], files, licences)


def pip_parts(target: Path) -> Iterator[Part]:
    """Yield Multicut and what it requires, from a folder that `pip install --target` filled."""
    for package in sorted(metadata.distributions(path=[str(target)]), key=lambda package: package.name.lower()):
        # A wheel's data files, such as xlwings' DLLs, are recorded two folders up, and belong beside python.exe.
        recorded = [line.split(",")[0] for line in (package.read_text("RECORD") or "").splitlines()]
        files = {}
        licences = {}
        for entry in recorded:
            name = entry.removeprefix("../../")
            if _is_licence_of_what_is_taken(name):
                short_name = re.sub(r".*(\.dist-info(/licenses)?|/share/doc)/", "", name)
                licences[short_name] = target / name
            elif _needed(name):
                beside_python = name != entry or name.startswith("pywin32_system32/")
                files[Path(name).name if beside_python else f"Lib/site-packages/{name}"] = target / name
        yield Part(package.name, package.version, _licence(package.metadata), files, licences)


def _needed(name: str) -> bool:
    return not any(fnmatchcase(name, pattern) for pattern in NEEDLESS_FILES.split())


def _is_licence_of_what_is_taken(name: str) -> bool:
    if not re.search(r"/(licenses/|LICEN[CS]E|COPYING)", name, re.IGNORECASE):
        return False
    return ".dist-info/" in name or name.startswith("cbcbox/cbc_dist/")


def _licence(about: metadata.PackageMetadata) -> str:
    """Return the licence's short name. Some packages give its whole text in that field."""
    named = [*about.get_all("License-Expression", []), *about.get_all("License", [])]
    classes = [line.rpartition(":: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")]
    return next((name for name in named + classes if "\n" not in name), "see its folder")
