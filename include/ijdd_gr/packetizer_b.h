// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <ijdd_gr/code.h>

namespace gr::ijdd_gr
{

/// Byte PDUs in at the port "pdus"; whole messages for encoder_bb out, with the CRC-32 added and
/// whitened. A tag "packet" marks the first symbol of each packet. Ports and counters are as for
/// packet_tx.
class IJDD_API packetizer_b : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packetizer_b>;

    static sptr make(const ijdd::Code::sptr& code);

    virtual void finish() = 0;
    virtual std::uint64_t packets_sent() const = 0;
    virtual std::uint64_t packets_dropped() const = 0;
};

} // namespace gr::ijdd_gr
