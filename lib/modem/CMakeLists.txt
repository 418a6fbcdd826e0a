# SPDX-License-Identifier: GPL-3.0-or-later
find_package(hwy 1.0 REQUIRED CONFIG)
find_package(Threads REQUIRED)

# Private to the module: the blocks and the Python extension each take what they need of it.
add_library(ijdd-modem STATIC
    air_format.cc
    clock_estimator.cc
    demodulator.cc
    equalizer.cc
    estimators.cc
    frame_sampler.cc
    framer.cc
    gain_tracker.cc
    header.cc
    header_reader.cc
    kernels.cc
    least_squares.cc
    matched_filter.cc
    packet_decoder.cc
    payload.cc
    phase_detector.cc
    preamble_detector.cc
    pulse.cc
    receiver.cc
    report.cc
    synchronizer.cc
    training.cc
    transmitter.cc
)
target_include_directories(ijdd-modem PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(ijdd-modem PUBLIC ijdd-core PRIVATE hwy::hwy Boost::headers Threads::Threads)
