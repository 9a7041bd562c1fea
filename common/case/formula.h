/* A formula as a list of operations, each of which uses only earlier ones. One list serves both for values at a point
 * and for bounds over a region; a formula library would hide it. */
#ifndef NS_FORMULA_H
#define NS_FORMULA_H

#include "table.h"

#include "ns/case/constants.h"

typedef enum ns_operation {
    NS_OP_NUMBER,
    NS_OP_VARIABLE,
    NS_OP_COPY,
    NS_OP_NEGATE,
    NS_OP_ADD,
    NS_OP_SUBTRACT,
    NS_OP_MULTIPLY,
    NS_OP_DIVIDE,
    NS_OP_POWER,
    NS_OP_LESS, /* a > b is stored as b < a */
    NS_OP_LESS_OR_EQUAL,
    NS_OP_EQUAL,
    NS_OP_UNEQUAL,
    NS_OP_AND, /* the operands of these two, and the first of a choice, are 0 or 1 */
    NS_OP_OR,
    NS_OP_CHOICE,
    NS_OP_MIN,
    NS_OP_MAX,
    NS_OP_ATAN2,
    NS_OP_FUNCTION,
    NS_OP_TABLE,
} ns_operation;

/* What bounding a function of one argument needs to know of it. */
typedef enum ns_function_shape {
    NS_SHAPE_SINE,
    NS_SHAPE_COSINE,
    NS_SHAPE_TANGENT,
    NS_SHAPE_BESSEL,      /* oscillates within [-1, 1], with a slope of at most 1 */
    NS_SHAPE_EXPONENTIAL, /* monotone on either side of 0, and smooth on a scale of 1 */
    NS_SHAPE_SIGMOID,     /* monotone, and the smoother the further from 0 */
    NS_SHAPE_ROOT,        /* monotone, and singular at 0 */
    NS_SHAPE_ARC,         /* monotone, and singular at -1 and 1 */
    NS_SHAPE_ABS,
    NS_SHAPE_SIGN,
    NS_SHAPE_STAIRS,      /* jumps at the integers */
    NS_SHAPE_HALF_STAIRS, /* jumps half way between them */
} ns_function_shape;

typedef struct ns_function {
    const char *name;
    double (*value)(double);
    ns_function_shape shape;
    double least, most; /* its domain */
} ns_function;

extern const ns_function ns_functions[]; /* ended by a NULL name */

enum { NS_VARIABLES = 4, NS_TIME = 3 }; /* the first nodes are x, y, z and t */
enum { NS_ON_SPACE = 1, NS_ON_TIME = 2 };

/* An argument outside a table, on which a value rests. A NaN would not do to carry it, since comparisons, min and max
 * swallow one. */
typedef struct ns_excursion {
    const ns_data_table *table; /* NULL for none */
    double argument;
} ns_excursion;

typedef struct ns_node {
    ns_operation operation;
    int operand[3];   /* those that it lacks repeat the first */
    unsigned depends; /* NS_ON_SPACE and NS_ON_TIME; neither for a number */
    double number;
    const ns_function *function;
    const ns_data_table *table;
    ns_excursion excursion; /* of a number */
} ns_node;

static inline bool ns_node_compares(const ns_node *node)
{
    return node->operation == NS_OP_LESS || node->operation == NS_OP_LESS_OR_EQUAL;
}

typedef struct ns_formula {
    int count, components;
    ns_node *node; /* [count] */
    int *result;   /* [components] their nodes */

    /* From ns_formula_finish. */
    int step_count;
    int *step;               /* [step_count] the operations that the results need, ascending */
    double *value;           /* [count] of each node at the last point */
    ns_excursion *excursion; /* [count] likewise; NULL if no table is used */
} ns_formula;

ns_status ns_formula_start(ns_pool *pool, ns_formula *formula);

/* Appends a node, or its value if all its operands are numbers; unless the formula has that already. */
ns_status ns_formula_add(ns_pool *pool, ns_formula *formula, ns_node node, int *index);

ns_status ns_formula_finish(ns_pool *pool, ns_formula *formula);

/* Fills a started formula from its text. */
ns_status ns_formula_parse(ns_pool *pool, const char *text, const ns_constants *constants, ns_formula *formula);

/* Leaves every node's value in formula->value. */
void ns_formula_evaluate(const ns_formula *formula, const double x[3], double t);

/* After that, if the formula uses a table: fails if a result rests on an argument outside one. */
ns_status ns_formula_check_tables(const ns_formula *formula);

/* After that: gives one node another value, and computes those after it again, but for comparisons. */
void ns_formula_overrule(const ns_formula *formula, int node, double value);

/* The length of the name that starts there, or 0. */
size_t ns_name_length(const char *text);

/* Whether all of the text is a name that a case may define. */
bool ns_is_name(const char *text);

bool ns_name_is_built_in(const char *name);

#endif
