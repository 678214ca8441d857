* Buying and selling again gains without end.
NAME arbitrage
ROWS
 N  cost
 L  stock
 G  start
COLUMNS
    buy     cost  2   stock  -1
    buy     start 1
    sell    cost  -3  stock  1
RHS
    rhs     stock  4  start  1
ENDATA
