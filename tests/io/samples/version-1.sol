# quadbound solution version 1
x 0.1
y 0
z -2.5e-07
