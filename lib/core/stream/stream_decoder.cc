// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/stream_decoder.h>

#include "errors.h"
#include "stream/boundary_search.h"
#include "stream/missing_samples.h"

#include <algorithm>
#include <cstring>
#include <deque>

namespace ijdd
{

class StreamDecoder::Impl
{
public:
    Impl(Decoder decoder, Alignment alignment)
        : decoder_(std::move(decoder)), code_(*decoder_.code()),
          constellation_(*decoder_.constellation()), n_(static_cast<std::int64_t>(code_.n())),
          alignment_(alignment), window_(code_.n()), current_(code_.n()), candidate_(code_.n())
    {
        if (alignment == Alignment::automatic) {
            search_ = std::make_unique<BoundarySearch>(code_);
            reach_ = static_cast<std::int64_t>(search_->reach());
            decisions_.resize(n_ + 2 * reach_);
        }
    }

    void push(const Sample* samples, std::size_t count)
    {
        const auto stale =
            std::clamp<std::int64_t>(position_ - reach_ - first_kept_, 0, received() - first_kept_);
        first_kept_ += stale;
        size_ -= stale;
        kept_.resize(std::max(kept_.size(), size_ + count + 1));
        // std::copy would move each half of each complex number by itself.
        std::memmove(kept_.data(), kept_.data() + stale, size_ * sizeof(Sample));
        std::memcpy(kept_.data() + size_, samples, count * sizeof(Sample));
        size_ += count;
    }

    void mark(std::int64_t index)
    {
        if (alignment_ == Alignment::marked && index >= position_ && index < received()) {
            marks_.push_back(index);
        }
    }

    void finish() { finishing_ = true; }

    void restart()
    {
        position_ = last_end_ = first_kept_ = received();
        size_ = 0;
        marks_.clear();
        finishing_ = awaiting_search_ = marked_ = locked_ = false;
        if (search_) {
            search_->forget();
        }
    }

    bool ready() const
    {
        return finishing_ || received() >= position_ + n_ + (awaiting_search_ ? reach_ : 0);
    }

    std::optional<StreamFrame> next(Symbol* word, Sample* corrected)
    {
        const bool synchronised = alignment_ != Alignment::marked || follow_marks();
        const std::int64_t available = received() - position_;
        if (synchronised && !search_ && available >= n_) {
            return advance(position_, decoder_.decode(at(position_), word, 0, corrected));
        }
        if (search_ && ready() && available > reach_) {
            if (const auto frame = decode_and_align(word, corrected)) {
                return frame;
            }
        }
        if (finishing_) {
            restart();
        }
        return std::nullopt;
    }

    std::int64_t received() const { return first_kept_ + static_cast<std::int64_t>(size_); }
    std::size_t pending() const { return std::max<std::int64_t>(received() - position_, 0); }

    float last_frame_power() const
    {
        const std::int64_t end = std::min(last_end_, received());
        float energy = 0;
        for (auto j = std::max(last_end_ - n_, first_kept_); j < end; ++j) {
            energy += std::norm(*at(j));
        }
        return energy / static_cast<float>(n_);
    }

private:
    /// One try at decoding, kept until it is known to be the one to give out.
    struct Attempt {
        explicit Attempt(std::size_t n) : word(n), corrected(n) {}
        /// A run of one symbol reads the same at every offset, so it proves nothing.
        bool proves_boundary() const
        {
            return result.converged && !std::equal(word.begin() + 1, word.end(), word.begin());
        }

        FrameResult result;
        std::vector<Symbol> word;
        std::vector<Sample> corrected;
    };

    const Sample* at(std::int64_t index) const { return kept_.data() + (index - first_kept_); }
    bool has(std::int64_t index) const { return index >= first_kept_ && index < received(); }

    /// Moves to the last mark that cuts the next frame short. False before the first mark.
    bool follow_marks()
    {
        while (!marks_.empty() && (!marked_ || marks_.front() < position_ + n_)) {
            position_ = marks_.front();
            marks_.pop_front();
            marked_ = true;
        }
        if (!marked_) {
            position_ = received();
        }
        return marked_;
    }

    std::optional<StreamFrame> decode_and_align(Symbol* word, Sample* corrected)
    {
        const bool whole = has(position_ + n_ - 1);
        if (!awaiting_search_) {
            try_at(position_, corrected != nullptr, current_);
            // One failure after a good frame is no cause for doubt, if the checks speak for it.
            //
            // They cannot be trusted alone: a shifted word of mostly zeros satisfies many too.
            if (current_.result.converged ||
                (locked_ && whole && search_->confirms(decide(position_, n_)))) {
                search_->forget();
                return give(position_, current_, word, corrected);
            }
            awaiting_search_ = true;
            if (!ready()) {
                return std::nullopt;
            }
        }
        if (const auto offset =
                search_->weigh(decide(position_ - reach_, n_ + 2 * reach_), !whole)) {
            try_at(position_ + *offset, corrected != nullptr, candidate_);
            if (candidate_.proves_boundary()) {
                search_->forget();
                return give(position_ + *offset, candidate_, word, corrected);
            }
        }
        return whole ? give(position_, current_, word, corrected) : try_lone_frame(word, corrected);
    }

    /// A short frame that lost both ends has too few whole checks to show where it lies, but it is
    /// cheap to try in every place.
    std::optional<StreamFrame> try_lone_frame(Symbol* word, Sample* corrected)
    {
        constexpr std::int64_t short_frame = 128;
        if (n_ > short_frame || position_ != first_kept_) {
            return std::nullopt;
        }
        for (std::int64_t start = received() - n_; start < first_kept_; ++start) {
            try_at(start, corrected != nullptr, candidate_);
            if (candidate_.proves_boundary()) {
                return give(start, candidate_, word, corrected);
            }
        }
        return std::nullopt;
    }

    const Symbol* decide(std::int64_t start, std::int64_t count)
    {
        for (std::int64_t j = 0; j < count; ++j) {
            decisions_[j] = constellation_.nearest(has(start + j) ? *at(start + j) : Sample{});
        }
        return decisions_.data();
    }

    void try_at(std::int64_t start, bool keep_samples, Attempt& attempt)
    {
        const Sample* samples = whole_frame_at(start);
        Sample* corrected = keep_samples ? attempt.corrected.data() : nullptr;
        attempt.result = samples != nullptr
                             ? decoder_.decode(samples, attempt.word.data(), 0, corrected)
                             : FrameResult{};
    }

    /// Null if the frame reaches past an end of the stream, and cannot be restored.
    const Sample* whole_frame_at(std::int64_t start)
    {
        const auto first = std::max<std::int64_t>(first_kept_ - start, 0);
        const auto last = std::min(received() - start, n_);
        if (last - first == n_) {
            return at(start);
        }
        if (last <= first) {
            return nullptr;
        }
        std::copy(at(start + first), at(start + last), window_.begin() + first);
        const bool restored = restore_missing_samples(decoder_, first, last, window_.data());
        return restored ? window_.data() : nullptr;
    }

    StreamFrame give(std::int64_t start, const Attempt& attempt, Symbol* word, Sample* corrected)
    {
        locked_ = attempt.proves_boundary();
        std::copy(attempt.word.begin(), attempt.word.end(), word);
        if (corrected != nullptr) {
            std::copy(attempt.corrected.begin(), attempt.corrected.end(), corrected);
        }
        return advance(start, attempt.result);
    }

    StreamFrame advance(std::int64_t start, const FrameResult& result)
    {
        const std::int64_t slip = start - last_end_;
        position_ = last_end_ = start + n_;
        awaiting_search_ = false;
        return {result, start, slip};
    }

    Decoder decoder_;
    const Code& code_;
    const Constellation& constellation_;
    std::int64_t n_;
    Alignment alignment_;

    std::vector<Sample> kept_;
    std::size_t size_ = 0;
    std::int64_t first_kept_ = 0;
    /// Where the next frame is expected.
    std::int64_t position_ = 0;
    std::int64_t last_end_ = 0;
    bool finishing_ = false;

    std::deque<std::int64_t> marks_;
    bool marked_ = false;

    std::unique_ptr<BoundarySearch> search_;
    std::int64_t reach_ = 0;
    /// The frame at position_ failed, and the search needs reach_ samples beyond it.
    bool awaiting_search_ = false;
    bool locked_ = false;
    std::vector<Symbol> decisions_;
    std::vector<Sample> window_;
    Attempt current_;
    Attempt candidate_;
};

StreamDecoder::StreamDecoder(Decoder decoder, Alignment alignment)
{
    if (!decoder.constellation()) {
        refuse("decoding a stream of samples needs a constellation");
    }
    impl_ = std::make_unique<Impl>(std::move(decoder), alignment);
}

StreamDecoder::StreamDecoder(StreamDecoder&&) noexcept = default;
StreamDecoder& StreamDecoder::operator=(StreamDecoder&&) noexcept = default;
StreamDecoder::~StreamDecoder() = default;

void StreamDecoder::push(const Sample* samples, std::size_t count)
{
    impl_->push(samples, count);
}

void StreamDecoder::mark(std::int64_t index)
{
    impl_->mark(index);
}

void StreamDecoder::finish()
{
    impl_->finish();
}

void StreamDecoder::restart()
{
    impl_->restart();
}

bool StreamDecoder::ready() const
{
    return impl_->ready();
}

std::optional<StreamFrame> StreamDecoder::next(Symbol* codeword, Sample* corrected)
{
    return impl_->next(codeword, corrected);
}

std::int64_t StreamDecoder::received() const
{
    return impl_->received();
}

std::size_t StreamDecoder::pending() const
{
    return impl_->pending();
}

float StreamDecoder::last_frame_power() const
{
    return impl_->last_frame_power();
}

} // namespace ijdd
