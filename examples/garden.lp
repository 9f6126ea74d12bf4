\ Two variables, so that --plot can draw the region.
Maximize
 yield: 4 beans + 3 squash
Subject To
 beds:    beans + squash <= 10
 water: 3 beans + squash <= 24
 hours:   beans + 3 squash <= 24
 variety: beans + 2 squash >= 4
End
