// SPDX-License-Identifier: GPL-3.0-or-later
//
// A SoapySDR device for the tests, in which a file is the air: "driver=ijdd_air,air=PATH".
//
// It has the awkward habits of real radios. A call moves no more than one small buffer. The
// transmitter ignores an end of burst, and loses what it still holds when its stream closes. The
// receiver hears the difference between the two tunings, a gain, DC, noise and 8-bit steps, and
// goes on with noise after the transmission. Further arguments:
//
//   overflow_at=N   drop 3,000 samples after the first N, and report an overflow
//   fail_at=N       report a broken stream after N samples
//   receive_only=1  have no transmitter
//   deep_queue=1    take samples at once, and lose those that have had no time to leave
//   listed=1        state the sample rates as a list, and gains up to 116 dB, as a HackRF does

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <complex>
#include <fstream>
#include <random>
#include <thread>

namespace
{

using Sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::Stream;

constexpr std::size_t buffer_samples = 2000;
constexpr std::size_t held_samples = 19 * buffer_samples;
constexpr std::size_t overflow_samples = 3000;

std::size_t number_in(const Kwargs& args, const std::string& key)
{
    return args.count(key) != 0 ? std::stoul(args.at(key)) : SIZE_MAX;
}

float quantize(float value)
{
    return std::clamp(std::round(128 * value), -128.0F, 127.0F) / 128;
}

class Air final : public SoapySDR::Device
{
public:
    explicit Air(const Kwargs& args)
        : path_(args.at("air")), overflow_at_(number_in(args, "overflow_at")),
          fail_at_(number_in(args, "fail_at")), receive_only_(args.count("receive_only") != 0),
          deep_queue_(args.count("deep_queue") != 0), listed_(args.count("listed") != 0)
    {
    }

    std::size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_TX && receive_only_ ? 0 : 1;
    }
    std::vector<std::string> listAntennas(int direction, std::size_t /*channel*/) const override
    {
        return {direction == SOAPY_SDR_TX ? "TX" : "RX"};
    }

    SoapySDR::RangeList getSampleRateRange(int /*direction*/,
                                           std::size_t /*channel*/) const override
    {
        if (listed_) {
            return {{1e6, 1e6}, {2e6, 2e6}, {3e6, 3e6}};
        }
        return {{1e5, 20e6}};
    }
    void setSampleRate(int /*direction*/, std::size_t /*channel*/, double rate) override
    {
        rate_ = rate;
    }
    double getSampleRate(int /*direction*/, std::size_t /*channel*/) const override
    {
        return rate_;
    }

    SoapySDR::RangeList getFrequencyRange(int /*direction*/, std::size_t /*channel*/) const override
    {
        return {{1e6, 6e9}};
    }
    void setFrequency(int /*direction*/, std::size_t /*channel*/, double frequency,
                      const Kwargs& /*args*/) override
    {
        frequency_ = frequency;
    }

    SoapySDR::Range getGainRange(int /*direction*/, std::size_t /*channel*/) const override
    {
        return {0, listed_ ? 116.0 : 50.0};
    }
    void setGain(int /*direction*/, std::size_t /*channel*/, double gain) override { gain_ = gain; }

    Stream* setupStream(int direction, const std::string& format,
                        const std::vector<std::size_t>& /*channels*/,
                        const Kwargs& /*args*/) override
    {
        if (format != SOAPY_SDR_CF32) {
            throw std::runtime_error("only CF32");
        }
        transmitting_ = direction == SOAPY_SDR_TX;
        return reinterpret_cast<Stream*>(this);
    }
    std::size_t getStreamMTU(Stream* /*stream*/) const override { return buffer_samples; }

    /// The file begins with the transmitter's frequency and gain.
    int activateStream(Stream* /*stream*/, int /*flags*/, long long /*time*/,
                       std::size_t /*count*/) override
    {
        air_.open(path_, std::ios::binary | (transmitting_ ? std::ios::out : std::ios::in));
        sender_ = {frequency_, gain_};
        activated_ = std::chrono::steady_clock::now();
        if (transmitting_) {
            air_.write(reinterpret_cast<const char*>(&sender_), sizeof sender_);
        } else {
            air_.read(reinterpret_cast<char*>(&sender_), sizeof sender_);
        }
        return 0;
    }
    int deactivateStream(Stream* /*stream*/, int /*flags*/, long long /*time*/) override
    {
        if (deep_queue_) {
            const std::chrono::duration<double> time =
                std::chrono::steady_clock::now() - activated_;
            radiate(std::min(held_.size(), static_cast<std::size_t>(time.count() * rate_)));
        }
        air_.close();
        return 0;
    }

    int writeStream(Stream* /*stream*/, const void* const* buffers, std::size_t wanted,
                    int& /*flags*/, long long /*time*/, long /*timeout*/) override
    {
        if (moved_ >= fail_at_) {
            return SOAPY_SDR_STREAM_ERROR;
        }
        const std::size_t count = std::min(wanted, buffer_samples);
        const auto* samples = static_cast<const Sample*>(buffers[0]);
        held_.insert(held_.end(), samples, samples + count);
        if (deep_queue_) {
            return static_cast<int>(count);
        }
        radiate(held_.size() - std::min(held_.size(), held_samples));
        return take_time_for(count);
    }

    int readStream(Stream* /*stream*/, void* const* buffers, std::size_t wanted, int& /*flags*/,
                   long long& /*time*/, long /*timeout*/) override
    {
        if (moved_ >= fail_at_) {
            return SOAPY_SDR_STREAM_ERROR;
        }
        if (moved_ >= overflow_at_) {
            overflow_at_ = SIZE_MAX;
            air_.ignore(overflow_samples * sizeof(Sample));
            return SOAPY_SDR_OVERFLOW;
        }
        const std::size_t count = std::min(wanted, buffer_samples);
        auto* samples = static_cast<Sample*>(buffers[0]);
        std::fill_n(samples, count, 0);
        air_.read(reinterpret_cast<char*>(samples),
                  static_cast<std::streamsize>(count * sizeof(Sample)));
        const double offset = (sender_.frequency - frequency_) / rate_;
        const double gain = std::abs(offset) < 0.5 ? path_gain() : 0;
        for (std::size_t i = 0; i < count; ++i) {
            const double phase = 2 * M_PI * offset * static_cast<double>(moved_ + i);
            const Sample heard = samples[i] * Sample(std::polar(gain, phase)) +
                                 Sample(0.02F + noise_(random_), noise_(random_));
            samples[i] = {quantize(heard.real()), quantize(heard.imag())};
        }
        return take_time_for(count);
    }

private:
    struct Sender {
        double frequency;
        double gain;
    };

    void radiate(std::size_t count)
    {
        air_.write(reinterpret_cast<const char*>(held_.data()),
                   static_cast<std::streamsize>(count * sizeof(Sample)));
        held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(count));
    }

    double path_gain() const { return std::pow(10, (sender_.gain + gain_ - 35) / 20); }

    int take_time_for(std::size_t count)
    {
        std::this_thread::sleep_for(
            std::chrono::duration<double>(static_cast<double>(count) / rate_));
        moved_ += count;
        return static_cast<int>(count);
    }

    std::string path_;
    std::size_t overflow_at_;
    std::size_t fail_at_;
    bool receive_only_;
    bool deep_queue_;
    bool listed_;
    std::chrono::steady_clock::time_point activated_;
    bool transmitting_ = false;
    double rate_ = 1e6;
    double frequency_ = 0;
    double gain_ = 0;
    Sender sender_{};
    std::fstream air_;
    std::vector<Sample> held_;
    std::size_t moved_ = 0;
    std::mt19937 random_{1}; // NOLINT(bugprone-random-generator-seed): tests must repeat
    std::normal_distribution<float> noise_{0, 0.005F};
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    return args.count("air") != 0 ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& args)
{
    if (args.count("air") == 0) {
        throw std::runtime_error("no device found");
    }
    return new Air(args);
}

// NOLINTNEXTLINE(bugprone-throwing-static-initialization): this is how SoapySDR finds a driver
const SoapySDR::Registry registration("ijdd_air", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
