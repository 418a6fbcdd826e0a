# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the parts of this copy of the module are, and how it was installed."""

import importlib.metadata
import json
from dataclasses import dataclass
from pathlib import Path

import ijdd_gr
from ijdd_gr.doctor.probe import pip

PACKAGE = Path(ijdd_gr.__file__).absolute().parent


@dataclass(frozen=True)
class GrcFiles:
    blocks: list[Path]
    examples: list[Path]


def grc_files() -> GrcFiles:
    """Inside the package after pip, under the prefix after CMake, or in the checkout."""
    source = Path(ijdd_gr.__file__).resolve().parent
    places = [(PACKAGE / "grc", PACKAGE / "examples")]
    places.append((source.parent.parent / "grc", source.parent.parent / "examples"))
    for prefix in PACKAGE.parents:
        shared = prefix / "share/gnuradio"
        places.append((shared / "grc/blocks", shared / "examples/ijdd_gr"))
    for blocks, examples in places:
        if definitions := sorted(blocks.glob("ijdd_gr*.block.yml")):
            return GrcFiles(definitions, sorted(examples.rglob("*.grc")))
    return GrcFiles([], [])


def find_library(name: str) -> Path | None:
    for prefix in (PACKAGE, *PACKAGE.parents):
        for pattern in (f"lib*/{name}", f"lib/*-linux-*/{name}"):
            for library in prefix.glob(pattern):
                return library
    return None


def reinstall_command() -> str:
    """Builds this copy again, against the GNU Radio that is there now."""
    for distribution in importlib.metadata.distributions(
        name="gr-ijdd", path=[str(PACKAGE.parent)]
    ):
        origin = json.loads(distribution.read_text("direct_url.json") or "{}")
        again = ("install", "--force-reinstall", "--no-deps", "--no-cache-dir")
        if "vcs_info" in origin:
            return pip(*again, f"git+{origin['url']}@{origin['vcs_info']['commit_id']}")
        if "dir_info" in origin:
            return pip(*again, origin["url"])
        return pip(*again, ".") + "  # in the source directory"
    return "./run install  # in the source directory"
