Optimal - objective value 26.00000000
      0 tent                   2                      10
      1 stove                  0                       7
      2 rope                   1                       4
