\ The inequalities of the claim: rank 5
Minimize
 r
Subject To
\ drop 1 : 1 2 : 2
 +1 h0 -1 h1 -1 x1_1 >= 0
 x1_1 = 3
 x2_2 = 2
 r - h0 >= 0
 r - h1 >= 0
 h1 = 3
End
