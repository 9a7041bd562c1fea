#include "ns/case/expression.h"

#include "formula.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    MAX_LENGTH = 15000, /* characters in a formula */
    QUOTED_LENGTH = 70, /* of them in a message */
};

/* Completes an expression whose formula has all its nodes. */
static ns_status finish(ns_pool *pool, ns_formula *f, ns_expression *e)
{
    NS_TRY(ns_formula_finish(pool, f));
    *e = (ns_expression){.entry = e->entry, .components = f->components, .is_zero = true, .formula = f};
    e->uses_table = f->excursion != NULL;
    for (int c = 0; c < f->components; c++) {
        const ns_node *result = &f->node[f->result[c]];
        e->varies_in_space |= (result->depends & NS_ON_SPACE) != 0;
        e->varies_in_time |= (result->depends & NS_ON_TIME) != 0;
        e->is_zero &= !result->depends && result->number == 0 && !result->excursion.table;
    }
    return NS_OK;
}

static ns_status compile(ns_pool *pool, const ns_constants *constants, ns_expression *e)
{
    if (!e->entry->value[0] || strlen(e->entry->value) > MAX_LENGTH)
        return ns_fail("a formula has 1 to %d characters", MAX_LENGTH);
    ns_formula *f;
    NS_NEW(pool, f, 1);
    NS_TRY(ns_formula_start(pool, f));
    NS_TRY(ns_formula_parse(pool, e->entry->value, constants, f));
    NS_TRY(finish(pool, f, e));
    if (e->uses_table && !e->varies_in_space && !e->varies_in_time)
        NS_TRY(ns_formula_check_tables(f));
    for (int c = 0; !e->varies_in_space && !e->varies_in_time && c < e->components; c++)
        if (!isfinite(f->node[f->result[c]].number))
            return ns_fail("the value is not finite; look for a division by zero or a root of a negative number");
    return NS_OK;
}

/* Puts the entry's place and text before a message. */
static ns_status about(const ns_entry *entry, ns_status status)
{
    if (!status)
        return NS_OK;
    const ns_status placed = ns_fail("%s: %s = %.*s%s: %s", entry->place, entry->key, QUOTED_LENGTH, entry->value,
                                     strlen(entry->value) > QUOTED_LENGTH ? "..." : "", status->message);
    ns_status_free(status);
    return placed;
}

ns_status ns_expression_create(ns_pool *pool, const ns_entry *entry, const ns_constants *constants,
                               const ns_expression **expression)
{
    ns_expression *e;
    NS_NEW(pool, e, 1);
    e->entry = entry;
    *expression = e;
    return about(entry, compile(pool, constants, e));
}

ns_status ns_expression_require(const ns_expression *e, int components)
{
    if (!e || e->components == components)
        return NS_OK;
    bool decimal_comma = false;
    for (const char *c = e->entry->value + 1; *c; c++)
        decimal_comma |= *c == ',' && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]);
    return about(e->entry,
                 ns_fail("it has %d component%s and needs %d; %s", e->components, e->components == 1 ? "" : "s",
                         components,
                         decimal_comma && e->components > components ? "write a decimal point, not a decimal comma"
                                                                     : "commas separate the components"));
}

ns_status ns_expression_check_tables(const ns_expression *e, const double x[3], double t)
{
    if (!e->uses_table)
        return NS_OK;
    ns_formula_evaluate(e->formula, x, t);
    return about(e->entry, ns_formula_check_tables(e->formula));
}

ns_status ns_expression_evaluate(const ns_expression *e, const double x[3], double t, double *value)
{
    ns_formula_evaluate(e->formula, x, t);
    if (e->uses_table)
        NS_TRY(about(e->entry, ns_formula_check_tables(e->formula)));
    for (int c = 0; c < e->components; c++) {
        value[c] = e->formula->value[e->formula->result[c]];
        if (!isfinite(value[c]))
            return about(e->entry,
                         ns_fail("the value is not finite at x = %g, y = %g, z = %g, t = %g; look for a division "
                                 "by zero or a root of a negative number",
                                 x[0], x[1], x[2], t));
    }
    return NS_OK;
}

/* Appends the nodes of `from` to `to`; place[node] receives where each went. */
static ns_status append(ns_pool *pool, const ns_formula *from, ns_formula *to, int **place)
{
    NS_NEW(pool, *place, from->count);
    for (int i = 0; i < from->count; i++) {
        ns_node node = from->node[i];
        (*place)[i] = i;
        for (int k = 0; node.depends && k < 3; k++)
            node.operand[k] = (*place)[node.operand[k]];
        if (i >= NS_VARIABLES)
            NS_TRY(ns_formula_add(pool, to, node, &(*place)[i]));
    }
    return NS_OK;
}

/* A new expression with the entry of `like`, and an empty formula with room for its components. */
static ns_status derive(ns_pool *pool, const ns_expression *like, ns_expression **e, ns_formula **f)
{
    NS_NEW(pool, *e, 1);
    NS_NEW(pool, *f, 1);
    (*e)->entry = like->entry;
    NS_TRY(ns_formula_start(pool, *f));
    (*f)->components = like->components;
    NS_NEW(pool, (*f)->result, like->components);
    return NS_OK;
}

ns_status ns_expression_mask(ns_pool *pool, const ns_expression *e, const ns_expression *where,
                             const ns_expression **masked)
{
    ns_expression *made = NULL;
    ns_formula *f = NULL;
    int *place = NULL, zero = 0, holds = 0;
    NS_TRY(derive(pool, e ? e : where, &made, &f));
    NS_TRY(append(pool, where->formula, f, &place));
    const int condition = place[where->formula->result[0]];
    NS_TRY(ns_formula_add(pool, f, (ns_node){NS_OP_NUMBER, .number = 0}, &zero));
    NS_TRY(ns_formula_add(pool, f, (ns_node){NS_OP_UNEQUAL, .operand = {condition, zero, condition}}, &holds));
    f->result[0] = holds;
    if (e)
        NS_TRY(append(pool, e->formula, f, &place));
    for (int c = 0; e && c < e->components; c++) {
        const ns_node choice = {NS_OP_CHOICE, .operand = {holds, place[e->formula->result[c]], zero}};
        NS_TRY(ns_formula_add(pool, f, choice, &f->result[c]));
    }
    *masked = made;
    return finish(pool, f, made);
}

ns_status ns_expression_scale(ns_pool *pool, const ns_expression *e, double factor, const ns_expression **scaled)
{
    ns_expression *made = NULL;
    ns_formula *f = NULL;
    int *place = NULL, number = 0;
    *scaled = e;
    if (!e || factor == 1)
        return NS_OK;
    NS_TRY(derive(pool, e, &made, &f));
    NS_TRY(append(pool, e->formula, f, &place));
    NS_TRY(ns_formula_add(pool, f, (ns_node){NS_OP_NUMBER, .number = factor}, &number));
    for (int c = 0; c < e->components; c++) {
        const ns_node product = {NS_OP_MULTIPLY, .operand = {number, place[e->formula->result[c]], number}};
        NS_TRY(ns_formula_add(pool, f, product, &f->result[c]));
    }
    *scaled = made;
    return finish(pool, f, made);
}

typedef struct factoring {
    ns_pool *pool;
    const ns_formula *whole;
    ns_formula *part;    /* which starts with the same nodes */
    unsigned dependence; /* of the factors that the part keeps; numbers go with those in space */
    int one;
} factoring;

/* The node of the part that holds its factors of node i, or -1 if that is no product of such factors. */
static ns_status keep_factors(const factoring *job, int i, int *kept)
{
    const ns_node *node = &job->whole->node[i];
    *kept = -1;
    if (node->depends != (NS_ON_SPACE | NS_ON_TIME)) {
        *kept = (node->depends ? node->depends : NS_ON_SPACE) == job->dependence ? i : job->one;
        return NS_OK;
    }
    ns_node copy = *node;
    const ns_node *otherwise = &job->whole->node[node->operand[2]];
    /* `c ? a : 0` is the product of c and a. */
    const bool gate = node->operation == NS_OP_CHOICE && !otherwise->depends && otherwise->number == 0;
    if (!gate && node->operation != NS_OP_MULTIPLY && node->operation != NS_OP_DIVIDE && node->operation != NS_OP_AND &&
        node->operation != NS_OP_NEGATE)
        return NS_OK;
    for (int k = 0; k < 2; k++) {
        NS_TRY(keep_factors(job, node->operand[k], &copy.operand[k]));
        if (copy.operand[k] < 0)
            return NS_OK;
    }
    copy.operand[2] = gate ? node->operand[2] : copy.operand[0];
    /* The factor in space alone takes the sign. */
    if (node->operation == NS_OP_NEGATE && job->dependence == NS_ON_TIME)
        copy.operation = NS_OP_COPY;
    return ns_formula_add(job->pool, job->part, copy, kept);
}

/* The factor of each component that depends on space alone, or on time alone; NULL if some component has none. */
static ns_status take_factor(ns_pool *pool, const ns_expression *e, unsigned dependence, const ns_expression **factor)
{
    ns_expression *made = NULL;
    factoring job = {.pool = pool, .whole = e->formula, .dependence = dependence};
    int *place = NULL;
    *factor = NULL;
    NS_TRY(derive(pool, e, &made, &job.part));
    NS_TRY(append(pool, e->formula, job.part, &place));
    NS_TRY(ns_formula_add(pool, job.part, (ns_node){NS_OP_NUMBER, .number = 1}, &job.one));
    for (int c = 0; c < e->components; c++) {
        int kept = -1;
        NS_TRY(keep_factors(&job, e->formula->result[c], &kept));
        if (kept < 0)
            return NS_OK;
        job.part->result[c] = kept;
    }
    *factor = made;
    return finish(pool, job.part, made);
}

ns_status ns_expression_separate(ns_pool *pool, const ns_expression *e, const ns_expression **in_space,
                                 const ns_expression **in_time)
{
    NS_TRY(take_factor(pool, e, NS_ON_SPACE, in_space));
    return take_factor(pool, e, NS_ON_TIME, in_time);
}

ns_status ns_number(const ns_entry *entry, const ns_constants *constants, double *value)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_expression *e = NULL;
    NS_TRY(ns_expression_create(&scratch, entry, constants, &e));
    NS_TRY(ns_expression_require(e, 1));
    if (e->varies_in_space || e->varies_in_time)
        return about(entry, ns_fail("it must be one number, without x, y, z or t"));
    return ns_expression_evaluate(e, (const double[3]){0}, 0, value);
}

ns_status ns_constants_add(ns_pool *pool, const ns_entry *entry, ns_constants *constants)
{
    if (!ns_is_name(entry->key))
        return about(entry, ns_fail("a name is a letter followed by letters, digits or _"));
    if (ns_name_is_built_in(entry->key))
        return about(entry, ns_fail("that name is built in; choose another"));
    NS_GROW(pool, constants->value, constants->names.count + 1);
    NS_TRY(ns_number(entry, constants, &constants->value[constants->names.count]));
    return ns_words_add(pool, &constants->names, entry->key);
}
