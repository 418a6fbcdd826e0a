// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/decoder_cb.h>

#include "arguments.h"
#include "scheduler.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <deque>

namespace gr::ijdd_gr
{
namespace
{

constexpr int failures_before_hint = 32;

class decoder_cb_impl final : public decoder_cb
{
public:
    decoder_cb_impl(ijdd::Decoder decoder, const decoder_stream_options& options)
        : gr::block("ijdd_decoder_cb", one_stream_of<gr_complex>(),
                    gr::io_signature::makev(1, 2, {sizeof(ijdd::Symbol), sizeof(gr_complex)})),
          code_(decoder.code()), n_(code_->n()), out_length_(options.codewords ? n_ : code_->k()),
          symbol_energy_(required(decoder.constellation(), "constellation").mean_energy()),
          simd_(decoder.options().simd), warning_(decoder.warning()), tags_(options.tags),
          awaiting_first_mark_(options.alignment == ijdd::Alignment::marked),
          frame_key_(pmt::intern(options.frame_tag)),
          stream_(std::move(decoder), options.alignment), word_(n_)
    {
        if (options.alignment == ijdd::Alignment::marked && options.frame_tag.empty()) {
            throw std::invalid_argument("alignment by tag needs the tag's key");
        }
        if (!warning_.empty()) {
            d_logger->warn("{}", warning_);
        }
        // Room for n items is room for a frame on either output.
        set_output_multiple(static_cast<int>(n_));
        set_relative_rate(out_length_, n_);
        set_tag_propagation_policy(TPP_DONT);
    }

    std::uint64_t frames() const override { return frames_; }
    std::uint64_t failed_frames() const override { return failed_frames_; }
    std::uint64_t iterations() const override { return iterations_; }
    std::uint64_t corrected_symbols() const override { return corrected_symbols_; }
    std::uint64_t slips() const override { return slips_; }
    float snr_db() const override { return snr_db_; }
    std::string simd() const override { return simd_; }
    void reset_counters() override
    {
        frames_ = failed_frames_ = iterations_ = corrected_symbols_ = slips_ = 0;
    }

    bool start() override
    {
        stream_.restart();
        waiting_tags_.clear();
        return decoder_cb::start();
    }

    void forecast(int /*output_items*/, gr_vector_int& required_items) override
    {
        const bool flushing = stream_.pending() > 0 && input_has_ended(*this);
        required_items[0] = stream_.ready() || flushing ? 0 : 1;
    }

    int general_work(int output_items, gr_vector_int& input_items,
                     gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        if (!has_room_for_a_frame(*this, output_items, *d_logger)) {
            return WORK_DONE;
        }
        if (!stream_.ready()) {
            take(static_cast<const gr_complex*>(inputs[0]), std::min(input_items[0], output_items));
        }
        auto* symbols = static_cast<ijdd::Symbol*>(outputs[0]);
        auto* samples = outputs.size() > 1 ? static_cast<gr_complex*>(outputs[1]) : nullptr;
        std::size_t done = 0;
        for (; done < output_items / n_; ++done) {
            const auto frame =
                stream_.next(word_.data(), samples != nullptr ? samples + done * n_ : nullptr);
            if (!frame) {
                break;
            }
            write_symbols(symbols + done * out_length_);
            forward_tags(*frame, done, samples != nullptr);
            tag(*frame, nitems_written(0) + done * out_length_);
            count(*frame);
        }
        drop_unplaceable_tags();
        warn_if_never_tagged();
        produce(0, static_cast<int>(done * out_length_));
        if (samples != nullptr) {
            produce(1, static_cast<int>(done * n_));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    void take(const gr_complex* samples, int count)
    {
        if (count == 0 && input_has_ended(*this)) {
            stream_.finish();
            return;
        }
        // The stream counts samples itself, because nitems_read() restarts with the flowgraph.
        const std::uint64_t shift = stream_.received() - nitems_read(0);
        stream_.push(samples, count);
        get_tags_in_window(new_tags_, 0, 0, count);
        std::stable_sort(new_tags_.begin(), new_tags_.end(), gr::tag_t::offset_compare);
        for (auto& tag : new_tags_) {
            tag.offset += shift;
            if (pmt::eq(tag.key, frame_key_)) {
                awaiting_first_mark_ = false;
                stream_.mark(static_cast<std::int64_t>(tag.offset));
            }
            waiting_tags_.push_back(std::move(tag));
        }
        consume_each(count);
    }

    void write_symbols(ijdd::Symbol* out) const
    {
        if (out_length_ == n_) {
            std::copy(word_.begin(), word_.end(), out);
        } else {
            code_->extract_message(word_.data(), out);
        }
    }

    /// A tag stays with its symbol. From a parity symbol it moves to the message symbol before,
    /// and from a skipped sample to the start of the frame.
    void forward_tags(const ijdd::StreamFrame& frame, std::size_t index, bool to_samples)
    {
        const auto& info = code_->info_positions();
        for (; !waiting_tags_.empty(); waiting_tags_.pop_front()) {
            gr::tag_t& tag = waiting_tags_.front();
            const auto j = static_cast<std::size_t>(
                std::max<std::int64_t>(static_cast<std::int64_t>(tag.offset) - frame.start, 0));
            if (j >= n_) {
                return;
            }
            const auto up_to_j = std::upper_bound(info.begin() + 1, info.end(), j) - info.begin();
            tag.offset =
                nitems_written(0) + index * out_length_ + (out_length_ == n_ ? j : up_to_j - 1);
            add_item_tag(0, tag);
            if (to_samples) {
                tag.offset = nitems_written(1) + index * n_ + j;
                add_item_tag(1, tag);
            }
        }
    }

    /// If no frame ever starts, tags on skipped samples must not pile up.
    void drop_unplaceable_tags()
    {
        constexpr std::size_t kept = 4096;
        const std::uint64_t skipped = stream_.received() - stream_.pending();
        while (waiting_tags_.size() > kept && waiting_tags_[kept].offset < skipped) {
            waiting_tags_.pop_front();
        }
    }

    void warn_if_never_tagged()
    {
        if (awaiting_first_mark_ &&
            (nitems_read(0) >= failures_before_hint * n_ || input_has_ended(*this))) {
            awaiting_first_mark_ = false;
            d_logger->warn("no tag '{}' has arrived, so every sample is being dropped. Set the "
                           "encoder's frame tag, or let the decoder find the boundary.",
                           pmt::symbol_to_string(frame_key_));
        }
    }

    void tag(const ijdd::StreamFrame& frame, std::uint64_t offset)
    {
        if (!tags_) {
            return;
        }
        const ijdd::FrameResult& result = frame.result;
        add_item_tag(0, offset, converged_key_, pmt::from_bool(result.converged));
        add_item_tag(0, offset, iterations_key_, number(result.iterations));
        add_item_tag(0, offset, corrected_key_, number(result.corrected_symbols));
        add_item_tag(0, offset, snr_key_, pmt::from_double(result.snr_db));
        if (frame.slip != 0) {
            add_item_tag(0, offset, slip_key_, pmt::from_long(frame.slip));
        }
    }

    /// Making a PMT allocates, which at this frame rate is worth avoiding.
    pmt::pmt_t number(std::size_t value)
    {
        while (numbers_.size() <= value) {
            numbers_.push_back(pmt::from_long(static_cast<long>(numbers_.size())));
        }
        return numbers_[value];
    }

    void count(const ijdd::StreamFrame& frame)
    {
        ++frames_;
        iterations_ += frame.result.iterations;
        snr_db_.store(frame.result.snr_db, std::memory_order_relaxed);
        if (frame.slip != 0) {
            ++slips_;
        }
        if (frame.result.converged) {
            corrected_symbols_ += frame.result.corrected_symbols;
            failures_in_a_row_ = 0;
            return;
        }
        ++failed_frames_;
        if (!hinted_ && ++failures_in_a_row_ == failures_before_hint) {
            hinted_ = true;
            d_logger->warn(
                "none of the last {} frames decoded. Likely causes: gain (the input's power is "
                "{:+.1f} dB from the constellation's, and should be within about 0.5 dB); phase or "
                "frequency offset (Channel Model's taps must be 1, not 1+1j); a wrong code or "
                "constellation; a fixed or tagged boundary in the wrong place; more than one "
                "sample per symbol; too much noise.",
                failures_before_hint, 10 * std::log10(stream_.last_frame_power() / symbol_energy_));
        }
    }

    ijdd::Code::sptr code_;
    std::size_t n_;
    std::size_t out_length_;
    float symbol_energy_;
    std::string simd_;
    std::string warning_;
    bool tags_;
    bool awaiting_first_mark_;
    pmt::pmt_t frame_key_;
    ijdd::StreamDecoder stream_;
    std::vector<ijdd::Symbol> word_;
    std::vector<gr::tag_t> new_tags_;
    std::deque<gr::tag_t> waiting_tags_;
    std::vector<pmt::pmt_t> numbers_;
    int failures_in_a_row_ = 0;
    bool hinted_ = false;

    pmt::pmt_t converged_key_ = pmt::intern("converged");
    pmt::pmt_t iterations_key_ = pmt::intern("iterations");
    pmt::pmt_t corrected_key_ = pmt::intern("corrected_symbols");
    pmt::pmt_t snr_key_ = pmt::intern("snr_db");
    pmt::pmt_t slip_key_ = pmt::intern("slip");

    std::atomic<std::uint64_t> frames_{0};
    std::atomic<std::uint64_t> failed_frames_{0};
    std::atomic<std::uint64_t> iterations_{0};
    std::atomic<std::uint64_t> corrected_symbols_{0};
    std::atomic<std::uint64_t> slips_{0};
    std::atomic<float> snr_db_{NAN};
};

} // namespace

decoder_cb::sptr decoder_cb::make(ijdd::Code::sptr code, ijdd::Constellation::sptr constellation,
                                  const ijdd::DecoderOptions& options,
                                  const decoder_stream_options& stream_options)
{
    return gnuradio::make_block_sptr<decoder_cb_impl>(
        ijdd::Decoder(std::move(code), std::move(constellation), options), stream_options);
}

} // namespace gr::ijdd_gr
