Optimal - objective value 446.50000000
      0 protein              216                       0
      1 fibre                120                      -5
      2 weight               100                      13
      3 margin                30                   -0.25
      0 oats                  44                       0
      1 soy                   32           1.7763568e-15
      2 maize                 24                  -10.75
      3 surplus               -6                       0
