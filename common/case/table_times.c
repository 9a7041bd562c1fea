#include "table_times.h"

#include "rule_reduction.h"
#include "time_factors.h"

#include <math.h>
#include <string.h>

enum {
    GAUSS = 3,  /* points in a panel */
    POWERS = 4, /* of the time that a reduced rule integrates, so that it has more points than Simpson's */
    /* A table whose argument depends on space too has its rows at other times at each point, so no cuts are exact. It
     * gets up to this many in a panel, which sample its noise far better than the step does. */
    TRAVELLING_CUTS = 4,
    /* No panel is cut more often: the rows would be those of very many periods, and the memory is limited. */
    MOST_CUTS = 1 << 18,
};

/* A row this near to the end of a panel, as a share of it, is on that end but for rounding. */
static const double on_end = 1e-9;

typedef struct datum {
    const ns_formula *formula, *factors; /* those in time, or NULL */
    double x[3];
} datum;

struct ns_table_times {
    int count;
    datum *datum;       /* [count] */
    int factors;        /* of them all */
    bool tables_factor; /* each formula with a table has factors */
    bool all_factor;    /* and so has every other */
};

ns_status ns_table_times_add(ns_pool *pool, const ns_expression *e, const double x[3], ns_table_times **times)
{
    if (!*times) {
        NS_NEW(pool, *times, 1);
        (*times)->tables_factor = (*times)->all_factor = true;
    }
    ns_table_times *own = *times;
    NS_GROW(pool, own->datum, own->count + 1);
    datum *d = &own->datum[own->count++];
    *d = (datum){.formula = e->formula, .x = {x[0], x[1], x[2]}};
    NS_TRY(ns_time_factors(pool, e->formula, &d->factors));
    own->factors += d->factors ? d->factors->components : 0;
    own->tables_factor &= d->factors || !e->uses_table;
    own->all_factor &= d->factors != NULL;
    return NS_OK;
}

/* The node of that step of a formula, if it looks up a table at an argument that varies in time; or NULL. */
static const ns_node *lookup_at(const ns_formula *f, int step)
{
    const ns_node *node = &f->node[f->step[step]];
    return node->operation == NS_OP_TABLE && node->depends & NS_ON_TIME ? node : NULL;
}

static double argument_at(const datum *d, const ns_node *lookup, double t)
{
    ns_formula_evaluate(d->formula, d->x, t);
    return d->formula->value[lookup->operand[0]];
}

bool ns_table_times_snap(const ns_table_times *times, double margin, double *t)
{
    const double t0 = *t - margin, t1 = *t + margin;
    for (const datum *d = times->datum; d < times->datum + times->count; d++)
        for (int step = 0; step < d->formula->step_count; step++) {
            const ns_node *lookup = lookup_at(d->formula, step);
            if (!lookup)
                continue;
            const ns_data_table *table = lookup->table;
            const double a = argument_at(d, lookup, t0), b = argument_at(d, lookup, t1);
            const ns_mark_run run = ns_marks_between(table, &table->corners, fmin(a, b), fmax(a, b));
            if (run.count == 0 || isinf(run.count))
                continue;
            const double corner = ns_mark_at(table, &table->corners, run.first + (a < b ? 0 : run.count - 1));
            *t = t0 + (t1 - t0) * ((corner - a) / (b - a));
            return true;
        }
    return false;
}

static ns_status add_panel(ns_pool *pool, double start, double end, ns_point_list *rule)
{
    const double offset[] = {0.5 - sqrt(0.15), 0.5, 0.5 + sqrt(0.15)}, weight[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    NS_GROW(pool, rule->at, rule->count + GAUSS);
    NS_GROW(pool, rule->weight, rule->count + GAUSS);
    for (int i = 0; i < GAUSS; i++, rule->count++) {
        rule->at[rule->count] = start + offset[i] * (end - start);
        rule->weight[rule->count] = weight[i] * (end - start);
    }
    return NS_OK;
}

/* Adds the pieces into which the rows of a table cut a panel. The argument is taken as the line through its values at
 * the outer Gauss points, as it may jump at the panel's ends. */
static ns_status cut_panel(ns_pool *pool, const datum *d, const ns_node *lookup, double t0, double k, const double *at,
                           ns_point_list *cut)
{
    const ns_data_table *table = lookup->table;
    const double spread = 2 * sqrt(0.15), length = (at[2] - at[0]) / spread, start = at[1] - length / 2;
    const double early = argument_at(d, lookup, t0 + at[0] * k), late = argument_at(d, lookup, t0 + at[2] * k);
    const double change = (late - early) / spread, middle = (early + late) / 2, reach = (0.5 - on_end) * fabs(change);
    const ns_mark_run run = ns_marks_between(table, &table->rows, middle - reach, middle + reach);
    const int cuts = (int)fmin(run.count, lookup->depends & NS_ON_SPACE ? TRAVELLING_CUTS : MOST_CUTS);
    double from = start;
    for (int i = 0; i < cuts; i++) {
        double share = (i + 1.0) / (cuts + 1);
        if (cuts == run.count)
            share =
                0.5 + (ns_mark_at(table, &table->rows, run.first + (change > 0 ? i : cuts - 1 - i)) - middle) / change;
        NS_TRY(add_panel(pool, from, start + share * length, cut));
        from = start + share * length;
    }
    return add_panel(pool, from, start + length, cut);
}

/* Cuts by one table after another, so that a table within the argument of another has been made linear before. */
static ns_status cut_at_rows(ns_pool *pool, const ns_table_times *times, double t0, double k, ns_point_list *rule)
{
    for (const datum *d = times->datum; d < times->datum + times->count; d++)
        for (int step = 0; step < d->formula->step_count; step++) {
            const ns_node *lookup = lookup_at(d->formula, step);
            ns_point_list cut = {0};
            for (int i = 0; lookup && i < rule->count; i += GAUSS)
                NS_TRY(cut_panel(pool, d, lookup, t0, k, rule->at + i, &cut));
            *rule = lookup ? cut : *rule;
        }
    return NS_OK;
}

static ns_status append(ns_pool *pool, const ns_point_list *more, double sign, ns_point_list *rule)
{
    NS_GROW(pool, rule->at, rule->count + more->count + 1);
    NS_GROW(pool, rule->weight, rule->count + more->count + 1);
    for (int i = 0; i < more->count; i++, rule->count++) {
        rule->at[rule->count] = more->at[i];
        rule->weight[rule->count] = sign * more->weight[i];
    }
    return NS_OK;
}

/* Keeps a few points that give the same sums for what the dual and the estimate integrate: the powers of the time, and
 * each factor times a linear function. Each point costs them a pass over the mesh, and this function only a formula. */
static ns_status reduce(const ns_table_times *times, double t0, double k, ns_point_list *rule)
{
    NS_SCOPED ns_pool scratch = {0};
    const int functions = POWERS + 2 * times->factors;
    const ptrdiff_t points = rule->count;
    double *value;
    NS_NEW(&scratch, value, functions * points);
    for (ptrdiff_t i = 0; i < points; i++) {
        const double u = 2 * rule->at[i] - 1;
        int row = 0;
        for (; row < POWERS; row++)
            value[row * points + i] = row ? u * value[(row - 1) * points + i] : 1;
        for (const datum *d = times->datum; d < times->datum + times->count; d++) {
            if (!d->factors)
                continue;
            ns_formula_evaluate(d->factors, d->x, t0 + rule->at[i] * k);
            for (int c = 0; c < d->factors->components; c++) {
                /* A factor has no value only where its branch is not taken, or where the formula itself fails. */
                const double factor = d->factors->value[d->factors->result[c]];
                if (!isfinite(factor))
                    return NS_OK;
                value[row++ * points + i] = factor;
                value[row++ * points + i] = u * factor;
            }
        }
    }
    return ns_rule_reduce(functions, value, &rule->count, rule->at, rule->weight);
}

ns_status ns_table_times_refine(ns_pool *pool, const ns_table_times *times, double t0, double t1, ns_point_list *rule,
                                bool *changed)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_point_list fine = *rule;
    NS_TRY(cut_at_rows(&scratch, times, t0, t1 - t0, &fine));
    *changed = fine.count > rule->count;
    if (!*changed)
        return NS_OK;
    /* Formulas without factors keep the given rule, and the few points only add what that misses of the tables. */
    if (times->tables_factor && !times->all_factor)
        NS_TRY(append(&scratch, rule, -1, &fine));
    else
        rule->count = 0;
    if (times->tables_factor)
        NS_TRY(reduce(times, t0, t1 - t0, &fine));
    return append(pool, &fine, 1, rule);
}
