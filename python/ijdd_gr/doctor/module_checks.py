# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether flowgraphs find this copy of the module, and whether its compiled parts work."""

import importlib.machinery
import importlib.util
import re
import shlex
import site
import sys
from pathlib import Path

from ijdd_gr import __version__
from ijdd_gr.doctor.installation import PACKAGE, find_library, reinstall_command
from ijdd_gr.doctor.probe import Finding, as_root, ask, command, in_virtual_environment

WHERE_IS_THE_MODULE = "from gnuradio import ijdd_gr; print(ijdd_gr.__path__[0])"
_LOAD_EVERYTHING = "import ijdd_gr; [getattr(ijdd_gr, name) for name in ijdd_gr.__all__]"
_SELF_TEST = """
import ijdd_gr
from gnuradio import blocks, gr
code, qam = ijdd_gr.Code.named("eg-255-175"), ijdd_gr.Constellation.qam(16)
message = [symbol % 16 for symbol in range(code.k)]
noisy = ijdd_gr.add_noise(qam.map(code.encode(message)), ijdd_gr.noise_variance(code, 9.0))
graph, sink = gr.top_block(), blocks.vector_sink_b()
graph.connect(blocks.vector_source_c(noisy.tolist()), ijdd_gr.decoder_cb(code, qam), sink)
graph.run()
assert list(sink.data()) == message, "the decoder gave a wrong message"
print(ijdd_gr.default_simd_target())
"""


def is_this_copy(path: str) -> bool:
    return Path(path).resolve() == PACKAGE.resolve()


def search_path() -> Finding:
    answer = ask(WHERE_IS_THE_MODULE)
    if answer.ok and is_this_copy(answer.text):
        return Finding("ok", f"gr-ijdd {__version__} in {PACKAGE}")
    folder = shlex.quote(str(PACKAGE.parent))
    if answer.ok:
        return Finding(
            "fault",
            f"flowgraphs import another copy, {answer.text}, and not {PACKAGE}: uninstall it, or",
            f'export PYTHONPATH={folder}"${{PYTHONPATH:+:$PYTHONPATH}}"',
        )
    own = Path(
        site.getsitepackages()[0] if in_virtual_environment() else site.getusersitepackages()
    )
    return Finding(
        "fault",
        f"flowgraphs cannot import the module: Python does not search {PACKAGE.parent}",
        f"{command('mkdir', '-p', own)} && echo {folder} > {command(own / 'gr-ijdd.pth')}",
    )


def compiled_parts() -> Finding:
    first = "" if ask(WHERE_IS_THE_MODULE).text == str(PACKAGE) else str(PACKAGE.parent)
    if not (answer := ask(_LOAD_EVERYTHING, first=first)).ok:
        return _diagnose(answer.text)
    if not (answer := ask(_SELF_TEST, first=first)).ok:
        return Finding("fault", f"a test flowgraph failed ({answer.text})", reinstall_command())
    return Finding("ok", f"a flowgraph decodes a noisy frame, on {answer.text}")


def _diagnose(error: str) -> Finding:
    if missing := re.search(r"(\S+): cannot open shared object file", error):
        return _missing_library(missing[1])

    extensions = sorted(PACKAGE.glob("_blocks.*so"))
    suffixes = importlib.machinery.EXTENSION_SUFFIXES
    ours, theirs = _pybind11_tag(extensions), _pybind11_tag(_gnuradio_extensions())
    if not extensions:
        cause = "its compiled parts are missing"
    elif not any((PACKAGE / f"_blocks{suffix}").exists() for suffix in suffixes):
        cause = f"{extensions[0].name} is not for Python {sys.version.split()[0]}"
    elif ours and theirs and ours != theirs:
        cause = (
            f"it was built with another pybind11 or compiler ({ours}) than GNU Radio ({theirs}); "
            "it needs the distribution's pybind11-dev and g++"
        )
    else:
        cause = "its Python files, bindings and libraries are out of sync"
    return Finding("fault", f"the module does not load: {cause} ({error})", reinstall_command())


def _missing_library(name: str) -> Finding:
    text = f"the library {name} is not found"
    if library := find_library(name):
        folder = shlex.quote(str(library.parent))
        remedy = f'export LD_LIBRARY_PATH={folder}"${{LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}}"'
        return Finding("fault", f"{text}, though it is in {library.parent}", remedy)
    if name.startswith("libhwy"):
        return Finding("fault", text, as_root("apt-get install libhwy-dev"))
    hint = "" if "ijdd" in name else ": the module was built against another version of it"
    return Finding("fault", text + hint, reinstall_command())


def _gnuradio_extensions() -> list[Path]:
    spec = importlib.util.find_spec("gnuradio")
    return sorted(Path(spec.origin).parent.glob("gr/gr_python*")) if spec and spec.origin else []


def _pybind11_tag(extensions: list[Path]) -> str | None:
    """Extensions can share types only if this tag is the same in both."""
    for extension in extensions:
        if found := re.search(rb"__pybind11_internals_(v\w+?)__\0", extension.read_bytes()):
            return found[1].decode()
    return None
