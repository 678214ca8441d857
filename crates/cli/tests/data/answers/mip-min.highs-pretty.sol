Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf           64               Continuous  north
        1                   0          inf           26               Continuous  south
        2                   0            1            1               Integer     open_n
        3                   0            1            1               Integer     open_s
        4                   0           10            4               Integer     trucks
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                  90          inf           90               demand
        1                -inf            0           -6               north_cap
        2                -inf            0          -34               south_cap
        3                -inf            0            0               haul

Model status: Optimal

Objective value: 327
Objective bound: 327
MIP rel gap: 0%
