#include "table.h"

#include <math.h>

void ns_table_number(ns_table *t, const char *name, double value)
{
    if (t->column++)
        fputc('\t', t->out);
    /* The C library would print the sign of a NaN or a zero. */
    fputs(t->header ? name : isnan(value) ? "nan" : value == 0 ? "0" : ns_exact(value).text, t->out);
}

void ns_table_vector(ns_table *t, const char *name, int components, const double *value)
{
    for (int k = 0; k < components; k++) {
        ns_table_number(t, name, value[k]);
        if (t->header && components > 1)
            fprintf(t->out, "%s%c", name[0] ? "_" : "", 'x' + k);
    }
}

void ns_table_end_row(ns_table *t)
{
    fputc('\n', t->out);
    t->header = false;
    t->column = 0;
}
