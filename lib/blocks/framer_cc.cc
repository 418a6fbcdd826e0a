// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/framer_cc.h>

#include "arguments.h"
#include "frame_writer.h"
#include "packet_collector.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <atomic>

namespace gr::ijdd_gr
{
namespace
{

class framer_cc_impl final : public framer_cc, public frame_writer
{
public:
    framer_cc_impl(const ijdd::Code::sptr& code, const ijdd::Constellation::sptr& constellation,
                   int samples_per_symbol, const std::string& mode, int tail_samples)
        : gr::block("ijdd_framer_cc", one_stream_of<gr_complex>(), one_stream_of<gr_complex>()),
          frame_writer(mode, tail_samples), framer_(code, constellation, samples_per_symbol),
          collector_(code, code->n())
    {
    }

    std::uint64_t symbols_dropped() const override { return dropped_; }

    bool start() override
    {
        collector_.abandon();
        framer_.discard();
        return gr::block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = fills_gaps() || framer_.available() > 0 ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        const auto count = static_cast<std::size_t>(ninput_items[0]);
        std::size_t used = 0;
        const auto next_frame = [&]() -> pmt::pmt_t {
            while (used < count) {
                const std::uint64_t offset = nitems_read(0) + used;
                get_tags_in_range(tags_, 0, offset, nitems_read(0) + count, packet_keys().packet);
                used += collector_.collect(in + used, count - used, offset, tags_);
                if (const auto tag = collector_.take()) {
                    framer_.add_frame(collector_.items().data(), tag->length, tag->sequence);
                    return tag->metadata;
                }
            }
            return nullptr;
        };
        const int written = write_frames(framer_, next_frame, input_ends_after(ninput_items[0]),
                                         static_cast<gr_complex*>(output_items[0]), noutput_items);
        consume_each(static_cast<int>(used));
        report_drops();
        return written;
    }

private:
    /// The scheduler ends a block only when it asks for input, and filler asks for none.
    bool input_ends_after(int items)
    {
        const buffer_reader_sptr reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == items;
    }

    void report_drops()
    {
        if (dropped_.exchange(collector_.dropped()) == 0 && collector_.dropped() > 0) {
            d_logger->error("dropping symbols that belong to no whole packet; the input must come "
                            "from packetizer_b with the same code, and keep its \"packet\" tags");
        }
    }

    ijdd::modem::Framer framer_;
    PacketCollector<gr_complex> collector_;
    std::vector<tag_t> tags_;
    std::atomic<std::uint64_t> dropped_{0};
};

} // namespace

framer_cc::sptr framer_cc::make(const ijdd::Code::sptr& code,
                                const ijdd::Constellation::sptr& constellation,
                                int samples_per_symbol, const std::string& mode, int tail_samples)
{
    return gnuradio::make_block_sptr<framer_cc_impl>(code, constellation, samples_per_symbol, mode,
                                                     tail_samples);
}

} // namespace gr::ijdd_gr
