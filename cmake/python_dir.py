# SPDX-License-Identifier: GPL-3.0-or-later
"""Print the directory, relative to a prefix, in which this interpreter looks for packages."""

import site
import sys
from pathlib import Path


def package_directory(prefix: Path) -> Path:
    for directory in map(Path, [*site.getsitepackages(), site.getusersitepackages()]):
        # The test on "lib" keeps /usr/local/lib out of the answer for the prefix /usr.
        if prefix in directory.parents and directory.relative_to(prefix).parts[0].startswith("lib"):
            return directory.relative_to(prefix)
    return Path("lib", f"python{sys.version_info.major}.{sys.version_info.minor}", "site-packages")


if __name__ == "__main__":
    print(package_directory(Path(sys.argv[1])))
