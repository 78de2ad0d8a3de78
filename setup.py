"""Compiles the Cython kernels, and installs `cli/` under a name that is ours. The rest is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

# No fused multiply-add: every processor must round alike, so that one input gives one file.
FLAGS = ["-O2", "-ftree-vectorize", "-g0", "-ffp-contract=off"]
CPP_FLAGS = ["-O3", "-std=c++17"]
# For `make fuzz`. The kernels then load only into a process that has preloaded libasan.
if os.environ.get("PDO_SANITIZE"):
    FLAGS += ["-g1", "-fsanitize=address", "-fno-omit-frame-pointer"]
HEADERS = [str(header) for header in Path("planar_oracle").rglob("*.h")]
# Cython's memoryview support is most of a small kernel's code. Here it is compiled and loaded once, for all of them.
SHARED = "planar_oracle.support._cython_support"

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["planar_oracle/methods"],
        depends=HEADERS if "language = c++" in source.read_text() else ["planar_oracle/methods/words.h"],
        extra_compile_args=FLAGS + CPP_FLAGS * ("language = c++" in source.read_text()),
    )
    for source in sorted(Path("planar_oracle").rglob("*.pyx"))
]

setup(
    packages=[*find_packages(include=["planar_oracle*"]), "planar_oracle_cli"],
    package_dir={"planar_oracle": "planar_oracle", "planar_oracle_cli": "cli"},
    package_data={"": ["py.typed", "*.pyi", "*.toml"]},
    include_package_data=False,
    ext_modules=cythonize(
        [*kernels, Extension(SHARED, [], extra_compile_args=["-O2", "-g0"])],
        shared_utility_qualified_name=SHARED,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
