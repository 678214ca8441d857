Optimal - objective value 327.00000000
      0 demand                 90                       3
      1 north_cap              -6                       0
      2 south_cap             -34                       0
      3 haul       -7.1054274e-15                      -1
      0 north                  64                       0
      1 south                  26                       0
      2 open_n                  1                      50
      3 open_s                  1                      35
      4 trucks                  4                      -7
