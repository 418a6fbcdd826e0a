// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/mapper_bc.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace py::literals;

PYBIND11_MODULE(_blocks, module)
{
    using namespace gr::ijdd_gr;
    py::module_::import("gnuradio.gr");
    py::module_::import("ijdd_gr._core");

    py::class_<mapper_bc, gr::sync_block, gr::block, gr::basic_block, mapper_bc::sptr>(module,
                                                                                       "mapper_bc")
        .def(py::init<>(&mapper_bc::make), "constellation"_a)
        .def("bad_symbols", &mapper_bc::bad_symbols);
}
