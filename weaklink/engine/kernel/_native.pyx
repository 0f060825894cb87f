# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, auto_pickle=False
"""The compiled kernel. Its parts are one translation unit so that the hot loops inline."""

cimport cython
from cpython cimport array
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp, fabs, floor, log, nextafter
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, qsort, realloc
from libc.string cimport memcmp, memcpy, memmove, memset

import array
from collections import namedtuple
from functools import partial

include "budget.pxi"
include "heap.pxi"
include "flat.pxi"
include "table.pxi"
include "apply.pxi"
include "builder.pxi"
include "placement.pxi"
include "anneal.pxi"
include "factor.pxi"
include "gates.pxi"
include "simplify.pxi"
include "modules.pxi"
include "evaluate.pxi"
include "gradient.pxi"
include "slope.pxi"
include "conditional.pxi"
include "monotone.pxi"
include "decisive.pxi"
include "restrict.pxi"
include "polynomial.pxi"
include "minimal.pxi"
include "counting.pxi"
include "listing.pxi"
include "sifting.pxi"
include "unions.pxi"
include "difference.pxi"
include "cutoff.pxi"
include "primes.pxi"
include "connection.pxi"
include "frontier.pxi"
include "beam.pxi"
include "outward.pxi"
include "truncation.pxi"
include "narrow.pxi"
include "wide.pxi"
include "moments.pxi"
include "states.pxi"
include "chain.pxi"
include "walk.pxi"
include "sampling.pxi"
include "coverage.pxi"
include "dynamic.pxi"
include "dynamic_histories.pxi"
include "histories.pxi"
