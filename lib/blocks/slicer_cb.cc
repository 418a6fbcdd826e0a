// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/slicer_cb.h>

#include "arguments.h"

#include <algorithm>

namespace gr::ijdd_gr
{
namespace
{

class slicer_cb_impl final : public slicer_cb
{
public:
    explicit slicer_cb_impl(ijdd::Constellation constellation)
        : gr::sync_block("ijdd_slicer_cb", one_stream_of<gr_complex>(),
                         one_stream_of<ijdd::Symbol>()),
          constellation_(std::move(constellation))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* samples = static_cast<const gr_complex*>(inputs[0]);
        std::transform(samples, samples + count, static_cast<ijdd::Symbol*>(outputs[0]),
                       [this](gr_complex sample) { return constellation_.nearest(sample); });
        return count;
    }

private:
    ijdd::Constellation constellation_;
};

} // namespace

slicer_cb::sptr slicer_cb::make(const ijdd::Constellation::sptr& constellation)
{
    return gnuradio::make_block_sptr<slicer_cb_impl>(required(constellation, "constellation"));
}

} // namespace gr::ijdd_gr
