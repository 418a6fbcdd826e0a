// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>

#include <memory>
#include <stdexcept>
#include <string>

namespace gr::ijdd_gr
{

/// Python's None arrives as a null pointer.
template <class T>
const T& required(const std::shared_ptr<const T>& argument, const char* name)
{
    if (!argument) {
        throw std::invalid_argument(std::string("this block needs a ") + name + ", not None");
    }
    return *argument;
}

template <class Item>
gr::io_signature::sptr one_stream_of()
{
    return gr::io_signature::make(1, 1, sizeof(Item));
}

} // namespace gr::ijdd_gr
