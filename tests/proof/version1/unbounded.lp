Maximize
 obj: - 2e-06 x1 - 4e-06 x2 - 1e-06 x3 - 4e-06 x4 + [ - 2.4e-05 x1^2 + 9.999999999999999e-06 x1 * x2
 - 1.8e-05 x2^2 + 8e-06 x2 * x3 - 6e-06 x3^2 + 2e-06 x4^2 ] / 2
Subject To
 c1: + 4 x1 - 4 x2 - 2 x3 <= 10
Bounds
 0 <= x1 <= 1
 0 <= x2 <= 3
 0 <= x3 <= 0
End
