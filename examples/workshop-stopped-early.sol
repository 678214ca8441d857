Model status
Optimal

# Primal solution values
Feasible
Objective 1500
# Columns 4
chairs 0
tables 55
desks 0
shelves 40
# Rows 4
wood 445
labour 460
shelf_order 40
paint_batch 95
