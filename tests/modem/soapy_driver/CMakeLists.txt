# SPDX-License-Identifier: GPL-3.0-or-later
find_package(SoapySDR CONFIG QUIET)
if(NOT SoapySDR_FOUND)
    message(STATUS "No SoapySDR headers, so the tests of radios will fail")
    return()
endif()
add_library(ijdd-air MODULE air.cc)
target_link_libraries(ijdd-air PRIVATE SoapySDR)
set_target_properties(ijdd-air PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
