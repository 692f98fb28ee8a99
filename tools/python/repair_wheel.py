"""Turns a wheel that was built on Debian into one that needs only glibc, libstdc++ and zlib.

auditwheel copies the libraries in, under names that cannot clash with any others. Before that, this
cuts off those that Debian links and lipscat never calls; after it, it adds the licences.
"""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# Each gets a stand-in whose functions fail. JBIG is a fax format and under the GPL; HDF5 calls curl
# only for remote files; and cairo calls X11 only for windows.
UNUSED = re.compile(r"lib(jbig|curl|X[a-z0-9]+|xcb[a-z-]*)\.")

# auditwheel expects this of every Linux, and small containers lack it.
ASSUMED = re.compile(r"libexpat\.")

# A library that is not here stops the build, so that its licence gets a look.
LICENCES = {
    "permissive": "aec brotlicommon brotlidec bz2 crypto deflate expat fmt fontconfig freetype "
    "hdf5_serial jpeg Lerc lzma matio muparser openblas pixman png16 sharpyuv sz tiff "
    "tomlplusplus webp yaml zip zstd",
    "LGPL": "cairo quadmath",
    "GCC's runtime exception": "gfortran gomp",
    "GPL": "fftw3" if os.environ.get("LIPSCAT_USE_FFTW") == "ON" else "",
}
COMPILED_IN = ["libeigen3-dev", "libcli11-dev", "nlohmann-json3-dev"]


def run(*command: str | Path, **environment: str) -> str:
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    ).stdout


def libraries_of(module: Path) -> dict[str, Path]:
    """All that it loads, by the names under which they are asked for."""
    return {name: Path(path) for name, path in re.findall(r"(\S+) => (/\S+)", run("ldd", module))}


def write_stand_in(library: Path, target: Path) -> None:
    """A library with the same names and versions. Each function returns an error."""
    listed = run("nm", "-D", "--defined-only", library)
    symbols = re.findall(
        r" ([TDBR]) (?!_(?:init|fini|end|edata|_bss_start)\b)(\w+)(?:@@(\S+))?", listed
    )
    results = {"jbg_strerror": '"this wheel has no JBIG"'}
    source, versions = target.with_suffix(".c"), target.with_suffix(".map")
    with source.open("w") as file:
        for kind, name, _ in symbols:
            function = f"(void) {{ return (long){results.get(name, -1)}; }}"
            print(f"long {name}{function if kind == 'T' else ';'}", file=file)
    versions.write_text(f"{symbols[0][2]} {{ global: *; }};")
    flags = f"-Wl,--version-script={versions},-soname={target.name}"
    run("cc", "-shared", "-fPIC", "-s", "-O", flags, source, "-o", target)


def stage(libraries: dict[str, Path], folder: Path) -> None:
    """Puts changed copies where auditwheel will find them first."""
    renamed = {}
    for name, path in libraries.items():
        if UNUSED.match(name):
            renamed[name] = f"libabsent_{name[3:]}"
            write_stand_in(path, folder / renamed[name])
        elif ASSUMED.match(name):
            renamed[name] = name.replace(".", "-own.", 1)
            run("patchelf", "--set-soname", renamed[name], "--output", folder / renamed[name], path)
    for name, path in libraries.items():
        needed = set(run("patchelf", "--print-needed", path).split()) & renamed.keys()
        if needed and name not in renamed:
            changes = [word for own in needed for word in ("--replace-needed", own, renamed[own])]
            run("patchelf", *changes, "--output", folder / name, path)


def stem(name: str) -> str:
    """A library's name without its versions, or the letters that OpenBLAS adds for its build."""
    return re.sub(r"^lib|(?<=openblas).*|[-.].*", "", name)


def package_of(library: Path) -> str:
    return run("dpkg-query", "--search", f"*/{library.resolve().name}").split(":")[0]


def add_licences(unpacked: Path, libraries: dict[str, Path]) -> None:
    known = " ".join(LICENCES.values()).split()
    carried = {stem(path.name) for path in (unpacked / "lipscat.libs").iterdir()}
    carried = {name for name in carried if not name.startswith("absent_")}
    if unknown := carried - set(known):
        sys.exit(f"The wheel would carry {sorted(unknown)}; look at their licences first.")
    folder = next(unpacked.glob("*.dist-info")) / "licenses"
    folder.mkdir(exist_ok=True)
    packages = [package_of(path) for name, path in libraries.items() if stem(name) in carried]
    for package in packages + COMPILED_IN:
        text = Path("/usr/share/doc", package, "copyright").read_text()
        version = run("dpkg-query", "--show", "--showformat=${Version}", package)
        (folder / f"{package}.txt").write_text(f"Debian's {package} {version}\n\n{text}")
        for common in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text):
            if Path(common).exists():
                shutil.copy(common, folder)
    nanobind = next(
        own for own in importlib.metadata.files("nanobind") or () if own.name == "LICENSE"
    )
    (folder / "nanobind.txt").write_text(nanobind.read_text())


def repair(wheel: Path, destination: Path, work: Path) -> None:
    run("wheel", "unpack", wheel, "--dest", work / "plain")
    module = next(work.glob("plain/*/lipscat/_core*.so"))
    libraries = libraries_of(module)
    (work / "staged").mkdir()
    stage(libraries, work / "staged")
    # The module's own run path leads to Debian's copies, and would come before the staged ones.
    searched = [str(work / "staged"), *run("patchelf", "--print-rpath", module).strip().split(":")]
    run("patchelf", "--remove-rpath", module)
    run("wheel", "pack", module.parents[1], "--dest-dir", work)
    run(
        "auditwheel",
        "repair",
        work / wheel.name,
        "--wheel-dir",
        work / "repaired",
        LD_LIBRARY_PATH=":".join(searched),
    )
    run("wheel", "unpack", next(work.glob("repaired/*.whl")), "--dest", work / "whole")
    unpacked = next(work.glob("whole/*"))
    add_licences(unpacked, libraries)
    destination.mkdir(parents=True, exist_ok=True)
    print(
        run("wheel", "pack", unpacked, "--dest-dir", destination).split(" as ")[-1].split("...")[0]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        repair(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
