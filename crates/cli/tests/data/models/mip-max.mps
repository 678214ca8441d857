* A knapsack with a constant.
NAME pack
OBJSENSE
    MAX
ROWS
 N  worth
 L  mass
COLUMNS
    MARKER  'MARKER'  'INTORG'
    tent    worth  10  mass  5
    stove   worth  7   mass  4
    rope    worth  4   mass  3
    MARKER  'MARKER'  'INTEND'
RHS
    rhs     worth  -2  mass  13
BOUNDS
 UP bounds  tent   2
 UP bounds  stove  3
 UP bounds  rope   3
ENDATA
