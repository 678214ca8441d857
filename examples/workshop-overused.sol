# One table too few and one desk too many: that takes more wood than there is.
chairs   0
tables  39
desks   16
shelves 40
