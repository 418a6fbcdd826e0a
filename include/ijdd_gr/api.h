// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// Marks what the shared libraries export; everything else is hidden.
#define IJDD_API __attribute__((visibility("default")))
