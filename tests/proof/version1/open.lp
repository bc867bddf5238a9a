Maximize
 obj: - 3 x1 - 2 x2 - 3 x3 + 0 x4 + [ - 6 x1^2 - 6 x1 * x2 + 4 x1 * x3 - 6 x1 * x4 + 6 x2^2
 - 2 x2 * x3 + 6 x2 * x4 - 2 x3^2 - 4 x3 * x4 + 4 x4^2 ] / 2
Subject To
 c1: + 5 x2 - 5 x4 <= 15
 c2: + 2 x2 - 4 x3 >= 0
 c2_upper_side: + 2 x2 - 4 x3 <= 1
Bounds
 -inf <= x1 <= +inf
 0 <= x2 <= 3
 -2 <= x4 <= 1
End
