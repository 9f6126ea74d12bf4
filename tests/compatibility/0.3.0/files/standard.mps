NAME          
ROWS
 N  obj
 E  oven
 E  flour
 E  labour
 E  loan
 E  cake.upper
 E  loan.upper
COLUMNS
    bread     obj       -30
    bread     oven      1
    bread     flour     6
    bread     labour    1
    cake      obj       -45
    cake      oven      2
    cake      flour     3
    cake      labour    3
    cake      cake.upper  1
    cake.room  cake.upper  1
    rolls     obj       -25
    rolls     oven      0.5
    rolls     flour     5
    rolls     labour    1.5
    debt      obj       1
    debt      loan      1
    debt.minus  obj       -1
    debt.minus  loan      -1
    oven.slack  oven      1
    flour.slack  flour     1
    labour.slack  labour    1
    loan.slack  loan      -1
    loan.slack  loan.upper  1
    loan.room  loan.upper  1
RHS
    RHS       obj       5
    RHS       oven      40
    RHS       flour     180
    RHS       labour    60
    RHS       loan      2
    RHS       cake.upper  12
    RHS       loan.upper  7
ENDATA
