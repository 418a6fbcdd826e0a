# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(core_test core_test.cc)
target_link_libraries(core_test PRIVATE ijdd-core)
add_test(NAME core COMMAND core_test)
