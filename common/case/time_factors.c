#include "time_factors.h"

#include <string.h>

/* Each factor adds two points to the rule, and more would cost as much as they save. */
enum { MOST_FACTORS = 12 };

/* The factors in time of one node, as nodes. */
typedef struct factor_list {
    bool failed;
    int count, node[MOST_FACTORS];
} factor_list;

static void add(factor_list *list, int node)
{
    for (int i = 0; i < list->count; i++)
        if (list->node[i] == node)
            return;
    list->failed |= list->count == MOST_FACTORS;
    if (!list->failed)
        list->node[list->count++] = node;
}

static void add_all(factor_list *list, const factor_list *more)
{
    list->failed |= more->failed;
    for (int i = 0; i < more->count; i++)
        add(list, more->node[i]);
}

/* Adds each factor of a with each of b, joined by an operation. */
static ns_status add_pairs(ns_pool *pool, ns_formula *f, ns_operation operation, const factor_list *a,
                           const factor_list *b, factor_list *list)
{
    list->failed |= a->failed || b->failed;
    for (int i = 0; i < a->count * b->count && !list->failed; i++) {
        const int left = a->node[i / b->count], right = b->node[i % b->count];
        int joined = left;
        if (f->node[right].depends)
            NS_TRY(ns_formula_add(pool, f, (ns_node){operation, .operand = {left, right, left}}, &joined));
        add(list, joined);
    }
    return NS_OK;
}

/* The factors of a node that depends on both space and time, from those of the nodes before it. */
static ns_status factorise(ns_pool *pool, ns_formula *f, ns_node node, const factor_list *known, factor_list *list)
{
    const factor_list *a = &known[node.operand[0]], *b = &known[node.operand[1]];
    switch (node.operation) {
    case NS_OP_COPY:
    case NS_OP_NEGATE:
    case NS_OP_ADD:
    case NS_OP_SUBTRACT:
        add_all(list, a);
        add_all(list, b);
        return NS_OK;
    case NS_OP_MULTIPLY:
    case NS_OP_AND:
        return add_pairs(pool, f, NS_OP_MULTIPLY, a, b, list);
    case NS_OP_DIVIDE:
        list->failed = b->count != 1;
        return add_pairs(pool, f, NS_OP_DIVIDE, a, b, list);
    case NS_OP_CHOICE: { /* c ? p : q is c p - c q + q */
        factor_list branches = *b;
        add_all(&branches, &known[node.operand[2]]);
        add_all(list, &known[node.operand[2]]);
        return add_pairs(pool, f, NS_OP_MULTIPLY, a, &branches, list);
    }
    default:
        list->failed = true;
        return NS_OK;
    }
}

ns_status ns_time_factors(ns_pool *pool, const ns_formula *whole, const ns_formula **factors)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_formula *f;
    factor_list *known, all = {0};
    int one = 0;
    NS_NEW(&scratch, known, whole->count);
    NS_NEW(pool, f, 1);
    NS_NEW(pool, f->node, whole->count);
    f->count = whole->count;
    memcpy(f->node, whole->node, (size_t)whole->count * sizeof *f->node);
    NS_TRY(ns_formula_add(pool, f, (ns_node){NS_OP_NUMBER, .number = 1}, &one));
    for (int i = 0; i < whole->count; i++) {
        const ns_node *node = &whole->node[i];
        if (node->depends == (NS_ON_SPACE | NS_ON_TIME))
            NS_TRY(factorise(pool, f, *node, known, &known[i]));
        else
            add(&known[i], node->depends == NS_ON_TIME ? i : one);
    }
    for (int c = 0; c < whole->components; c++)
        add_all(&all, &known[whole->result[c]]);
    *factors = all.failed ? NULL : f;
    NS_NEW(pool, f->result, all.count);
    f->components = all.count;
    memcpy(f->result, all.node, (size_t)all.count * sizeof *f->result);
    return ns_formula_finish(pool, f);
}
