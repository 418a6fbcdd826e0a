// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include <ijdd_gr/decoder.h>

#include <optional>

namespace ijdd::bindings
{
namespace
{

/// Where a batch's results go. The caller allocates, so that threads can fill parts of one batch.
class Results
{
public:
    Results(const Code& code, py::ssize_t frames, Array<Symbol>& codewords, Array<Symbol>& messages,
            Array<FrameResult>& reports)
        : code_(code), codewords_(codewords.mutable_data()), messages_(messages.mutable_data()),
          reports_(reports.mutable_data())
    {
        require_shape(codewords, frames, code.n());
        require_shape(messages, frames, code.k());
        require_shape(reports, frames, 1);
    }

    Symbol* codeword(py::ssize_t frame) const { return codewords_ + frame * code_.n(); }

    void finish(py::ssize_t frame, const FrameResult& result) const
    {
        reports_[frame] = result;
        code_.extract_message(codeword(frame), messages_ + frame * code_.k());
    }

private:
    const Code& code_;
    Symbol* codewords_;
    Symbol* messages_;
    FrameResult* reports_;
};

void decode(Decoder& decoder, const Array<Sample>& samples, const Array<float>& noise_variances,
            Array<Symbol> codewords, Array<Symbol> messages, Array<FrameResult> reports,
            std::optional<Array<Sample>> corrected)
{
    const py::ssize_t frames = samples.shape(0);
    const std::size_t n = decoder.code()->n();
    require_shape(samples, frames, n);
    require_shape(noise_variances, frames, 1);
    if (corrected) {
        require_shape(*corrected, frames, n);
    }
    const Results results(*decoder.code(), frames, codewords, messages, reports);
    const Sample* in = samples.data();
    const float* variances = noise_variances.data();
    Sample* moved = corrected ? corrected->mutable_data() : nullptr;
    for_each_row(frames, [&](py::ssize_t f) {
        results.finish(f, decoder.decode(in + f * n, results.codeword(f), variances[f],
                                         moved != nullptr ? moved + f * n : nullptr));
    });
}

void decode_log_likelihoods(Decoder& decoder, const Array<float>& log_likelihoods,
                            Array<Symbol> codewords, Array<Symbol> messages,
                            Array<FrameResult> reports)
{
    const py::ssize_t frames = log_likelihoods.shape(0);
    const std::size_t length = decoder.code()->n() * decoder.code()->q();
    require_shape(log_likelihoods, frames, length);
    const Results results(*decoder.code(), frames, codewords, messages, reports);
    const float* in = log_likelihoods.data();
    for_each_row(frames, [&](py::ssize_t f) {
        results.finish(f, decoder.decode_log_likelihoods(in + f * length, results.codeword(f)));
    });
}

} // namespace

void bind_decoder(py::module_& module)
{
    PYBIND11_NUMPY_DTYPE(FrameResult, converged, iterations, corrected_symbols, noise_variance,
                         snr_db);
    module.attr("FRAME_RESULT") = py::dtype::of<FrameResult>();

    py::class_<DecoderOptions>(module, "DecoderOptions")
        .def(py::init<>())
        .def_readwrite("algorithm", &DecoderOptions::algorithm)
        .def_readwrite("max_iterations", &DecoderOptions::max_iterations)
        .def_readwrite("radius", &DecoderOptions::radius)
        .def_readwrite("threshold", &DecoderOptions::threshold)
        .def_readwrite("schedule", &DecoderOptions::schedule)
        .def_readwrite("scaling", &DecoderOptions::scaling)
        .def_readwrite("list_size", &DecoderOptions::list_size)
        .def_readwrite("bounded_effort", &DecoderOptions::bounded_effort)
        .def_readwrite("simd", &DecoderOptions::simd);

    py::class_<Decoder>(module, "Decoder")
        .def(py::init<std::shared_ptr<Code>, std::shared_ptr<Constellation>, DecoderOptions>())
        .def_static("algorithms", &Decoder::algorithms)
        .def_property_readonly("options", &Decoder::options, py::return_value_policy::copy)
        .def_property_readonly("warning", &Decoder::warning)
        .def("decode", &decode)
        .def("decode_log_likelihoods", &decode_log_likelihoods);
}

} // namespace ijdd::bindings
