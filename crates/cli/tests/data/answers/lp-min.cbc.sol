Optimal - objective value 446.50000000
      0 oats                  44                       0
      1 soy                   32           1.7763568e-15
      2 maize                 24                  -10.75
      3 surplus               -6                       0
