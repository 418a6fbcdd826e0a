# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's .mat files, versions 4 to 7.

One damaged byte can crash SciPy's reader, and with it GRC or a running flowgraph. So a child
process, running this module, turns the file into a .npz.
"""

import io
import os
import subprocess
import sys
from typing import Any

from ijdd_gr.matrix_files import arrays
from ijdd_gr.matrix_files.model import (
    Convention,
    MatrixFileError,
    StoredMatrix,
    check_dense_size,
    check_size,
)

_REFUSED = 3
_CLASSES_WITHOUT_NUMBERS = {"cell", "struct", "object", "char", "function", "opaque", "unknown"}


def read(data: bytes, convention: Convention | None) -> StoredMatrix:
    if data.startswith(b"MATLAB 7.3"):
        raise MatrixFileError("MATLAB's version 7.3 files are not read: save it with -v7")
    child = subprocess.run(
        [sys.executable, "-W", "ignore", "-m", __name__],
        input=data,
        capture_output=True,
        check=False,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    if child.returncode == 0:
        return arrays.read_npz(child.stdout, convention)
    cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    if child.returncode != _REFUSED:
        cause = f"the .mat file is damaged or truncated ({cause or 'it crashed the reader'})"
    raise MatrixFileError(cause)


def write(matrix: StoredMatrix) -> bytes:
    import scipy.io
    import scipy.sparse

    h = scipy.sparse.csc_matrix((matrix.values, (matrix.rows, matrix.columns)), matrix.shape, float)
    field = {name: float(getattr(matrix, name)) for name in arrays.FIELD_VARIABLES}
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"H": h, **field}, do_compression=True)
    return stream.getvalue()


def _to_npz(data: bytes) -> bytes:
    try:
        import scipy.io
    except ImportError:
        raise MatrixFileError("reading a .mat file needs SciPy") from None

    advice = "save H as a numeric matrix: for a gf array, H.x; for a struct, one field"
    try:
        listing = scipy.io.whosmat(io.BytesIO(data))
    except TypeError:
        # SciPy cannot list MATLAB's newer objects, which have no shape.
        raise MatrixFileError(f"the file is damaged or holds an object; {advice}") from None
    shapes = {name: shape for name, shape, _ in listing}
    classes = {name: kind for name, _, kind in listing}
    name = arrays.matrix_name(shapes)
    if classes[name] in _CLASSES_WITHOUT_NUMBERS:
        raise MatrixFileError(f"{name} is of class {classes[name]}; {advice}")
    # A logical matrix may be sparse too.
    check = check_size if classes[name] in ("sparse", "logical") else check_dense_size
    check(*arrays.two_dimensions(shapes[name]))

    field = [each for each in arrays.FIELD_VARIABLES if shapes.get(each) == (1, 1)]
    loaded = scipy.io.loadmat(io.BytesIO(data), variable_names=[name, *field])
    variables: dict[str, Any] = {"H": loaded[name]}
    if hasattr(loaded[name], "tocoo"):
        h = loaded[name].tocoo()
        variables = arrays.sparse_variables(h.shape, h.row, h.col, h.data)
    return arrays.pack_npz(**variables, **{each: loaded[each] for each in field})


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_to_npz(sys.stdin.buffer.read()))
    except MatrixFileError as error:
        print(error, file=sys.stderr)
        sys.exit(_REFUSED)
