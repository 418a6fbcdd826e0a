# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether GNU Radio Companion finds the blocks, can import the module and opens the examples."""

import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ijdd_gr.doctor.installation import PACKAGE, grc_files, reinstall_command
from ijdd_gr.doctor.module_checks import WHERE_IS_THE_MODULE, is_this_copy
from ijdd_gr.doctor.probe import Finding, as_owner_of, ask, command, in_virtual_environment

# GRC's own classes answer, since its search path differs between releases and distributions.
# Checking a flowgraph evaluates its parameters, and neither runs it nor opens a device.
_ASK_GRC = """
import json
from gnuradio import gr
from gnuradio.grc.core.platform import Platform
version = gr.major_version(), gr.api_version(), gr.minor_version()
platform = Platform(name="doctor", prefs=gr.prefs(), version=gr.version(), version_parts=version)
platform.build_library()
problems = []
for example in sys.argv[1:]:
    graph = platform.make_flow_graph(example)
    graph.rewrite()
    graph.validate()
    errors = [f"no block {block.key}" for block in graph.blocks if block.is_dummy_block]
    errors += [f"{element}: {error}" for element, error in graph.iter_error_messages()]
    problems += [f"{example} ({' '.join(error.split())})" for error in errors[:1]]
sources = {key: block.loaded_from for key, block in platform.blocks.items() if "ijdd" in key}
print(json.dumps([sources, problems]))
"""


def blocks_and_examples(module_works: bool) -> Iterator[Finding]:
    files = grc_files()
    if not files.blocks:
        yield Finding("fault", "the block definitions are not installed", reinstall_command())
        return
    examples = files.examples if module_works else []
    answer = ask(_ASK_GRC, *examples)
    if not answer.ok:
        yield Finding("note", f"GRC does not start here, so it was not checked ({answer.text})")
        return

    sources, problems = json.loads(answer.text)
    folder = files.blocks[0].parent
    loaded = {path: sources.get(path.name.removesuffix(".block.yml")) for path in files.blocks}
    stale = [Path(used) for path, used in loaded.items() if used and not _same(path, Path(used))]
    if not all(loaded.values()):
        yield Finding("fault", f"GRC does not find the blocks in {folder}", _register_command())
    elif stale:
        yield Finding(
            "fault",
            f"GRC takes another version's blocks from {stale[0].parent}, over those in {folder}",
            as_owner_of(stale[0].parent, command("rm", *stale)),
        )
    else:
        yield Finding("ok", f"GRC finds {len(loaded)} blocks")
        for problem in problems:
            yield Finding("fault", f"an example does not open: {problem}", reinstall_command())
        if examples and not problems:
            yield Finding("ok", f"GRC opens every example in {examples[0].parent}")


def interpreter() -> Iterator[Finding]:
    """GRC imports the module to check a flowgraph, in the Python that its first line names."""
    launcher = shutil.which("gnuradio-companion")
    if launcher is None or Path(sys.executable).with_name("gnuradio-companion").exists():
        return
    words = Path(launcher).read_text(errors="replace").partition("\n")[0].lstrip("#!").split()
    python = next((word for word in words if "python" in Path(word).name), None)
    if python is None:
        return
    answer = ask(WHERE_IS_THE_MODULE, python=python)
    if not (answer.ok and is_this_copy(answer.text)):
        remedy = (
            _register_command() if in_virtual_environment() else command(sys.executable, launcher)
        )
        yield Finding("fault", f"GRC runs in {python}, which does not import {PACKAGE}", remedy)


def _register_command() -> str:
    """The command that was typed, which has to run in this very interpreter."""
    script = Path(sys.argv[0]).absolute()
    if script.name != "ijdd":
        return command(sys.executable, "-m", "ijdd_gr", "doctor", "--register")
    if shutil.which("ijdd") == str(script) and script.parent == Path(sys.executable).parent:
        return "ijdd doctor --register"
    return command(sys.executable, script, "doctor", "--register")


def _same(ours: Path, other: Path) -> bool:
    return ours.read_bytes() == other.read_bytes()
