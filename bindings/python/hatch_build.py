"""Puts the library into a wheel, and the Rust crate into a source distribution.

A wheel's library is built with Cargo, unless QNIPM_WHEEL_LIBRARY names one that is built already.
QNIPM_WHEEL_PLATFORM then gives its platform tag, if it is not for this machine alone.
"""

import json
import os
import platform
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

HERE = Path(__file__).resolve().parent
CRATE = HERE / "crate" if (HERE / "crate").is_dir() else HERE.parent.parent
# All that Cargo reads to build the library; the manifest names files under tests and examples.
CRATE_PARTS = ["Cargo.toml", "Cargo.lock", "README.md", "src", "tests", "examples", "benches", "docs"]
LICENCES = ["LICENSE", "packaging/THIRD-PARTY-NOTICES.txt"]
# The oldest macOS that Rust builds for, on each processor.
OLDEST_MACOS = {"x86_64": (10, 12), "arm64": (11, 0)}


def build_library() -> Path:
    cargo = shutil.which(os.environ.get("CARGO", "cargo"))
    if cargo is None:
        raise RuntimeError("building qnipm needs Rust, and cargo is not on PATH: install Rust, or use a wheel")
    command = [cargo, "build", "--locked", "--release", "--lib", "--message-format=json-render-diagnostics"]
    output = subprocess.run(command, cwd=CRATE, stdout=subprocess.PIPE, check=True).stdout
    messages = [json.loads(line) for line in output.splitlines() if line.startswith(b"{")]
    files = [Path(name) for message in messages for name in message.get("filenames", [])]
    return next(path for path in files if path.name in ("libqnipm.so", "libqnipm.dylib", "qnipm.dll"))


def platform_tag(python_platform: str, machine: str, deployment_target: str) -> str:
    """The tag of a library built here. On macOS it follows Rust's build, which is for one processor."""
    if not python_platform.startswith("macosx"):
        return re.sub(r"[-.]", "_", python_platform)
    asked = tuple(int(part) for part in re.findall(r"\d+", deployment_target))
    major, minor = max(OLDEST_MACOS[machine], (*asked, 0, 0)[:2])
    # From macOS 11 on, pip knows no tag with another minor version than 0.
    return f"macosx_{major}_{minor if major == 10 else 0}_{machine}"


class Version(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        manifest = (CRATE / "Cargo.toml").read_text(encoding="utf-8")
        metadata["version"] = re.findall(r'^version = "(.*)"', manifest, re.MULTILINE)[0]


class Library(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name == "sdist":
            parts = [name for name in CRATE_PARTS + LICENCES if (CRATE / name).exists()]
            build_data["force_include"] |= {str(CRATE / name): f"crate/{name}" for name in parts}
            return
        library = Path(os.environ.get("QNIPM_WHEEL_LIBRARY") or build_library()).resolve()
        if version == "editable":
            shutil.copy(library, HERE / "src" / "qnipm")
        else:
            build_data["force_include"][str(library)] = f"qnipm/{library.name}"
        build_data["extra_metadata"] |= {str(CRATE / name): Path(name).name for name in LICENCES}
        # The library is reached through ctypes, so one wheel serves every version of Python.
        tag = os.environ.get("QNIPM_WHEEL_PLATFORM") or platform_tag(
            sysconfig.get_platform(), platform.machine(), os.environ.get("MACOSX_DEPLOYMENT_TARGET", "")
        )
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")
