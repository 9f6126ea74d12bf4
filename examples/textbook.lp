\ Small enough to follow by hand, with --pricing dantzig --method primal --trace.
Maximize
 z: 3 a + b + 3 c
Subject To
 r1: 2 a + b + c <= 2
 r2: a + 2 b + 3 c <= 5
 r3: 2 a + 2 b + c <= 6
End
