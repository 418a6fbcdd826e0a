# SPDX-License-Identifier: GPL-3.0-or-later
"""The field in which a graph is designed. It need not be the field of the code's symbols."""

from typing import Any

import numpy as np


def design_field(order: int) -> Any:
    """galois's GF(order), on the first primitive polynomial so that no library default matters."""
    try:
        import galois
    except ImportError as error:
        raise ImportError(
            f"algebraic constructions need galois: pip install galois numpy=={np.__version__}"
        ) from error

    if not galois.is_prime_power(order):
        raise ValueError(f"there is no field of {order} elements: it must be a prime power")
    (prime,), (degree,) = galois.factors(order)
    # These fields are used briefly; compiling their arithmetic would take longer than the work.
    options: dict[str, Any] = {"compile": "python-calculate", "verify": False}
    if degree == 1:
        return galois.GF(prime, primitive_element=galois.primitive_root(prime), **options)
    polynomial = galois.primitive_poly(prime, degree, method="min")
    return galois.GF(order, irreducible_poly=polynomial, primitive_element=prime, **options)
