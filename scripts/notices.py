"""Keeps packaging/THIRD-PARTY-NOTICES.txt in step with Cargo.lock.

    notices.py update   writes it
    notices.py check    fails if it is stale

It holds the licences of every crate that is linked into the library or the command, on any platform that we ship.
A crate under a licence that is not in ACCEPTED is an error, so that somebody reads that licence first.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

Crate = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ROOT / "packaging" / "THIRD-PARTY-NOTICES.txt"
TARGETS = [
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
    "x86_64-pc-windows-gnu",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
]
# Where a crate offers a choice, the first of these is taken.
ACCEPTED = ["MIT", "Apache-2.0", "bzip2-1.0.6"]
LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)
# The names of files that hold one licence of a choice.
CHOICE_FILE = re.compile(r"licen[cs]e[-_.](mit|apache|zlib|0bsd)", re.IGNORECASE)
RULE = "=" * 100
PREFACE = """\
The qnipm library and command contain the Rust standard library and the crates below. Each is used unchanged, and
its source can be had from its repository, or from the Rust package registry under the name and version given.
Where a crate offers a choice of licences, the one that is named here was chosen. Not every crate is in every file.

scripts/notices.py generates this file."""


def cargo(*arguments: str) -> str:
    targets = [f"--{'target' if arguments[0] == 'tree' else 'filter-platform'}={target}" for target in TARGETS]
    command = ["cargo", *arguments, "--quiet", "--locked", *targets]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True, encoding="utf-8").stdout


def linked_crates() -> list[Crate]:
    """Build scripts and macros run in the compiler, and are not shipped."""
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    crates = [crate for crate in crates if crate["source"] and (crate["name"], f"v{crate['version']}") in linked]
    return sorted(crates, key=lambda crate: (crate["name"], crate["version"]))


def chosen_licence(crate: Crate) -> str:
    expression = crate["license"] or ""
    offered = [] if " AND " in expression else re.split(" OR |/", expression)
    for licence in ACCEPTED:
        if licence in offered:
            return licence
    sys.exit(f"{crate['name']} has the licence {expression!r}: read it, and teach scripts/notices.py about it")


def mit_licence(holders: str) -> str:
    ours = (ROOT / "LICENSE").read_text(encoding="utf-8")
    return f"Copyright (c) {holders}\n\n{ours[ours.index('Permission is hereby') :].strip()}"


def texts(crate: Crate) -> list[str]:
    """The chosen licence, and every other notice in the crate, such as those of code that it took in."""
    licence, found = chosen_licence(crate), []
    for path in sorted(Path(crate["manifest_path"]).parent.iterdir()):
        choice = CHOICE_FILE.match(path.name)
        if path.is_file() and LICENCE_FILE.match(path.name) and (not choice or choice[1].upper() in licence.upper()):
            found.append("\n".join(line.rstrip() for line in path.read_text(encoding="utf-8").splitlines()).strip("\n"))
    if licence == "MIT" and not any("Permission is hereby granted" in text for text in found):
        # The crate states its licence in its manifest alone.
        authors = [re.sub(r"\s*<.*>", "", author) for author in crate["authors"]]
        found.insert(0, mit_licence(", ".join(authors) or f"the authors of {crate['name']}"))
    if not found:
        sys.exit(f"{crate['name']} does not hold the text of its licence, {licence}")
    return found


def notices() -> str:
    users: dict[str, list[str]] = defaultdict(list)
    users[mit_licence("The Rust Project Contributors")].append("the Rust standard library")
    listing = []
    for crate in linked_crates():
        label = f"{crate['name']} {crate['version']}"
        listing.append(f"{label:32}{chosen_licence(crate):13}{crate['repository'] or ''}".rstrip())
        for text in dict.fromkeys(texts(crate)):
            users[text].append(label)
    sections = [f"{RULE}\n{textwrap.fill('For ' + ', '.join(names), 100)}\n\n{text}" for text, names in users.items()]
    return "\n\n".join([PREFACE, "\n".join(listing), *sections]) + "\n"


def main() -> None:
    if sys.argv[1:] == ["update"]:
        NOTICES.write_text(notices(), encoding="utf-8")
    elif sys.argv[1:] != ["check"]:
        sys.exit(__doc__)
    elif NOTICES.read_text(encoding="utf-8") != notices():
        sys.exit(f"{NOTICES.relative_to(ROOT)} is stale: run make notices")


if __name__ == "__main__":
    main()
