\ y_(is_not_zero) stands for y (is not zero)
\ abs(z)_in_g stands for abs(z) in g
\ g,_argument_1,_z_(gives_the_value) stands for g, argument 1, z (gives the value)
\ g,_argument_2,__z_(gives_the_value) stands for g, argument 2, -z (gives the value)
\ g,_argument_1,_z stands for g, argument 1, z
\ g,_argument_2,__z stands for g, argument 2, -z
\ g,_one_argument stands for g, one argument
\ y_is_within_its_bounds_unless_it_is_0 stands for y is within its bounds unless it is 0
\ y_is_0_unless_it_is_within_its_bounds stands for y is 0 unless it is within its bounds
\ g,_argument_1,_z#13 stands for g, argument 1, z
\ g,_argument_2,__z#14 stands for g, argument 2, -z
Maximize
 obj: + 3 x + 2 y + r + 0 b + 0 z + 0 y_(is_not_zero) + 0 abs(z)_in_g + 0 g,_argument_1,_z_(gives_the_value)
   + 0 g,_argument_2,__z_(gives_the_value) + 7.5
Subject To
 cap: + x + y <= 6
 band_lhs: + x - y >= -2
 band_rhs: + x - y <= 3
 g: + r - abs(z)_in_g = 0
 g,_argument_1,_z: - z + abs(z)_in_g >= 0
 g,_argument_2,__z: + z + abs(z)_in_g >= 0
 g,_one_argument: + g,_argument_1,_z_(gives_the_value) + g,_argument_2,__z_(gives_the_value) = 1
 on: b = 1 -> + x <= 1
 y_is_within_its_bounds_unless_it_is_0_lhs: y_(is_not_zero) = 1 -> + y >= 2
 y_is_within_its_bounds_unless_it_is_0_rhs: y_(is_not_zero) = 1 -> + y <= 5
 y_is_0_unless_it_is_within_its_bounds: y_(is_not_zero) = 0 -> + y = 0
 g,_argument_1,_z#13: g,_argument_1,_z_(gives_the_value) = 1 -> - z + abs(z)_in_g <= 0
 g,_argument_2,__z#14: g,_argument_2,__z_(gives_the_value) = 1 -> + z + abs(z)_in_g <= 0
Bounds
 0 <= y <= 5
 -4 <= z <= 1
 abs(z)_in_g free
Binaries
 b
 y_(is_not_zero)
 g,_argument_1,_z_(gives_the_value)
 g,_argument_2,__z_(gives_the_value)
End
