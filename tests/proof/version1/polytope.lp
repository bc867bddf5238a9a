Minimize
 obj: + 1 x1 - 1 x2 + 3 x3 + 0 x4 + [ - 2 x1 * x3 + 2 x3 * x4 - 6 x4^2 ] / 2 + 3
Subject To
 c1: - 3 x1 + 1 x2 - 5 x3 - 1 x4 = -8
 c2: + 2 x1 + 4 x3 - 5 x4 >= 0.5
 c3: + 1 x2 - 5 x3 - 1 x4 >= -7
Bounds
 -2 <= x1 <= 3
 0 <= x2 <= 1
 0 <= x3 <= 2
 0 <= x4 <= 1
End
