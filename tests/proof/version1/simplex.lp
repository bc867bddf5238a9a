Minimize
 obj: + 1 x1 + 30 x2 + 29 x3 - 2 x4 + 48 x5 - 45 x6 + [ + 76 x1 * x2 - 42 x1 * x3 + 16 x1 * x4
 - 70 x2^2 - 44 x2 * x4 + 98 x2 * x6 + 44 x3 * x5 - 64 x3 * x6 - 44 x4^2 - 92 x4 * x5
 - 78 x5^2 ] / 2
Subject To
 c1: + 1 x1 + 1 x2 = 1
 c2: + 1 x3 + 1 x4 + 1 x5 + 1 x6 = 1
Bounds
Generals
 x3 x4 x5 x6
End
