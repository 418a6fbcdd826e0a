// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::ijdd_gr
{

/// Whether the upstream block has finished, leaving at most `unread` items on input 0.
///
/// GNU Radio has no flush call: it ends a block whose forecast can no longer be met. So a block
/// with something left to say asks this in forecast(), and then requires no input. The scheduler
/// looks at the same flag before it calls forecast(), so it never knows more than this does.
inline bool input_has_ended(const gr::block& block, int unread = 0)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() <= unread;
}

} // namespace gr::ijdd_gr
