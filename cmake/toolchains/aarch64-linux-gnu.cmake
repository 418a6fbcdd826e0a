# SPDX-License-Identifier: GPL-3.0-or-later
# Cross-builds for 64-bit ARM with Debian's g++-aarch64-linux-gnu and libhwy-dev:arm64.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
# The Raspberry Pi 4's processor. With qemu's default, every SVE target would be emulated too.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu cortex-a72)
