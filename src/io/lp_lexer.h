// The tokens of the CPLEX LP format.
#ifndef QB_IO_LP_LEXER_H
#define QB_IO_LP_LEXER_H

#define QB_LP_MINIMIZE "min|minimize|minimise|minimum"
#define QB_LP_MAXIMIZE "max|maximize|maximise|maximum"

#endif
