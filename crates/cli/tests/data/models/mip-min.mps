* Which of two plants to open, and how many trucks to hire.
NAME plants
ROWS
 N  cost
 G  demand
 L  north_cap
 L  south_cap
 L  haul
COLUMNS
    north   cost  2    demand     1
    north   north_cap 1  haul     1
    south   cost  3    demand     1
    south   south_cap 1
    MARKER  'MARKER'  'INTORG'
    open_n  cost  50   north_cap  -70
    open_s  cost  35   south_cap  -60
    trucks  cost  9    haul       -16
    MARKER  'MARKER'  'INTEND'
RHS
    rhs     demand  90
BOUNDS
 UP bounds  open_n  1
 UP bounds  open_s  1
 UP bounds  trucks  10
ENDATA
