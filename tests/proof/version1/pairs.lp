Minimize
 obj: + 49 x1 - 44 x2 - 32 x3 + 30 x4 + 43 x5 + 1 x6 + [ + 52 x1^2 - 52 x1 * x3 - 72 x1 * x5
 - 38 x1 * x6 + 16 x2 * x3 + 58 x2 * x5 - 40 x2 * x6 - 4 x4^2 + 80 x4 * x5 - 38 x4 * x6
 + 50 x5^2 + 76 x5 * x6 - 60 x6^2 ] / 2
Subject To
 c1: + 1 x1 - 5 x2 - 5 x4 + 3 x6 <= -10.5
 c2: - 2 x1 + 1 x2 - 5 x3 - 4 x5 >= -22.5
 c3: + [ + 1 x2 * x3 ] = 0
Bounds
 0 <= x1 <= 2
 0 <= x2 <= 3
 0 <= x3 <= 5
 0 <= x4 <= 4
Binaries
 x5 x6
End
