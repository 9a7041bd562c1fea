#include "formula.h"

#include <math.h>

static double sign(double a)
{
    return a < 0 ? -1 : a > 0;
}

static double round_half_up(double a)
{
    return floor(a + 0.5);
}

#define ANY -INFINITY, INFINITY
const ns_function ns_functions[] = {
    {"sin", sin, NS_SHAPE_SINE, ANY},
    {"cos", cos, NS_SHAPE_COSINE, ANY},
    {"tan", tan, NS_SHAPE_TANGENT, ANY},
    {"asin", asin, NS_SHAPE_ARC, -1, 1},
    {"acos", acos, NS_SHAPE_ARC, -1, 1},
    {"atan", atan, NS_SHAPE_SIGMOID, ANY},
    {"sinh", sinh, NS_SHAPE_EXPONENTIAL, ANY},
    {"cosh", cosh, NS_SHAPE_EXPONENTIAL, ANY},
    {"tanh", tanh, NS_SHAPE_SIGMOID, ANY},
    {"asinh", asinh, NS_SHAPE_SIGMOID, ANY},
    {"acosh", acosh, NS_SHAPE_ARC, 1, INFINITY},
    {"atanh", atanh, NS_SHAPE_ARC, -1, 1},
    {"exp", exp, NS_SHAPE_EXPONENTIAL, ANY},
    {"log", log, NS_SHAPE_ROOT, 0, INFINITY},
    {"ln", log, NS_SHAPE_ROOT, 0, INFINITY},
    {"log2", log2, NS_SHAPE_ROOT, 0, INFINITY},
    {"log10", log10, NS_SHAPE_ROOT, 0, INFINITY},
    {"sqrt", sqrt, NS_SHAPE_ROOT, 0, INFINITY},
    {"abs", fabs, NS_SHAPE_ABS, ANY},
    {"sign", sign, NS_SHAPE_SIGN, ANY},
    {"rint", round_half_up, NS_SHAPE_HALF_STAIRS, ANY},
    {"floor", floor, NS_SHAPE_STAIRS, ANY},
    {"ceil", ceil, NS_SHAPE_STAIRS, ANY},
    {"erf", erf, NS_SHAPE_SIGMOID, ANY},
    {"j0", j0, NS_SHAPE_BESSEL, ANY},
    {"j1", j1, NS_SHAPE_BESSEL, ANY},
    {0},
};

/* Both branches of a choice have been computed, and the one that is not taken may be anything. */
static inline double apply(const ns_node *node, double a, double b, double c)
{
    switch (node->operation) {
    case NS_OP_NUMBER:
        return node->number;
    case NS_OP_VARIABLE:
    case NS_OP_COPY:
        return a;
    case NS_OP_NEGATE:
        return -a;
    case NS_OP_ADD:
        return a + b;
    case NS_OP_SUBTRACT:
        return a - b;
    case NS_OP_MULTIPLY:
        return a * b;
    case NS_OP_DIVIDE:
        return a / b;
    case NS_OP_POWER: /* pow() is slow, and these are most powers */
        return b == 2 ? a * a : b == 3 ? a * a * a : pow(a, b);
    case NS_OP_LESS:
        return a < b;
    case NS_OP_LESS_OR_EQUAL:
        return a <= b;
    case NS_OP_EQUAL:
        return a == b;
    case NS_OP_UNEQUAL:
        return a != b;
    case NS_OP_AND:
        return a != 0 && b != 0;
    case NS_OP_OR:
        return a != 0 || b != 0;
    case NS_OP_CHOICE:
        return a != 0 ? b : c;
    case NS_OP_MIN:
        return b < a ? b : a;
    case NS_OP_MAX:
        return a < b ? b : a;
    case NS_OP_ATAN2:
        return atan2(a, b);
    case NS_OP_FUNCTION:
        return node->function->value(a);
    case NS_OP_TABLE:
        return ns_table_value(node->table, a);
    }
    return NAN;
}

/* The excursion on which an operation rests, from the values and the excursions of its operands. None counts in a
 * branch that is not taken, or beside an operand that decides the result alone, as the zero in (t < 1)*f(t) does. */
static ns_excursion excursion_of(const ns_node *node, const double value[3], const ns_excursion from[3])
{
    const ns_operation operation = node->operation;
    if (operation == NS_OP_CHOICE)
        return from[from[0].table ? 0 : value[0] != 0 ? 1 : 2];
    for (int k = 0; k < 2; k++) {
        const bool decides = operation == NS_OP_OR
                                 ? value[k] != 0
                                 : value[k] == 0 && (operation == NS_OP_AND || operation == NS_OP_MULTIPLY);
        if (decides && !from[k].table)
            return from[k];
    }
    if (operation == NS_OP_TABLE && !from[0].table && ns_table_excludes(node->table, value[0]))
        return (ns_excursion){node->table, value[0]};
    return from[from[0].table ? 0 : 1];
}

ns_status ns_formula_start(ns_pool *pool, ns_formula *f)
{
    *f = (ns_formula){.count = NS_VARIABLES};
    NS_NEW(pool, f->node, NS_VARIABLES);
    for (int i = 0; i < NS_VARIABLES; i++)
        f->node[i] = (ns_node){NS_OP_VARIABLE, {i, i, i}, .depends = i == NS_TIME ? NS_ON_TIME : NS_ON_SPACE};
    return NS_OK;
}

static bool is_same(const ns_node *a, const ns_node *b)
{
    return a->operation == b->operation && a->operand[0] == b->operand[0] && a->operand[1] == b->operand[1] &&
           a->operand[2] == b->operand[2] && a->function == b->function && a->number == b->number &&
           signbit(a->number) == signbit(b->number) && a->table == b->table &&
           a->excursion.table == b->excursion.table && a->excursion.argument == b->excursion.argument;
}

ns_status ns_formula_add(ns_pool *pool, ns_formula *f, ns_node node, int *index)
{
    if (node.operation != NS_OP_NUMBER) {
        const ns_node *a = &f->node[node.operand[0]], *b = &f->node[node.operand[1]], *c = &f->node[node.operand[2]];
        node.depends = a->depends | b->depends | c->depends;
        if (!node.depends)
            node =
                (ns_node){NS_OP_NUMBER, .number = apply(&node, a->number, b->number, c->number),
                          .excursion = excursion_of(&node, (const double[]){a->number, b->number, c->number},
                                                    (const ns_excursion[]){a->excursion, b->excursion, c->excursion})};
    }
    for (int i = NS_VARIABLES; i < f->count; i++)
        if (is_same(&node, &f->node[i])) {
            *index = i;
            return NS_OK;
        }
    NS_GROW(pool, f->node, f->count + 1);
    *index = f->count++;
    f->node[*index] = node;
    return NS_OK;
}

/* Lists the operations that the results depend on, by a sweep backward. Numbers get their values once, here. */
ns_status ns_formula_finish(ns_pool *pool, ns_formula *f)
{
    NS_SCOPED ns_pool scratch = {0};
    bool *needed;
    NS_NEW(&scratch, needed, f->count);
    NS_NEW(pool, f->step, f->count);
    NS_NEW(pool, f->value, f->count);
    for (int c = 0; c < f->components; c++)
        needed[f->result[c]] = true;
    for (int i = f->count - 1; i >= NS_VARIABLES; i--)
        for (int k = 0; needed[i] && f->node[i].depends && k < 3; k++)
            needed[f->node[i].operand[k]] = true;
    f->step_count = 0;
    for (int i = NS_VARIABLES; i < f->count; i++) {
        f->value[i] = f->node[i].number;
        if (needed[i] && f->node[i].depends)
            f->step[f->step_count++] = i;
        if (needed[i] && (f->node[i].table || f->node[i].excursion.table) && !f->excursion)
            NS_NEW(pool, f->excursion, f->count);
    }
    for (int i = 0; f->excursion && i < f->count; i++)
        f->excursion[i] = f->node[i].excursion;
    return NS_OK;
}

void ns_formula_evaluate(const ns_formula *f, const double x[3], double t)
{
    double *value = f->value;
    for (int k = 0; k < 3; k++)
        value[k] = x[k];
    value[NS_TIME] = t;
    for (const int *step = f->step; step < f->step + f->step_count; step++) {
        const ns_node *node = &f->node[*step];
        value[*step] = apply(node, value[node->operand[0]], value[node->operand[1]], value[node->operand[2]]);
    }
}

ns_status ns_formula_check_tables(const ns_formula *f)
{
    ns_excursion *found = f->excursion;
    for (const int *step = f->step; step < f->step + f->step_count; step++) {
        const int *k = f->node[*step].operand;
        found[*step] = excursion_of(&f->node[*step], (const double[]){f->value[k[0]], f->value[k[1]], f->value[k[2]]},
                                    (const ns_excursion[]){found[k[0]], found[k[1]], found[k[2]]});
    }
    for (int c = 0; c < f->components; c++)
        if (found[f->result[c]].table)
            return ns_table_refuse(found[f->result[c]].table, found[f->result[c]].argument);
    return NS_OK;
}

void ns_formula_overrule(const ns_formula *f, int which, double overruled)
{
    double *value = f->value;
    value[which] = overruled;
    for (const int *step = f->step; step < f->step + f->step_count; step++) {
        const ns_node *node = &f->node[*step];
        if (*step > which && !ns_node_compares(node))
            value[*step] = apply(node, value[node->operand[0]], value[node->operand[1]], value[node->operand[2]]);
    }
}
