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
