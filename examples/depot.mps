* A depot can ship only if it is open. The link between the two is a big-M of ten million.
NAME depot
ROWS
 N  cost
 G  demand
 L  only_if_open
COLUMNS
    ship     cost  1      demand        1
    ship     only_if_open  1
    courier  cost  50     demand        1
    MARKER   'MARKER'  'INTORG'
    open     cost  300    only_if_open  -1e7
    MARKER   'MARKER'  'INTEND'
RHS
    rhs      demand  8
BOUNDS
 UP bounds   open  1
 UP bounds   ship  40
ENDATA
