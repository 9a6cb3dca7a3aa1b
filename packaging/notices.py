"""Gathers the licences of the NuGet packages that a build holds."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

TEXTS = Path(__file__).resolve().parent / "licences"

# These give only the address of their licence.
STATED_ELSEWHERE = {"K4os.Compression.LZ4": "MIT"}

_LICENCE = re.compile(r"licen[cs]e", re.IGNORECASE)
_LICENCE_OR_NOTICE = re.compile(r"licen[cs]e|notice", re.IGNORECASE)


def gather(dependencies: Path, caches: list[Path]) -> dict[str, bytes]:
    """The files of each package in a deps.json, by the paths that they get in an archive."""
    files: dict[str, bytes] = {}
    for key, library in json.loads(dependencies.read_bytes())["libraries"].items():
        if library["type"] != "project":
            name, version = key.removeprefix("runtimepack.").split("/")
            folder = next(path for cache in caches if (path := cache / name.lower() / version.lower()).is_dir())
            files |= {f"{name}/{path}": text for path, text in _of_package(name, folder).items()}
    return files


def _of_package(name: str, folder: Path) -> dict[str, bytes]:
    paths = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    files = {path.as_posix(): (folder / path).read_bytes() for path in paths if _LICENCE_OR_NOTICE.search(path.parts[0])}
    if any(_LICENCE.match(path) for path in files):
        return files

    nuspec = ElementTree.parse(next(folder.glob("*.nuspec")))
    licence = nuspec.findtext(".//{*}license") or STATED_ELSEWHERE.get(name)
    text = TEXTS / f"{licence}.txt"
    if not text.exists():
        raise SystemExit(f"{name} has no licence file, and its licence is {licence}. Put that text in {TEXTS}.")
    holder = nuspec.findtext(".//{*}copyright") or nuspec.findtext(".//{*}authors") or name
    notice = holder if re.search(r"copyright|©|\(c\)", holder, re.IGNORECASE) else f"Copyright (c) {holder}"
    return {**files, "LICENSE.txt": f"{name}: {licence}\n\n{notice}\n\n".encode() + text.read_bytes()}
