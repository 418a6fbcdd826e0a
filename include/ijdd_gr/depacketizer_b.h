// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <ijdd_gr/code.h>
#include <ijdd_gr/packet_counters.h>

namespace gr::ijdd_gr
{

/// Decoded messages in, with their "packet" tags; the packets whose CRC-32 is right out at the
/// port "pdus". The port "reports" is that of packet_rx.
class IJDD_API depacketizer_b : virtual public gr::sync_block, public packet_counters
{
public:
    using sptr = std::shared_ptr<depacketizer_b>;

    static sptr make(const ijdd::Code::sptr& code);
};

} // namespace gr::ijdd_gr
