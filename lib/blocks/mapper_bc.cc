// SPDX-License-Identifier: GPL-3.0-or-later
#include <ijdd_gr/mapper_bc.h>

#include "arguments.h"
#include "symbol_guard.h"

namespace gr::ijdd_gr
{
namespace
{

class mapper_bc_impl final : public mapper_bc
{
public:
    explicit mapper_bc_impl(ijdd::Constellation::sptr constellation)
        : gr::sync_block("ijdd_mapper_bc", one_stream_of<ijdd::Symbol>(),
                         one_stream_of<gr_complex>()),
          constellation_(std::move(constellation)),
          guard_(required(constellation_, "constellation").q())
    {
    }

    std::uint64_t bad_symbols() const override { return guard_.count(); }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* symbols =
            guard_.admit(static_cast<const ijdd::Symbol*>(inputs[0]), count, *d_logger,
                         [this](std::size_t j, const pmt::pmt_t& key, const pmt::pmt_t& value) {
                             add_item_tag(0, nitems_written(0) + j, key, value);
                         });
        constellation_->map(symbols, count, static_cast<gr_complex*>(outputs[0]));
        return count;
    }

private:
    ijdd::Constellation::sptr constellation_;
    SymbolGuard guard_;
};

} // namespace

mapper_bc::sptr mapper_bc::make(ijdd::Constellation::sptr constellation)
{
    return gnuradio::make_block_sptr<mapper_bc_impl>(std::move(constellation));
}

} // namespace gr::ijdd_gr
