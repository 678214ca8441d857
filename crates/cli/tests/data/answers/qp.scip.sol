objective value:                                    3
x                                                   1 	(obj:0)
y                                                   1 	(obj:0)
qmatrixvar                                          3 	(obj:1)
