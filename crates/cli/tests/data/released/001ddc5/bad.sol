x 4
y 1
z -4
r 4
b 0
