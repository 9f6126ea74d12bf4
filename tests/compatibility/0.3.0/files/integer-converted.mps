NAME          
OBJSENSE
    MAX
ROWS
 N  obj
 L  oven
 L  flour
 L  labour
 G  loan
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    bread     obj       30
    bread     oven      1
    bread     flour     6
    bread     labour    1
    cake      obj       45
    cake      oven      2
    cake      flour     3
    cake      labour    3
    rolls     obj       25
    rolls     oven      0.5
    rolls     flour     5
    rolls     labour    1.5
    MARKER    'MARKER'                 'INTEND'
    debt      obj       -1
    debt      loan      1
RHS
    RHS       obj       -5
    RHS       oven      40
    RHS       flour     180
    RHS       labour    60
    RHS       loan      2
RANGES
    RNG       loan      7
BOUNDS
 PL BND       bread
 UP BND       cake      12
 PL BND       rolls
 FR BND       debt
ENDATA
