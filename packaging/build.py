#!/usr/bin/env python3
"""Builds the skgpu command with its own copy of .NET, as an archive and as a wheel, for each system. It publishes nothing."""

import argparse
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = ROOT / "src" / "SkGpu.Cli"

sys.path.insert(0, str(ROOT / "src" / "python"))

import build_backend
import notices

# Each tag names the oldest system that the runtime and Skia were built for.
WHEEL_PLATFORMS = {
    "linux-x64": "manylinux_2_27_x86_64",
    "linux-arm64": "manylinux_2_27_aarch64",
    "win-x64": "win_amd64",
    "osx-arm64": "macosx_12_0_arm64",
}

# Documentation, and the runtime's aids to tracing and debugging. The first of those needs a library that few systems have.
UNUSED = ("*.xml", "*.pdb", "libcoreclrtraceptprovider.so", "createdump*", "*mscordaccore*", "*mscordbi*")


def publish(system: str, folder: Path, quick: bool) -> None:
    options = [f"-p:PublishReadyToRun={not quick}", "-p:RunAnalyzers=false", "--verbosity", "quiet", "--nologo"]
    words = ["dotnet", "publish", str(PROJECT), "-c", "Release", "-r", system, "--self-contained", "-o", str(folder), *options]
    if subprocess.run(words, check=False).returncode != 0:
        raise SystemExit(f"The build for {system} failed.")


def licences_of(folder: Path) -> dict[str, bytes]:
    caches = json.loads((PROJECT / "obj" / "project.assets.json").read_bytes())["packageFolders"]
    packages = notices.gather(folder / "SkGpu.Cli.deps.json", [Path(cache) for cache in caches])
    return packages | {path.name: path.read_bytes() for path in folder.glob("*-LICENSE.txt")}


def write_tar(path: Path, files: dict[str, bytes], program: str) -> None:
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mode = len(content), 0o755 if name == program else 0o644
            entry.mtime = int(build_backend.LICENCE.stat().st_mtime)
            archive.addfile(entry, io.BytesIO(content))


def build(system: str, output: Path, quick: bool) -> list[str]:
    """Returns the names of the files that it wrote."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        publish(system, folder, quick)
        licences = licences_of(folder)
        paths = [path for path in sorted(folder.rglob("*")) if path.is_file() and not any(map(path.match, UNUSED))]
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    # The launcher holds the name of its assembly, so it may have any name itself.
    extension = ".exe" if system.startswith("win") else ""
    program = f"skgpu{extension}"
    files[program] = files.pop(f"SkGpu.Cli{extension}")
    wheel = write_wheel(output, system, files, program, licences)
    return [wheel] if quick else [wheel, write_archive(output, system, files, program, licences)]


def write_wheel(output: Path, system: str, files: dict[str, bytes], program: str, licences: dict[str, bytes]) -> str:
    contents = {
        **build_backend.sources(),
        "skgpu_engine/__init__.py": (ROOT / "packaging" / "skgpu_engine.py").read_bytes(),
        **{f"skgpu_engine/bin/{name}": content for name, content in files.items()},
    }
    programs = frozenset([f"skgpu_engine/bin/{program}"])
    return build_backend.write_wheel(
        output, contents, WHEEL_PLATFORMS[system], programs=programs, licences=licences, command="skgpu_engine:main"
    )


def write_archive(output: Path, system: str, files: dict[str, bytes], program: str, licences: dict[str, bytes]) -> str:
    stem = f"{build_backend.STEM}-{system}"
    contents = {
        f"{stem}/LICENSE": build_backend.LICENCE.read_bytes(),
        **{f"{stem}/{name}": content for name, content in files.items()},
        **{f"{stem}/licenses/{name}": text for name, text in licences.items()},
    }
    if system.startswith("win"):
        build_backend.write_zip(output / f"{stem}.zip", contents, frozenset())
        return f"{stem}.zip"
    write_tar(output / f"{stem}.tar.gz", contents, f"{stem}/{program}")
    return f"{stem}.tar.gz"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("systems", nargs="*", metavar="SYSTEM", help=f"Of {', '.join(WHEEL_PLATFORMS)}. Default: all.")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", help="The folder to write. Default: dist.")
    parser.add_argument("--quick", action="store_true", help="Only wheels, not compiled ahead: they take longer to start.")
    arguments = parser.parse_args()
    if unknown := [system for system in arguments.systems if system not in WHEEL_PLATFORMS]:
        parser.error(f"{unknown[0]} is not one of {', '.join(WHEEL_PLATFORMS)}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for system in arguments.systems or WHEEL_PLATFORMS:
        for name in build(system, arguments.output, arguments.quick):
            path = arguments.output / name
            print(f"{path} ({path.stat().st_size / 1e6:.0f} MB)", flush=True)


if __name__ == "__main__":
    main()
