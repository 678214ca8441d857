objective value:                            -infinity
buy                                         +infinity 	(obj:2)
sell                                        +infinity 	(obj:-3)
