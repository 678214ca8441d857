Model status
Unbounded

# Primal solution values
Feasible
Objective -13
# Columns 2
buy 1
sell 5
# Rows 2
stock 4
start 1

# Dual solution values
Infeasible
# Columns 2
buy 0
sell 0
# Rows 2
stock -3
start -1

# Basis
HiGHS_basis_file v2
Valid
# Columns 2
buy 1
sell 1
# Rows 2
stock 2
start 0
