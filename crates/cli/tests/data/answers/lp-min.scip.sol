objective value:                                446.5
oats                                               44 	(obj:3)
soy                                                32 	(obj:8)
maize                                              24 	(obj:2)
surplus                                            -6 	(obj:0.25)
