max
 5 a + 4 b + 3 c + 0.1 d
st
 w: 2.5 a + 3 b + c + 3 d <= 5.25
bounds
 d <= 1
bin
 a b c
end
