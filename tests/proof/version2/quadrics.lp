\ An objective in a row, an ellipse on free variables, and a nonconvex equality.
Minimize
 cost: t
Subject To
 defines: - t + x - k + [ x * y - y ^ 2 ] <= 0
 ellipse: [ x ^ 2 + x * y + y ^ 2 ] <= 7
 product: w + [ x * k - 2 y * w ] = 1
Bounds
 t free
 x free
 y free
 w <= 2
 k <= 4
General
 k
End
