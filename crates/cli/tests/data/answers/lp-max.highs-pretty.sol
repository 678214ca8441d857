Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     LB            0          inf            0          -10  chairs
        1     BS            0          inf           40           -0  tables
        2     BS            0          inf           15           -0  desks
        3     BS            0          inf           40           -0  shelves
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     UB         -inf          460          460           10  wood
        1     BS         -inf          500          475            0  labour
        2     LB           40          inf           40          -20  shelf_order
        3     FX           95           95           95           30  paint_batch

Model status: Optimal

Objective value: 1650
