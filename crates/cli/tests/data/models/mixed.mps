* A quadratic constraint, a special ordered set and an indicator, each of which changes the optimum.
NAME mixed
OBJSENSE
    MAX
ROWS
 N  gain
 L  disc
 L  quiet
COLUMNS
    a  gain  3
    b  gain  2  quiet  1
    c  gain  1
    MARKER  'MARKER'  'INTORG'
    on  gain  5
    MARKER  'MARKER'  'INTEND'
RHS
    rhs  disc  9  quiet  1
BOUNDS
 UP bounds  a   10
 UP bounds  b   2
 UP bounds  c   4
 UP bounds  on  1
SOS
 S1 either
    a  1
    c  2
QCMATRIX disc
    a  a  1
INDICATORS
 IF quiet  on  1
ENDATA
