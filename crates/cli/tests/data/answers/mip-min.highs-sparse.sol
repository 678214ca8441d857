Model status
Optimal

# Primal solution values
Feasible
Objective 327
Objective_bound 327
MIP_rel_gap 0
# Columns -5 sparse
north 64 0
south 26 1
open_n 1 2
open_s 1 3
trucks 4 4
