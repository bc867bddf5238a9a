# quadbound solution version 1
x 0
y 2.5
k 800
b 1
