objective value:                                  327
open_s                                              1 	(obj:35)
open_n                                              1 	(obj:50)
trucks                                              4 	(obj:9)
south                                              26 	(obj:3)
north                                              64 	(obj:2)
