/* Compressed rows or columns with the 64-bit indices of SuiteSparse's long interfaces. */
#ifndef NS_LONG_MATRIX_H
#define NS_LONG_MATRIX_H

#include <stdint.h>

typedef struct ns_long_matrix {
    int lines;      /* rows or columns, whichever are compressed */
    int64_t *start; /* [lines + 1] */
    int64_t *index; /* [start[lines]] */
    double *value;  /* [start[lines]] */
} ns_long_matrix;

#endif
