# SPDX-License-Identifier: GPL-3.0-or-later
execute_process(
    COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/python_dir.py ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE default_python_dir OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
if(NOT IJDD_PYTHON_DIR)
    set(IJDD_PYTHON_DIR ${default_python_dir})
endif()

# With a run path, no ldconfig is needed after installing.
file(RELATIVE_PATH package_to_libraries /${IJDD_PYTHON_DIR}/ijdd_gr /${CMAKE_INSTALL_LIBDIR})
get_property(extensions GLOBAL PROPERTY IJDD_EXTENSIONS)
set_target_properties(${extensions} PROPERTIES INSTALL_RPATH "$ORIGIN/${package_to_libraries}")
set_target_properties(gnuradio-ijdd_gr PROPERTIES INSTALL_RPATH "$ORIGIN")

install(TARGETS ijdd-core gnuradio-ijdd_gr)
install(TARGETS ${extensions} DESTINATION ${IJDD_PYTHON_DIR}/ijdd_gr)
install(DIRECTORY python/ijdd_gr python/gnuradio DESTINATION ${IJDD_PYTHON_DIR}
        PATTERN __pycache__ EXCLUDE)
install(FILES LICENSE DESTINATION ${IJDD_PYTHON_DIR}/ijdd_gr)
install(PROGRAMS ${PROJECT_BINARY_DIR}/python/ijdd TYPE BIN)
install(DIRECTORY include/ijdd_gr TYPE INCLUDE)
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/ijdd_gr
        FILES_MATCHING PATTERN "*.grc")
