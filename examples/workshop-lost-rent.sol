# The right plan, but its stated profit forgets the rent.
=obj= 6650
tables  40
desks   15
shelves 40
