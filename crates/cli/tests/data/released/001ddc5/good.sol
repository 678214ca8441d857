x 4
y 2
z -4
r 4
b 0
