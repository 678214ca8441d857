Model status
Optimal

# Primal solution values
Feasible
Objective 327
Objective_bound 327
MIP_rel_gap 0
# Columns 5
north 64
south 26
open_n 1
open_s 1
trucks 4
# Rows 4
demand 90
north_cap -6
south_cap -34
haul 0

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
