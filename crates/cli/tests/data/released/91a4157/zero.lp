min
 0 x
st
 c: 0.3 x >= 1
end
