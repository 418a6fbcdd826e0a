# SPDX-License-Identifier: GPL-3.0-or-later
"""NumPy's .npy and .npz, SciPy's sparse kind too. Shapes are checked before any data is read."""

import io
import math
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ijdd_gr.matrix_files import dense
from ijdd_gr.matrix_files.model import (
    MAX_DENSE_CELLS,
    Convention,
    MatrixFileError,
    StoredMatrix,
    check_dense_size,
    check_field_size,
    check_no_duplicates,
    check_size,
)

Shapes = Mapping[str, tuple[int, ...]]
#: Variables that may stand beside the matrix, in a .npz or .mat file.
FIELD_VARIABLES = ("q", "polynomial")


def read_npy(data: bytes, convention: Convention | None) -> StoredMatrix:
    check_dense_size(*two_dimensions(_checked_shape(io.BytesIO(data))))
    return dense.from_array(np.load(io.BytesIO(data), allow_pickle=False), convention)


def read_npz(data: bytes, convention: Convention | None) -> StoredMatrix:
    shapes = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if not member.endswith(".npy"):
                raise MatrixFileError(
                    "this archive is no .npz file; from a spreadsheet, export CSV"
                )
            with archive.open(member) as stream:
                shapes[member.removesuffix(".npy")] = _checked_shape(stream)

    with np.load(io.BytesIO(data), allow_pickle=False) as variables:
        if {"format", "shape", "data"} <= shapes.keys():
            matrix = _from_sparse(variables)
        else:
            name = matrix_name(shapes)
            check_dense_size(*two_dimensions(shapes[name]))
            matrix = dense.from_array(variables[name], convention)
        q, polynomial = (_scalar(variables, name) for name in FIELD_VARIABLES)
    if q is not None:
        check_field_size(q)
    return replace(matrix, q=q, polynomial=polynomial)


def matrix_name(shapes: Shapes) -> str:
    """H, or else the only matrix among the variables."""
    if "H" in shapes:
        return "H"
    matrices = [name for name, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    if len(matrices) != 1:
        raise MatrixFileError(
            f"cannot tell which of the variables {list(shapes)} is the matrix: name it H"
        )
    return matrices[0]


def two_dimensions(shape: tuple[int, ...]) -> tuple[int, int]:
    if len(shape) != 2:
        raise MatrixFileError(f"a matrix has two dimensions, but the array's shape is {shape}")
    return shape[0], shape[1]


def _checked_shape(stream: IO[bytes]) -> tuple[int, ...]:
    header: Any = npy
    first_version = header.read_magic(stream) == (1, 0)
    read = header.read_array_header_1_0 if first_version else header.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise MatrixFileError("an array holds pickled objects, which are never read")
    if math.prod(shape) * max(dtype.itemsize, 8) > 8 * MAX_DENSE_CELLS:
        raise MatrixFileError(f"an array of {shape} is past the limit of {MAX_DENSE_CELLS} cells")
    return tuple(shape)


def _scalar(variables: Mapping[str, Any], name: str) -> int | None:
    if name not in variables:
        return None
    if variables[name].size != 1:
        raise MatrixFileError(f"the variable {name} must be one number")
    return int(dense.whole_numbers(variables[name].ravel())[0])


def _from_sparse(variables: Mapping[str, Any]) -> StoredMatrix:
    """Unpacked here, because SciPy's conversions trust the indices and add up duplicates."""
    sizes = dense.whole_numbers(variables["shape"])
    if sizes.ndim != 1:
        raise MatrixFileError("the sparse matrix's shape must be a flat pair of numbers")
    shape = two_dimensions(tuple(map(int, sizes)))
    values = dense.whole_numbers(variables["data"])
    check_size(*shape, entries=values.size)
    storage = variables["format"].astype(str).item()
    if storage == "coo":
        coords = variables.get("coords")
        rows, columns = (variables["row"], variables["col"]) if coords is None else coords
    elif storage in ("csr", "csc"):
        weights = np.diff(dense.whole_numbers(variables["indptr"]))
        if np.any((weights < 0) | (weights > values.size)) or weights.sum() != values.size:
            raise MatrixFileError("the sparse matrix's index pointers do not fit its data")
        lists, indices = np.repeat(np.arange(len(weights)), weights), variables["indices"]
        rows, columns = (lists, indices) if storage == "csr" else (indices, lists)
    else:
        raise MatrixFileError(f"sparse storage {storage!r} is not read: save it as csr, csc or coo")

    matrix = StoredMatrix(shape, dense.whole_numbers(rows), dense.whole_numbers(columns), values)
    if not rows.shape == columns.shape == values.shape == (values.size,):
        raise MatrixFileError("the sparse matrix's indices do not fit its data")
    outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    for entry in np.flatnonzero(outside):
        raise matrix.error_at(int(entry), "the index is out of range")
    check_no_duplicates(matrix)
    return matrix


def write_npy(matrix: StoredMatrix) -> bytes:
    stream = io.BytesIO()
    np.save(stream, dense.to_array(matrix))
    return stream.getvalue()


def write_npz(matrix: StoredMatrix) -> bytes:
    """As `scipy.sparse.load_npz` reads it, with the field beside it."""
    return pack_npz(
        **sparse_variables(matrix.shape, matrix.rows, matrix.columns, matrix.values),
        q=matrix.q,
        polynomial=matrix.polynomial,
    )


def sparse_variables(
    shape: tuple[int, int], rows: Any, columns: Any, values: Any
) -> dict[str, Any]:
    return {"format": b"coo", "shape": shape, "row": rows, "col": columns, "data": values}


def pack_npz(**variables: Any) -> bytes:
    stream = io.BytesIO()
    np.savez_compressed(stream, **variables)
    return stream.getvalue()
