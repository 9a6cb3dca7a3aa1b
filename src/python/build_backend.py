"""
Builds the package for pip (PEP 517 and 660). It needs nothing but Python, so a checkout installs with no network.
packaging/build.py uses it too, for the wheels that carry an engine.
"""

import base64
import csv
import hashlib
import io
import stat
import tarfile
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
STEM = f"{PROJECT['name']}-{PROJECT['version']}"

# A source archive has the licence beside this file.
LICENCE = HERE / "LICENSE" if (HERE / "LICENSE").exists() else HERE.parent.parent / "LICENSE"

Files = Mapping[str, bytes]


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return write_wheel(Path(wheel_directory), sources())


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    return write_wheel(Path(wheel_directory), {"skgpu.pth": f"{HERE}\n".encode()})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    own = {name: (HERE / name).read_bytes() for name in ("pyproject.toml", "build_backend.py")}
    files = {**sources(), **own, "LICENSE": LICENCE.read_bytes(), "PKG-INFO": _metadata(["LICENSE"])}
    with tarfile.open(Path(sdist_directory, f"{STEM}.tar.gz"), "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{STEM}/{name}")
            entry.size, entry.mtime = len(content), int(LICENCE.stat().st_mtime)
            archive.addfile(entry, io.BytesIO(content))
    return f"{STEM}.tar.gz"


def sources() -> dict[str, bytes]:
    paths = [*sorted(HERE.glob("skgpu/*.py")), HERE / "skgpu" / "py.typed"]
    return {path.relative_to(HERE).as_posix(): path.read_bytes() for path in paths}


def write_wheel(
    folder: Path,
    files: Files,
    platform: str = "any",
    *,
    programs: frozenset[str] = frozenset(),
    licences: Files | None = None,
    command: str | None = None,
) -> str:
    """`programs` are the files that may be run, and `command` is the function behind the skgpu command. Returns the name."""
    tag, info = f"py3-none-{platform}", f"{STEM}.dist-info"
    licences = {"LICENSE": LICENCE.read_bytes(), **(licences or {})}
    is_pure = str(platform == "any").lower()
    contents = {
        **files,
        **{f"{info}/licenses/{name}": text for name, text in licences.items()},
        f"{info}/METADATA": _metadata(list(licences)),
        f"{info}/WHEEL": f"Wheel-Version: 1.0\nGenerator: skgpu\nRoot-Is-Purelib: {is_pure}\nTag: {tag}\n".encode(),
    }
    if command:
        contents[f"{info}/entry_points.txt"] = f"[console_scripts]\nskgpu = {command}\n".encode()
    contents[f"{info}/RECORD"] = _record(contents, f"{info}/RECORD")
    write_zip(folder / f"{STEM}-{tag}.whl", contents, programs)
    return f"{STEM}-{tag}.whl"


def write_zip(path: Path, files: Files, programs: frozenset[str]) -> None:
    """The dates are fixed, so the same files give the same archive. It has Unix modes, whatever system writes it."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3
            entry.external_attr = (stat.S_IFREG | (0o755 if name in programs else 0o644)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _metadata(licences: list[str]) -> bytes:
    # A wheel with an engine holds other people's work too, under the licences in its files.
    expression = [f"License-Expression: {PROJECT['license']}"] if len(licences) == 1 else []
    lines = [
        "Metadata-Version: 2.4",
        f"Name: {PROJECT['name']}",
        f"Version: {PROJECT['version']}",
        f"Summary: {PROJECT['description']}",
        *expression,
        *(f"License-File: {name}" for name in licences),
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Requires-Dist: {dependency}" for dependency in PROJECT["dependencies"]),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def _record(contents: Files, own_name: str) -> bytes:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    for name, content in contents.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        rows.writerow([name, f"sha256={digest}", len(content)])
    rows.writerow([own_name, "", ""])
    return text.getvalue().encode()
