"""`python -m multicut_xl.bundle`, in a checkout on Linux or Windows: build the zip. It needs micromamba and pip."""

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
from multicut_xl.bundle.contents import PYTHON, Part, conda_parts, pip_parts
from multicut_xl.files import write_whole
from multicut_xl.version import VERSION

CHECKOUT = Path(__file__).parents[2]
SCRIPTS = Path(__file__).with_name("scripts")
# pip reads a requirement's markers for the system that it runs on, so it would pass over these.
WINDOWS_ONLY = ["colorama", "pywin32", "tzdata"]
# With this file beside it, Python ignores PYTHONPATH, the current folder, and any other Python's packages.
SEARCH_PATH = [".", "DLLs", "Lib", "Lib/site-packages", "Lib/site-packages/win32", "Lib/site-packages/win32/lib"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m multicut_xl.bundle", description="Build the Windows bundle.")
    parser.add_argument("--out", type=Path, default=CHECKOUT / f"dist/Multicut-{VERSION}-windows.zip", metavar="FILE")
    out = parser.parse_args().out
    if not shutil.which("micromamba"):
        sys.exit("Building the bundle needs micromamba, which fetches Python for Windows. Install it, and try again.")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            files = _files(_fetch(Path(scratch)))
        except subprocess.CalledProcessError as error:
            sys.exit(f"{error.stdout}{error.stderr}The bundle was not built, as this failed: {' '.join(error.cmd)}")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted(files.items()):
            archive.writestr(f"Multicut/{name}", content)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, packed.getvalue())
    unzipped = sum(map(len, files.values()))
    print(f"Saved {out}: {out.stat().st_size / 1e6:.0f} MB, and {unzipped / 1e6:.0f} MB in {len(files):,} files inside")


def _fetch(scratch: Path) -> list[Part]:
    """Download Python for Windows and every package that Multicut needs there."""

    def run(*command: str | Path) -> None:
        subprocess.run([*map(str, command)], check=True, capture_output=True, text=True, errors="replace")

    conda = scratch / "conda"
    wheels = scratch / "wheels"
    packages = scratch / "packages"
    run(
        "micromamba", "create", "--yes", "--prefix", conda, "--platform", "win-64",
        "--override-channels", "--channel", "conda-forge", f"python={PYTHON}", "libwinpthread",
    )  # fmt: skip
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", wheels, CHECKOUT)
    run(
        sys.executable, "-m", "pip", "install", "--target", packages, "--no-compile", "--only-binary=:all:",
        "--platform", "win_amd64", "--python-version", PYTHON, *wheels.glob("*.whl"), *WINDOWS_ONLY,
    )  # fmt: skip
    return [*conda_parts(conda), *pip_parts(packages)]


def _files(parts: list[Part]) -> dict[str, bytes]:
    """Return everything in the bundle, by its place there."""
    texts = {
        path.relative_to(SCRIPTS).as_posix(): path.read_text(encoding="ascii")
        for path in SCRIPTS.rglob("*")
        if path.is_file()
    }
    texts["licences/Contents.txt"] += "".join(f"{part.name} {part.version}: {part.licence}\n" for part in parts)
    search_path = "".join(f"{folder}\n" for folder in SEARCH_PATH)
    texts[f"python/python{PYTHON.replace('.', '')}._pth"] = search_path.replace("/", "\\")
    files = {name: text.replace("\n", "\r\n").encode() for name, text in texts.items()}
    for part in parts:
        files |= {f"python/{name}": path.read_bytes() for name, path in part.files.items()}
        files |= {f"licences/{part.name}/{name}": path.read_bytes() for name, path in part.licence_files.items()}
    return files | {FILE_LIST: "\n".join([*files, FILE_LIST]).encode()}


if __name__ == "__main__":
    main()
