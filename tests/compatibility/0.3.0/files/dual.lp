Minimize
 obj: 40 oven + 180 flour + 60 labour + 2 loan.lower + 9 loan.upper + 12 cake.upper
   + 5 ~constant
Subject To
 bread: oven + 6 flour + labour >= 30
 cake: 2 oven + 3 flour + 3 labour + cake.upper >= 45
 rolls: 0.5 oven + 5 flour + 1.5 labour >= 25
 debt: loan.lower + loan.upper = -1
Bounds
 -inf <= loan.lower <= 0
 ~constant = 1
End
