# `open` is within the integrality tolerance of 0, yet lets the whole demand through.
ship     8
courier  0
open     8e-7
