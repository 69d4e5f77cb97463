"""The declarations of include/qnipm.h, for the bindings that are generated from it."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Pointers to one value; every other pointer to numbers is an array.
SCALAR_POINTERS = {"offset", "objective", "primal", "dual", "gap", "value", "length", "index", "advice", "request"}
SCALAR_POINTERS |= {"primal_step", "dual_step", "cost_ratio", "irreducible", "miss", "violation"}


@dataclass
class Parameter:
    name: str
    base: str
    stars: int
    const: bool

    @property
    def is_callback(self) -> bool:
        return self.base.endswith("_callback")

    @property
    def is_opaque(self) -> bool:
        return self.stars > 0 and (self.base == "void" or self.base.startswith("qnipm_"))

    @property
    def is_text_array(self) -> bool:
        return self.base == "char" and self.stars == 2

    @property
    def is_array(self) -> bool:
        return self.stars > 0 and not self.is_opaque and (self.base == "char" or self.name not in SCALAR_POINTERS)


@dataclass
class Function:
    """`result` carries the function's name."""

    result: Parameter
    parameters: list[Parameter]

    @property
    def name(self) -> str:
        return self.result.name


def parameter(text: str) -> Parameter:
    *_, base, name = re.findall(r"\b(?!const\b)\w+", text)
    return Parameter(name, base, text.count("*"), "const " in text)


def source() -> str:
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", (ROOT / "include/qnipm.h").read_text(), flags=re.DOTALL)


def constants() -> list[tuple[str, str]]:
    return re.findall(r"^#define (QNIPM_\w+) +(\S+)$", source(), re.MULTILINE)


def parameters(text: str) -> list[Parameter]:
    return [parameter(part) for part in text.split(",") if part.strip() != "void"]


def functions() -> list[Function]:
    found = re.findall(r"^(?!typedef)([a-z][\w ]*[ *]qnipm_\w+)\(([^)]*)\);", source(), re.MULTILINE)
    return [Function(parameter(head), parameters(rest)) for head, rest in found]


def callbacks() -> list[Function]:
    found = re.findall(r"^typedef (\w+) \(\*(\w+)\)\(([^)]*)\);", source(), re.MULTILINE)
    return [Function(parameter(f"{kind} {name}"), parameters(rest)) for kind, name, rest in found]
