// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link_counters.h"
#include "payload.h"
#include "synchronizer.h"

#include <ijdd_gr/decoder.h>

namespace ijdd::modem
{

struct Packet {
    Frame frame;
    Bytes bytes; ///< empty unless the status is good
};

/// Synchronises, decodes, checks and counts packets.
class Receiver
{
public:
    Receiver(const Code::sptr& code, const Constellation::sptr& constellation,
             double samples_per_symbol, const DecoderOptions& options);

    /// The packets, good or not, that these samples complete.
    std::vector<Packet> push(const Sample* samples, std::size_t count);
    /// The packet in progress, if any, cut short by the end of the input.
    std::vector<Packet> finish();

    LinkCounters& counters() { return counters_; }
    const LinkCounters& counters() const { return counters_; }
    std::string warning() const { return decoder_.warning(); }

private:
    std::vector<Packet> decode_frames();
    std::optional<Bytes> decode(Frame& frame);

    Synchronizer synchronizer_;
    Decoder decoder_;
    LinkCounters counters_;
    std::deque<Frame> frames_;
    std::vector<Symbol> codeword_;
    std::vector<Symbol> messages_;
};

} // namespace ijdd::modem
