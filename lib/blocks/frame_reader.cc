// SPDX-License-Identifier: GPL-3.0-or-later
#include "frame_reader.h"

namespace gr::ijdd_gr
{
namespace
{

/// A frame is demodulated all at once, and the radio must not wait meanwhile. Asking for a history
/// is the only way for a block to enlarge the buffer before it; these samples are never read.
constexpr int unread_history = 1 << 17;
/// Less than the buffer holds, so that a backlog shows.
constexpr int samples_per_call = 1 << 14;

} // namespace

frame_reader::frame_reader(double samples_per_symbol, double sample_rate)
    : samples_per_symbol_(samples_per_symbol)
{
    change_sample_rate(sample_rate);
    message_port_register_out(packet_keys().reports);
    set_history(unread_history + 1);
    set_tag_propagation_policy(TPP_DONT);
}

void frame_reader::change_sample_rate(double sample_rate)
{
    symbol_rate_ = ijdd::modem::checked_symbol_rate(sample_rate, samples_per_symbol_);
}

bool frame_reader::start()
{
    if (front_written_ > 0) {
        queue_.pop_front();
        front_written_ = 0;
    }
    return gr::block::start();
}

void frame_reader::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    // Asking for nothing lets the last frame out after the input has ended.
    required[0] = queue_.empty() ? unread_history + 1 : 0;
}

int frame_reader::general_work(int noutput_items, gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    if (queue_.empty()) {
        const int waiting = ninput_items[0] - unread_history;
        const int count = std::min(waiting, samples_per_call);
        read_frames(static_cast<const gr_complex*>(input_items[0]) + unread_history,
                    static_cast<std::size_t>(count), waiting > count);
        consume_each(count);
    }
    if (output_items.empty()) {
        queue_.clear();
        return 0;
    }
    return static_cast<int>(write_symbols(static_cast<gr_complex*>(output_items[0]),
                                          static_cast<std::size_t>(noutput_items)));
}

pmt::pmt_t frame_reader::publish(ijdd::modem::Frame frame)
{
    const std::string& mismatch = frame.report.mismatch;
    if (!mismatch.empty() && mismatch != last_mismatch_) {
        d_logger->warn("ignoring packets: {:s}", mismatch);
        last_mismatch_ = mismatch;
    }
    pmt::pmt_t metadata = report_to_dict(frame.report, symbol_rate_);
    message_port_pub(packet_keys().reports, metadata);
    if (!frame.symbols.empty()) {
        queue_.push_back({metadata, std::move(frame.symbols)});
    }
    return metadata;
}

std::size_t frame_reader::write_symbols(gr_complex* out, std::size_t capacity)
{
    std::size_t written = 0;
    while (!queue_.empty() && written < capacity) {
        const Queued& frame = queue_.front();
        if (front_written_ == 0) {
            add_item_tag(0, nitems_written(0) + written, packet_keys().packet, frame.metadata,
                         alias_pmt());
        }
        const std::size_t count =
            std::min(capacity - written, frame.symbols.size() - front_written_);
        std::copy_n(&frame.symbols[front_written_], count, out + written);
        written += count;
        front_written_ += count;
        if (front_written_ == frame.symbols.size()) {
            queue_.pop_front();
            front_written_ = 0;
        }
    }
    return written;
}

} // namespace gr::ijdd_gr
