\ Every kind of section.
Maximize
 profit: 2.5 x + y + [ 2 x^2 - 2 x * y ] / 2 + 7
Subject To
 budget: 2 <= x + y + 2 k <= 1800
 apart: [ x * k ] = 0
 least: x - 0.25 b >= -1
Bounds
 x <= 4
 -inf <= y <= 3
Generals
 k
Binaries
 b
SOS
 choice: S1:: x:1 y:2
End
