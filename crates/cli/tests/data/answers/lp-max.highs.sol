Model status
Optimal

# Primal solution values
Feasible
Objective 1650
# Columns 4
chairs 0
tables 40
desks 15
shelves 40
# Rows 4
wood 460
labour 475
shelf_order 40
paint_batch 95

# Dual solution values
Feasible
# Columns 4
chairs -10
tables 0
desks 0
shelves 0
# Rows 4
wood 10
labour 0
shelf_order -20
paint_batch 30

# Basis
HiGHS_basis_file v2
Valid
# Columns 4
chairs 0
tables 1
desks 1
shelves 1
# Rows 4
wood 2
labour 1
shelf_order 0
paint_batch 2
