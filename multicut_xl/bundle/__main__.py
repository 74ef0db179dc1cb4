"""`python -m multicut_xl.bundle` builds the zip, in a checkout on Linux or Windows. It needs micromamba and pip."""

from __future__ import annotations

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from multicut_xl.bundle import FILE_LIST
from multicut_xl.bundle.contents import PYTHON, Part, conda_parts, files_under, pip_parts
from multicut_xl.files import write_whole
from multicut_xl.version import VERSION

CHECKOUT = Path(__file__).parents[2]
SCRIPTS = Path(__file__).with_name("scripts")
# pip reads a requirement's markers for the system that it runs on, so it would pass over these.
WINDOWS_ONLY = ["colorama", "pywin32", "tzdata"]
# With this file beside it, Python ignores PYTHONPATH, the current folder, and any other Python's packages.
SEARCH_PATH = [".", "DLLs", "Lib", "Lib/site-packages", "Lib/site-packages/win32", "Lib/site-packages/win32/lib"]


def main() -> None:
    """Build the bundle, save it where `--out` says, and print its size."""
    parser = argparse.ArgumentParser(prog="python -m multicut_xl.bundle", description="Build the Windows bundle.")
    parser.add_argument("--out", type=Path, default=CHECKOUT / f"dist/Multicut-{VERSION}-windows.zip", metavar="FILE")
    out = parser.parse_args().out
    if not shutil.which("micromamba"):
        sys.exit("Building the bundle needs micromamba, which fetches Python for Windows. Install it, and try again.")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            parts = _fetch(Path(scratch))
        except subprocess.CalledProcessError as error:
            sys.exit(f"{error.stdout}{error.stderr}The bundle was not built, as this failed: {' '.join(error.cmd)}")
        files = _bundle_files(parts)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, _zip(files))
    zipped_mb = out.stat().st_size / 1e6
    unzipped_mb = sum(len(content) for content in files.values()) / 1e6
    print(f"Saved {out}: {zipped_mb:.0f} MB, and {unzipped_mb:.0f} MB in {len(files):,} files inside")


def _zip(files: dict[str, bytes]) -> bytes:
    """Return a zip that has the files in one folder, Multicut."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(files.items()):
            archive.writestr(f"Multicut/{name}", content)
    return buffer.getvalue()


def _run(*command: str | Path) -> None:
    """Run a program quietly. If it fails, raise `CalledProcessError` with its output."""
    subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True, errors="replace")


def _fetch(scratch: Path) -> list[Part]:
    """Download Python for Windows and every package that Multicut needs there into `scratch`, and return them."""
    conda = scratch / "conda"
    wheels = scratch / "wheels"
    packages = scratch / "packages"
    # libwinpthread is fetched only for its licence, since CBC comes with a copy of that library.
    _run(
        "micromamba", "create", "--yes", "--prefix", conda, "--platform", "win-64",
        "--override-channels", "--channel", "conda-forge", f"python={PYTHON}", "libwinpthread",
    )  # fmt: skip
    # Build Multicut's own wheel, and then install that with the Windows builds of all that it requires.
    _run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, CHECKOUT)
    _run(
        sys.executable, "-m", "pip", "install", "--target", packages, "--no-compile", "--only-binary=:all:",
        "--platform", "win_amd64", "--python-version", PYTHON, *wheels.glob("*.whl"), *WINDOWS_ONLY,
    )  # fmt: skip
    return [*conda_parts(conda), *pip_parts(packages)]


def _bundle_files(parts: list[Part]) -> dict[str, bytes]:
    """Return the content of every file in the bundle, by its path there."""
    files = {}
    for name, text in _text_files(parts).items():
        files[name] = text.replace("\n", "\r\n").encode()  # These are Windows' line endings.
    for part in parts:
        for name, path in part.files.items():
            files[f"python/{name}"] = path.read_bytes()
        for name, path in part.licence_files.items():
            files[f"licences/{part.name}/{name}"] = path.read_bytes()
    all_names = [*files, FILE_LIST]  # Set-up copies the files in this list, which must include the list itself.
    files[FILE_LIST] = "\n".join(all_names).encode()
    return files


def _text_files(parts: list[Part]) -> dict[str, str]:
    """Return the bundle's own text files by path: the scripts, the list of licences, and Python's search path."""
    texts = {name: path.read_text(encoding="ascii") for name, path in files_under(SCRIPTS).items()}
    for part in parts:  # The start of this file is among the scripts, and each part adds its line.
        texts["licences/Contents.txt"] += f"{part.name} {part.version}: {part.licence}\n"
    search_path = "".join(f"{folder}\n" for folder in SEARCH_PATH)
    version_digits = PYTHON.replace(".", "")
    # Python takes its whole search path from a file of this name, such as python312._pth.
    texts[f"python/python{version_digits}._pth"] = search_path.replace("/", "\\")
    return texts


if __name__ == "__main__":
    main()
