"""This module says what the bundle takes from each package that was fetched for it, and under which licence."""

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
DATA_FILE_PREFIX = "../../"  # pip records a wheel's data files two folders up from where it puts them.
# This matches the folders before a licence's own name, as in `mip-1.0.dist-info/licenses/` or `cbcbox/x/share/doc/`.
LICENCE_FOLDER = re.compile(r".*(\.dist-info(/licenses)?|/share/doc)/")


@dataclass(frozen=True)
class Part:
    """A part is one package in the bundle. Its `files` are keyed by their paths in Python's folder."""

    name: str
    version: str
    licence: str
    files: dict[str, Path]
    licence_files: dict[str, Path]


def files_under(folder: Path) -> dict[str, Path]:
    """Return every file in the folder and its subfolders, by its path from the folder."""
    return {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}


def conda_parts(prefix: Path) -> Iterator[Part]:
    """Yield Python and its libraries, from the conda environment `prefix`.

    Their DLLs go beside python.exe, to be found with no environment active.
    """
    for record in sorted(prefix.glob("conda-meta/*.json")):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] in NEEDLESS_PACKAGES.split():
            continue
        files = {name.removeprefix("Library/bin/"): prefix / name for name in package["files"] if _is_needed(name)}
        licence_files = files_under(Path(package["extracted_package_dir"], "info/licenses"))
        yield Part(package["name"], package["version"], package["license"], files, licence_files)


def pip_parts(target: Path) -> Iterator[Part]:
    """Yield Multicut and what it requires, from a folder that `pip install --target` filled."""
    packages = metadata.distributions(path=[str(target)])
    for package in sorted(packages, key=lambda package: package.name.lower()):
        yield _pip_part(package, target)


def _pip_part(package: metadata.Distribution, target: Path) -> Part:
    """Return a package that is installed in `target` as a part: the files that the bundle needs, and its licences."""
    files = {}
    licence_files = {}
    for recorded_path in _recorded_paths(package):
        name = recorded_path.removeprefix(DATA_FILE_PREFIX)
        if _is_licence_to_include(name):
            short_name = LICENCE_FOLDER.sub("", name)
            licence_files[short_name] = target / name
        elif _is_needed(name):
            files[_place_in_python(recorded_path)] = target / name
    return Part(package.name, package.version, _licence_name(package.metadata), files, licence_files)


def _recorded_paths(package: metadata.Distribution) -> list[str]:
    """Return the paths of a package's files, from its RECORD file, whose lines read `path,hash,size`."""
    record = package.read_text("RECORD")
    if record is None:
        return []
    return [line.split(",")[0] for line in record.splitlines()]


def _place_in_python(recorded_path: str) -> str:
    """Return where a package's file goes in Python's folder.

    A wheel's data files, such as xlwings' DLLs, go beside python.exe, and so do pywin32's DLLs.
    """
    if recorded_path.startswith((DATA_FILE_PREFIX, "pywin32_system32/")):
        return Path(recorded_path).name
    return f"Lib/site-packages/{recorded_path}"


def _is_needed(name: str) -> bool:
    """Return whether the bundle needs the file at this path, which it does unless one of `NEEDLESS_FILES` matches."""
    return not any(fnmatchcase(name, pattern) for pattern in NEEDLESS_FILES.split())


def _is_licence_to_include(name: str) -> bool:
    """Return whether the file is a licence of a package, or of the one build of CBC that the bundle takes.

    `numpy-2.0.dist-info/LICENSE.txt` and `cbcbox/cbc_dist/share/doc/Cbc/LICENSE` are such files.
    """
    if not re.search(r"/(licenses/|LICEN[CS]E|COPYING)", name, re.IGNORECASE):
        return False
    return ".dist-info/" in name or name.startswith("cbcbox/cbc_dist/")


def _licence_name(about: metadata.PackageMetadata) -> str:
    """Return the short name of a package's licence, such as `MIT`, from the first field that has one."""
    names = [*about.get_all("License-Expression", []), *about.get_all("License", [])]
    for classifier in about.get_all("Classifier", []):
        if classifier.startswith("License"):  # As in `License :: OSI Approved :: MIT License`.
            names.append(classifier.split(":: ")[-1])
    for name in names:
        if "\n" not in name:  # Some packages give the licence's whole text.
            return name
    return "see its folder"
