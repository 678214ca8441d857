max
 gain: 3 x + 2 y + r + 7.5
st
 cap: x + y <= 6
 band: -2 <= x - y <= 3
 on: b = 1 -> x <= 1
bounds
 2 <= y <= 5
 -4 <= z <= 1
semi-continuous
 y
binaries
 b
general constraints
 g: r = ABS ( z )
end
