"""Builds the Cython modules; everything else is declared in pyproject.toml."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNEL = Path("weaklink/engine/kernel")

# A CFLAGS variable replaces Python's own flags, so optimisation is asked for here. Fused
# multiply-add is off so that every processor rounds alike.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]

kernel = Extension(
    "weaklink.engine.kernel._native",
    [str(KERNEL / "_native.pyx")],
    depends=[str(path) for path in sorted(KERNEL.glob("*.pxi"))],
    extra_compile_args=FLAGS,
)
elements = Extension(
    "weaklink.formats.syntax._elements",
    ["weaklink/formats/syntax/_elements.pyx"],
    extra_compile_args=FLAGS,
)

setup(ext_modules=cythonize([kernel, elements], build_dir="build"))
