# SPDX-License-Identifier: GPL-3.0-or-later
# The libraries, the Python package, the command and GRC's files.
if(SKBUILD)
    # A wheel can only fill site-packages, so everything goes inside the package.
    set(IJDD_PYTHON_DIR .)
    set(library_dir ijdd_gr/lib)
    set(blocks_dir ijdd_gr/grc)
    set(examples_dir ijdd_gr/examples)
    # It holds no links either, so each versioned name would be another copy.
    set_property(TARGET ijdd-core gnuradio-ijdd_gr PROPERTY VERSION)
    install(TARGETS ijdd-core gnuradio-ijdd_gr LIBRARY DESTINATION ${library_dir} NAMELINK_SKIP)
else()
    if(NOT IJDD_PYTHON_DIR)
        execute_process(
            COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_dir.py
                    ${CMAKE_INSTALL_PREFIX}
            OUTPUT_VARIABLE IJDD_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE
            COMMAND_ERROR_IS_FATAL ANY)
    endif()
    set(library_dir ${CMAKE_INSTALL_LIBDIR})
    set(blocks_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ijdd_gr)
endif()

# Distributions give some of these directories as absolute paths.
function(ijdd_path_between result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ${path} PARENT_SCOPE)
endfunction()

# With a run path, no ldconfig is needed after installing.
ijdd_path_between(package_to_libraries ${IJDD_PYTHON_DIR}/ijdd_gr ${library_dir})
get_property(extensions GLOBAL PROPERTY IJDD_EXTENSIONS)
set_target_properties(${extensions} PROPERTIES INSTALL_RPATH "$ORIGIN/${package_to_libraries}")
set_target_properties(gnuradio-ijdd_gr PROPERTIES INSTALL_RPATH "$ORIGIN")
# The same for a GNU Radio in a prefix of its own.
set_target_properties(${extensions} gnuradio-ijdd_gr ijdd-core
                      PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS ${extensions} DESTINATION ${IJDD_PYTHON_DIR}/ijdd_gr)
install(DIRECTORY python/ijdd_gr python/gnuradio DESTINATION ${IJDD_PYTHON_DIR}
        PATTERN __pycache__ EXCLUDE)
install(FILES LICENSE DESTINATION ${IJDD_PYTHON_DIR}/ijdd_gr)
install(DIRECTORY grc/ DESTINATION ${blocks_dir})
install(DIRECTORY examples/ DESTINATION ${examples_dir} FILES_MATCHING PATTERN "*.grc")

if(NOT SKBUILD)
    ijdd_path_between(command_to_packages ${CMAKE_INSTALL_BINDIR} ${IJDD_PYTHON_DIR})
    configure_file(python/ijdd.in installed/ijdd @ONLY)
    install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/ijdd TYPE BIN)
    install(FILES README.md TYPE DOC)
    install(DIRECTORY docs TYPE DOC)
    include(DebianPackage)
endif()
