version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
  # OR-Tools fixes the names in these files.
  ignore:
    - proto/foreign
    - proto/ortools
breaking:
  use:
    - FILE
  # These describe other programs' files, and are no part of our interface.
  ignore:
    - proto/foreign
