Maximize
 profit: 9 regular + 15 premium - 6 sour - 16 sweet - 10 medium_r - 10 medium_p
Subject To
 tank_volume:    sour + sweet - tank_r - tank_p = 0
 tank_sulfur:    3 sour + sweet - [ s * tank_r + s * tank_p ] = 0
 regular_volume: tank_r + medium_r - regular = 0
 premium_volume: tank_p + medium_p - premium = 0
 regular_sulfur: 2 medium_r - 2.5 regular + [ s * tank_r ] <= 0
 premium_sulfur: 2 medium_p - 1.5 premium + [ s * tank_p ] <= 0
Bounds
 regular <= 100
 premium <= 200
 1 <= s <= 3
End
