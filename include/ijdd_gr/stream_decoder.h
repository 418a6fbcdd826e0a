// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/decoder.h>

#include <optional>

namespace ijdd
{

/// How the codeword boundaries of a stream are known.
enum class Alignment {
    automatic, ///< found from the parity checks, at the start and after a slip
    fixed,     ///< every n samples from the first
    marked,    ///< every n samples from the latest mark
};

struct StreamFrame {
    FrameResult result;
    /// The index of the frame's first sample; negative if the stream began inside the frame.
    std::int64_t start;
    /// Samples between the previous frame's end and this start; negative for an overlap.
    std::int64_t slip;
};

/// Cuts a stream of samples into frames and decodes them. The frames do not depend on how the
/// samples are divided among calls.
class IJDD_API StreamDecoder
{
public:
    StreamDecoder(Decoder decoder, Alignment alignment);
    StreamDecoder(StreamDecoder&&) noexcept;
    StreamDecoder& operator=(StreamDecoder&&) noexcept;
    ~StreamDecoder();

    void push(const Sample* samples, std::size_t count);
    /// A frame starts at this sample, which came with the latest push(). Marks must rise.
    void mark(std::int64_t index);
    /// No more samples follow: next() gives what is left, and then a new stream may begin.
    void finish();
    /// Drops what is pending; the next sample begins a new stream.
    void restart();

    /// Whether next() has anything to work on.
    bool ready() const;
    /// Writes n symbols, and n samples if `corrected` is given. Nothing if it needs more samples.
    std::optional<StreamFrame> next(Symbol* codeword, Sample* corrected = nullptr);

    /// Samples pushed so far.
    std::int64_t received() const;
    /// Samples pushed since the end of the last frame.
    std::size_t pending() const;
    /// The mean power of the last frame's samples. Call it before the next push().
    float last_frame_power() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

} // namespace ijdd
