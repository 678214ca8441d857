Model status
Optimal

# Primal solution values
Feasible
Objective 3
# Columns 2
x 1
y 1
# Rows 1
reach 2

# Dual solution values
Feasible
# Columns 2
x 0
y 0
# Rows 1
reach 3.0000001

# Basis
HiGHS_basis_file v2
Valid
# Columns 2
x 1
y 4
# Rows 1
reach 0
