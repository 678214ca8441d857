Model status
Optimal

# Primal solution values
Feasible
Objective 1650
# Columns -3 sparse
tables 40 1
desks 15 2
shelves 40 3
