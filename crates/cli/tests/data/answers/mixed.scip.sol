objective value:                        16.0000000005
on                                                  1 	(obj:5)
b                                                   1 	(obj:2)
a                                    3.00000000016667 	(obj:3)
