solution status: optimal
objective value: 9.5
y 2.5 (obj:1)
k 800 (obj:0)
b 1 (obj:0)
