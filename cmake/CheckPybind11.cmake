# SPDX-License-Identifier: GPL-3.0-or-later
# Extensions share types only if their pybind11 and compiler give the same ABI tag. Otherwise the
# build succeeds and the import fails, with "unknown base type gr::block".
function(ijdd_check_pybind11)
    # Without pip's variables, which hide the installed packages during its builds.
    execute_process(
        COMMAND ${CMAKE_COMMAND} -E env --unset=PYTHONNOUSERSITE ${Python_EXECUTABLE} -E -c
                "import importlib.util as u; print(u.find_spec('gnuradio').origin)"
        OUTPUT_VARIABLE origin OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    get_filename_component(package "${origin}" DIRECTORY)
    file(GLOB bindings "${package}/gr/gr_python*")
    if(NOT bindings OR CMAKE_CROSSCOMPILING)
        return()
    endif()
    list(GET bindings 0 bindings)

    set(probe ${PROJECT_BINARY_DIR}/pybind11_tag)
    file(WRITE ${probe}.cc "#include <pybind11/pybind11.h>\nchar tag[] = PYBIND11_INTERNALS_ID;\n")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(compiled ${probe} ${probe}.cc COPY_FILE ${probe}.a
                CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${pybind11_INCLUDE_DIR};${Python_INCLUDE_DIRS}")
    if(NOT compiled)
        return()
    endif()
    file(STRINGS ${probe}.a ours REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    file(STRINGS ${bindings} theirs REGEX "^__pybind11_internals_v" LIMIT_COUNT 1)
    if(ours AND theirs AND NOT ours STREQUAL theirs)
        message(FATAL_ERROR
            "pybind11 ${pybind11_VERSION} (${pybind11_DIR}) with ${CMAKE_CXX_COMPILER} does not "
            "match GNU Radio's build:\n  here:      ${ours}\n  GNU Radio: ${theirs}\n"
            "Use the distribution's pybind11-dev and default compiler: in a new build directory, "
            "pass -Dpybind11_DIR=/usr/lib/cmake/pybind11 -DCMAKE_CXX_COMPILER=/usr/bin/c++")
    endif()
endfunction()

if(NOT IJDD_CHECKED_PYBIND11 STREQUAL pybind11_DIR)
    ijdd_check_pybind11()
    set(IJDD_CHECKED_PYBIND11 ${pybind11_DIR} CACHE INTERNAL "")
endif()
