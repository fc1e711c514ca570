"""pip's build backend (PEP 517). It needs only CMake, where one from PyPI would need the network."""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import subprocess
import sysconfig
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).parent / "hartwave"
BUILD = Path("build/wheel")
LIBRARY = "libhartwave.so"


def build_library() -> bytes:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    options = ["-DHARTWAVE_BUILD_PROGRAM=OFF", "-DHARTWAVE_BUILD_IO=ON", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    subprocess.run(["cmake", "-S", ".", "-B", BUILD, *options], check=True)
    subprocess.run(["cmake", "--build", BUILD, "--target", "hartwave_c", "--parallel", jobs], check=True)
    return (BUILD / LIBRARY).read_bytes()


def record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{path},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    version, summary = re.findall(r'project\(hartwave VERSION (\S+) DESCRIPTION "(.*)"',
                                  Path("CMakeLists.txt").read_text())[0]
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    info = f"hartwave-{version}.dist-info"
    files = {f"hartwave/{path.name}": path.read_bytes() for path in sorted(PACKAGE.iterdir()) if path.is_file()}
    files[f"hartwave/{LIBRARY}"] = build_library()
    files["hartwave/library.txt"] = LIBRARY.encode()
    files[f"{info}/LICENSE"] = Path("LICENSE").read_bytes()
    files[f"{info}/METADATA"] = (f"Metadata-Version: 2.1\nName: hartwave\nVersion: {version}\nSummary: {summary}\n"
                                 "Requires-Python: >=3.9\nProvides-Extra: arrays\n"
                                 "Requires-Dist: numpy; extra == 'arrays'\n").encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: hartwave\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = ("".join(map(record_line, files, files.values())) + f"{info}/RECORD,,\n").encode()

    name = f"hartwave-{version}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory) / name, "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
    return name
