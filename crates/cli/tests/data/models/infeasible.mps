* More is ordered than the power allows.
NAME overbooked
ROWS
 N  cost
 G  orders
 L  power
COLUMNS
    day     cost  1   orders  1
    day     power 1
    night   cost  2   orders  1
    night   power 2
RHS
    rhs     orders  20  power  30
BOUNDS
 UP bounds  day  6
ENDATA
