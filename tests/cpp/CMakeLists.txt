# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(core_test core_test.cc)
target_link_libraries(core_test PRIVATE ijdd-core)
add_test(NAME core COMMAND core_test)

if(NOT IJDD_CORE_ONLY)
    add_executable(blocks_test blocks_test.cc)
    target_link_libraries(blocks_test PRIVATE gnuradio-ijdd_gr gnuradio::gnuradio-blocks)
    add_test(NAME blocks COMMAND blocks_test)
endif()
