// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <ijdd_gr/code.h>
#include <ijdd_gr/constellation.h>

namespace gr::ijdd_gr
{

/// Byte PDUs in at the port "pdus", baseband samples out.
///
/// The port "sent" announces each packet as its samples begin, so that a source can pace itself.
class IJDD_API packet_tx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_tx>;

    /// `mode` says what comes between packets: nothing ("burst", with tags for the radio), idle
    /// symbols ("continuous") or zeros ("zero-fill"). In the last two modes, at least
    /// `tail_samples` zeros end the stream, to push the last packet out of a radio's buffers.
    static sptr make(const ijdd::Code::sptr& code, const ijdd::Constellation::sptr& constellation,
                     int samples_per_symbol = 4, const std::string& mode = "burst",
                     int tail_samples = 0);

    /// Ends the stream once the packets received so far have been sent.
    virtual void finish() = 0;

    virtual std::uint64_t packets_sent() const = 0;
    /// Messages that were not byte PDUs of a valid size, or that found the queue full.
    virtual std::uint64_t packets_dropped() const = 0;
};

} // namespace gr::ijdd_gr
