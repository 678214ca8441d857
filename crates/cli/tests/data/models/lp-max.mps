* A furniture workshop plans a month: how many of each piece to build, for the most profit.
NAME workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 L  labour
 G  shelf_order
 E  paint_batch
COLUMNS
    chairs   profit       40   wood          2
    chairs   labour        3   paint_batch   1
    tables   profit       60   wood          3
    tables   labour        4   paint_batch   1
    desks    profit       70   wood          4
    desks    labour        5   paint_batch   1
    shelves  profit       80   wood          7
    shelves  labour        6   paint_batch   1
    shelves  shelf_order   1
RHS
* The rent of 5000 is the objective's constant: minus this right-hand side.
    rhs      profit     5000   wood        460
    rhs      labour      500   shelf_order  40
    rhs      paint_batch  95
ENDATA
