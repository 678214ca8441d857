objective value:                                 1650
tables                                             40 	(obj:60)
desks                                              15 	(obj:70)
shelves                                            40 	(obj:80)
