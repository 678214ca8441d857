\ Six hours of power dispatch, with two mistakes: one hour's demand has a digit too many, and the cap on emissions is too low.
Minimize
 cost:
  + 30 coal(1) + 30 coal(2) + 30 coal(3) + 30 coal(4) + 30 coal(5) + 30 coal(6)
  + 50 gas(1) + 50 gas(2) + 50 gas(3) + 50 gas(4) + 50 gas(5) + 50 gas(6)
  + 1 wind(1) + 1 wind(2) + 1 wind(3) + 1 wind(4) + 1 wind(5) + 1 wind(6)
Subject To
 balance(1): coal(1) + gas(1) + wind(1) = 180
 balance(2): coal(2) + gas(2) + wind(2) = 210
 balance(3): coal(3) + gas(3) + wind(3) = 260
 balance(4): coal(4) + gas(4) + wind(4) = 2400
 balance(5): coal(5) + gas(5) + wind(5) = 230
 balance(6): coal(6) + gas(6) + wind(6) = 190
 emissions:
  + 0.9 coal(1) + 0.9 coal(2) + 0.9 coal(3) + 0.9 coal(4) + 0.9 coal(5) + 0.9 coal(6)
  + 0.4 gas(1) + 0.4 gas(2) + 0.4 gas(3) + 0.4 gas(4) + 0.4 gas(5) + 0.4 gas(6)
  <= 400
Bounds
 coal(1) <= 120
 coal(2) <= 120
 coal(3) <= 120
 coal(4) <= 120
 coal(5) <= 120
 coal(6) <= 120
 gas(1) <= 100
 gas(2) <= 100
 gas(3) <= 100
 gas(4) <= 100
 gas(5) <= 100
 gas(6) <= 100
 wind(1) <= 60
 wind(2) <= 60
 wind(3) <= 60
 wind(4) <= 60
 wind(5) <= 60
 wind(6) <= 60
End
