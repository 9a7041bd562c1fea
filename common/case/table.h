/* A table as a function: the linear interpolant of its rows, perhaps repeated, and bounds on it that take a time
 * logarithmic in the rows. */
#ifndef NS_TABLE_H
#define NS_TABLE_H

#include "ns/case/table_rows.h"

/* Ascending arguments. In a periodic table they lie within one period, and repeat with it. */
typedef struct ns_marks {
    int count;
    double *at; /* [count] */
} ns_marks;

/* Consecutive marks. Their numbers run on through the periods, beyond what an int may hold. */
typedef struct ns_mark_run {
    double first, count;
} ns_mark_run;

typedef struct ns_data_table {
    const ns_table_rows *source;
    double period; /* or 0 */
    int count;     /* 0 until the table is created */
    double *x, *y; /* [count] the rows; those of a periodic table span exactly one period */
    struct ns_table_block *block;
    double least, most; /* of the values */
    ns_marks rows;

    /* From ns_table_find_features. */
    ns_marks corners; /* the sharp kinks, and the jump between periods */
    double noise;     /* the amplitude of the scatter from row to row, or 0 */
    double grain;     /* at least that; smaller wiggles do not shorten the steps by themselves */
} ns_data_table;

/* `period` is 0 for none. */
ns_status ns_data_table_create(ns_pool *pool, const ns_table_rows *rows, double period, ns_data_table *table);

/* Beyond its ends a table keeps their values, so that a formula can compute a branch that it does not take. At a jump
 * between periods it has the value from the left, which is the one that a step that ends there should see. */
double ns_table_value(const ns_data_table *table, double s);

/* Whether s lies beyond an end by more than rounding, and the message for that. */
bool ns_table_excludes(const ns_data_table *table, double s);
ns_status ns_table_refuse(const ns_data_table *table, double s);

/* The least and the greatest value for arguments from a to b. */
void ns_table_bounds(const ns_data_table *table, double a, double b, double *least, double *most);

/* A bound on the distance from a cubic, from a to b; or 0 if that bound is at most `ignored`. */
double ns_table_departure(const ns_data_table *table, double a, double b, double ignored);

/* The marks between a and b, which are the table's rows or its corners. A table that is periodic has infinitely many in
 * an infinite range. */
ns_mark_run ns_marks_between(const ns_data_table *table, const ns_marks *marks, double a, double b);
double ns_mark_at(const ns_data_table *table, const ns_marks *marks, double number);

#endif
