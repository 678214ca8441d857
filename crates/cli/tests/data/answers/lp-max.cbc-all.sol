Optimal - objective value 1650.00000000
      0 wood                    460                      10
      1 labour                  475                      -0
      2 shelf_order              40                     -20
      3 paint_batch              95                      30
      0 chairs                    0                     -10
      1 tables                   40                       0
      2 desks                    15                       0
      3 shelves                  40                       0
