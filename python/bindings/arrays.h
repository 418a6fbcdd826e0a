// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

namespace ijdd::bindings
{

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

/// The Python layer explains wrong shapes; this only keeps memory safe.
inline void require_shape(const py::array& array, py::ssize_t rows, std::size_t columns)
{
    if (array.ndim() != 2 || array.shape(0) != rows ||
        array.shape(1) != static_cast<py::ssize_t>(columns)) {
        throw std::invalid_argument("an array has the wrong shape");
    }
}

/// Calls `body(row)` for each row without the GIL, and still answers Ctrl-C.
template <class Body>
void for_each_row(py::ssize_t rows, const Body& body)
{
    using Clock = std::chrono::steady_clock;
    for (py::ssize_t row = 0; row < rows;) {
        {
            const py::gil_scoped_release release;
            const auto pause = Clock::now() + std::chrono::milliseconds(200);
            do {
                body(row++);
            } while (row < rows && (row % 8 != 0 || Clock::now() < pause));
        }
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
    }
}

void bind_decoder(py::module_& module);
void bind_measurements(py::module_& module);

} // namespace ijdd::bindings
