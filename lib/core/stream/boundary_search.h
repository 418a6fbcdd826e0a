// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <ijdd_gr/code.h>

#include <optional>

namespace ijdd
{

/// Finds where codewords start in a stream of hard decisions.
///
/// At a wrong offset a check holds by chance, once in q. At the right one it also holds whenever
/// its symbols are free of errors, which shows even at an SNR too low for decoding.
class BoundarySearch
{
public:
    /// `code` must outlive the search.
    explicit BoundarySearch(const Code& code);

    /// Offsets run from -reach() to +reach(), so the nearest boundary is always among them.
    std::size_t reach() const { return reach_; }

    /// Whether these n decisions satisfy far more checks than chance would.
    bool confirms(const Symbol* decisions) const;

    /// Takes the n + 2 * reach() decisions around a frame that failed. Returns an offset if the
    /// evidence since the last forget() is strong, and far stronger than that for offset 0.
    /// For a stream's `last` frame, no more evidence can come, and weaker evidence is worth a try.
    std::optional<std::ptrdiff_t> weigh(const Symbol* decisions, bool last);
    void forget();

private:
    void count_satisfied_checks(const Symbol* decisions);
    static double surprise(double satisfied, double trials, double chance);

    const Code& code_;
    std::size_t reach_;
    std::size_t offsets_;
    std::vector<std::size_t> rows_;
    /// For each field element, the decisions multiplied by it.
    std::vector<Symbol> multiples_;
    std::vector<float> satisfied_;
    double trials_ = 0;
};

} // namespace ijdd
