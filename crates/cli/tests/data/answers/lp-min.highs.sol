Model status
Optimal

# Primal solution values
Feasible
Objective 446.5
# Columns 4
oats 44
soy 32
maize 24
surplus -6
# Rows 4
protein 216
fibre 120
weight 100
margin 30

# Dual solution values
Feasible
# Columns 4
oats 0
soy 0
maize -10.75
surplus 0
# Rows 4
protein 0
fibre -5
weight 13
margin -0.25

# Basis
HiGHS_basis_file v2
Valid
# Columns 4
oats 1
soy 1
maize 2
surplus 1
# Rows 4
protein 1
fibre 2
weight 2
margin 0
