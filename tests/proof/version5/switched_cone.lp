Minimize
 cost: t + 2 z1 + 3 z2 + 1.5 k + [ 2 x1 * z1 - 2 x2 * z2 ] / 2
Subject To
 cone: [ x1 ^ 2 + x2 ^ 2 + y ^ 2 - t ^ 2 ] <= 0
 link1: x1 - 6 z1 <= 0
 link2: x2 - 5 z2 <= 0
 demand: 2 x1 + x2 + 1.5 y + 2.6 k >= 11.3
Bounds
 x1 <= 6
 x2 <= 5
 y <= 2
 k <= 3
Binaries
 z1 z2
Generals
 k
End
