* Every kind of section.
NAME          small
OBJSENSE
    MAX
ROWS
 N  profit
 L  budget
 E  apart
 G  least
COLUMNS
    x         profit    2.5            budget    1
    x         least     1
    y         profit    1              budget    1
    MARKER    'MARKER'                 'INTORG'
    k         budget    2
    b         least     -0.25
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       profit    -7             budget    1800
    rhs       least     -1
RANGES
    range     budget    1798
BOUNDS
 UP bound     x         4
 MI bound     y
 UP bound     y         3
 PL bound     k
SOS
 S1 SOS       choice
    x         1
    y         2
QUADOBJ
    x         x         2
    x         y         -1
QCMATRIX      apart
    x         k         0.5
    k         x         0.5
ENDATA
