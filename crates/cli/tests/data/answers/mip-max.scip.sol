objective value:                                   26
tent                                                2 	(obj:10)
rope                                                1 	(obj:4)
