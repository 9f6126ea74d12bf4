NAME          
 XU bread     oven
 XU cake      flour
 XU rolls     labour
 XL debt      loan
ENDATA
