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
