Unbounded - objective value -13.00000000
      0 buy                    1                       0
      1 sell                   5                       0
