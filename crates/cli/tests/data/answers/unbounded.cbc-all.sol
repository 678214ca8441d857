Unbounded - objective value -13.00000000
      0 stock                  4                      -3
      1 start                  1                      -1
      0 buy                    1                       0
      1 sell                   5                       0
