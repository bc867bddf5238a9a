* Maximise 2 x + y + 3 k + x^2 - x y - y k over x, y in [0, 4] and k in {0, 1, 2, 3},
* with 2 <= x + y + 2 k <= 8 and x - y <= 1.
NAME          mixed
OBJSENSE
    MAX
ROWS
 N  profit
 L  budget
 L  balance
COLUMNS
    x         profit               2   budget               1
    x         balance              1
    y         profit               1   budget               1
    y         balance             -1
    MARKER    'MARKER'                 'INTORG'
    k         profit               3   budget               2
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       budget               8   balance              1
RANGES
    RANGE     budget               6
BOUNDS
 UP BOUND     x                    4
 UP BOUND     y                    4
 UP BOUND     k                    3
QUADOBJ
    x         x                    2
    x         y                   -1
    y         k                   -1
ENDATA
