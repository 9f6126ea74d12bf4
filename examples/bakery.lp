\ A day's baking: how many trays of each give the most profit?
Maximize
 profit: 30 bread + 45 cake + 25 rolls
Subject To
 oven_hours: 1 bread + 2 cake + 0.5 rolls <= 40
 flour_kg:   6 bread + 3 cake + 5 rolls <= 180
 labour:     1 bread + 3 cake + 1.5 rolls <= 60
 standing_order: bread + rolls >= 10
Bounds
 cake <= 12
End
