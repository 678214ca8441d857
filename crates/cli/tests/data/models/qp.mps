* A convex objective with a cross term: x^2 + xy + y^2 on x + y >= 2.
NAME bowl
ROWS
 N  cost
 G  reach
COLUMNS
    x  reach  1
    y  reach  1
RHS
    rhs  reach  2
QUADOBJ
    x  x  2
    x  y  1
    y  y  2
ENDATA
