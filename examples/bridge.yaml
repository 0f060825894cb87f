# The smallest system that is neither series nor parallel: c joins the two lines in the middle.
#
#        +-- a --+-- d --+
#   in --+       c       +-- out
#        +-- b --+-- e --+
name: bridge
description: Two lines with a cross-tie

components:
  a: {reliability: 0.9}
  b: {reliability: 0.9}
  c: {reliability: 0.9}
  d: {reliability: 0.9}
  e: {reliability: 0.9}

paths: [[a, d], [b, e], [a, c, e], [b, c, d]]
