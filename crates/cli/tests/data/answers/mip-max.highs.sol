Model status
Optimal

# Primal solution values
Feasible
Objective 26
Objective_bound 26
MIP_rel_gap 0
# Columns 3
tent 2
stove 0
rope 1
# Rows 1
mass 13

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
