Infeasible - objective value 34.00000000
      0 orders                20                       0
**       1 power                 34                       0
      0 day                    6                      -1
      1 night                 14                       0
