// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/api.h>

#include <cstdint>

namespace gr::ijdd_gr
{

/// What became of the packets. Any thread may call these while the flowgraph runs.
class IJDD_API packet_counters
{
public:
    virtual ~packet_counters() = default;

    /// Delivered, with a correct CRC-32.
    virtual std::uint64_t packets_good() const = 0;
    /// Heard, but damaged or cut short.
    virtual std::uint64_t packets_failed() const = 0;
    /// Never heard, going by the gaps in the sequence numbers.
    virtual std::uint64_t packets_missed() const = 0;
    virtual void reset_counters() = 0;
};

} // namespace gr::ijdd_gr
