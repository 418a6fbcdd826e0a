# SPDX-License-Identifier: GPL-3.0-or-later
if(NOT EXISTS ${CMAKE_BINARY_DIR}/install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build directory.")
endif()
file(STRINGS ${CMAKE_BINARY_DIR}/install_manifest.txt files ENCODING UTF-8)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")
execute_process(COMMAND ${CMAKE_COMMAND} -E rm -f ${files} COMMAND_ERROR_IS_FATAL ANY)

# Python would still import the package's directory, with nothing but stale byte code in it.
list(FILTER files INCLUDE REGEX "/ijdd_gr/py\\.typed$")
foreach(marker IN LISTS files)
    get_filename_component(package ${marker} DIRECTORY)
    file(GLOB alias_byte_code ${package}/../gnuradio/__pycache__/ijdd_gr.*)
    file(REMOVE_RECURSE ${alias_byte_code} ${package})
endforeach()
