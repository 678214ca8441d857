Infeasible - objective value 34.00000000
      0 day                    6                      -1
      1 night                 14                       0
