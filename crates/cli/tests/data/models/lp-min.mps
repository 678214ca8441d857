* A feed mix at least cost, with a ranged row, a free variable, a second N row and a constant.
NAME feed
ROWS
 N  cost
 G  protein
 L  fibre
 E  weight
 N  volume
 E  margin
COLUMNS
    oats     cost  3     protein  1
    oats     fibre 2     weight   1
    oats     volume 2
    soy      cost  8     protein  5
    soy      fibre 1     weight   1
    maize    cost  2     protein  0.5
    maize    weight 1    margin   1
    surplus  cost  0.25  margin   -1
RHS
    rhs      cost  -12   protein  200
    rhs      fibre 120   weight   100
    rhs      margin 30
RANGES
    range    fibre 40
BOUNDS
 UP bounds   maize    24
 FR bounds   surplus
ENDATA
