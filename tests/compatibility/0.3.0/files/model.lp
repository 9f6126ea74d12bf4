Maximize
 profit: 30 bread + 45 cake + 25 rolls - debt + 5
Subject To
 oven: bread + 2 cake + 0.5 rolls <= 40
 flour: 6 bread + 3 cake + 5 rolls <= 180
 labour: bread + 3 cake + 1.5 rolls <= 60
 loan: 2 <= debt <= 9
Bounds
 cake <= 12
 debt free
End
