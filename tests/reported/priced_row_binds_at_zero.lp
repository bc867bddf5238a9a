\ The optimum is 0, where the rounding of a multiplier is all that is left of the slope.
Maximize
 obj: + 4 x1
Subject To
 c1: - 4 x1 + [ - 4 x1^2 ] >= 0
Bounds
 0 <= x1 <= 2
End
