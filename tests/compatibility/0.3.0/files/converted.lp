Maximize
 obj: 30 bread + 45 cake + 25 rolls - debt + 5 ~constant
Subject To
 oven: bread + 2 cake + 0.5 rolls <= 40
 flour: 6 bread + 3 cake + 5 rolls <= 180
 labour: bread + 3 cake + 1.5 rolls <= 60
 loan: debt - ~range.4 = 0
Bounds
 0 <= cake <= 12
 debt free
 ~constant = 1
 2 <= ~range.4 <= 9
End
