# Objective value = 9.5
b 1
k 800
y 2.5
x 0
