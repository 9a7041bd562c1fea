#include "survey.h"

#include "range.h"

#include "ns/mesh/geometry.h"

#include <float.h>
#include <string.h>

/* A switch whose argument passes zero by less than this share of its range, or by rounding, only touches the region. */
static const double touching = 1e-9, rounding = 1e-14;

/* A smooth function strays from its chords at most this many times as far as it does at the middles of the edges. */
static const double most_deviation = 2;

/* What a survey knows of one node. `rough` and `broken` are as in ns_finding. */
typedef struct bound {
    ns_range range;
    double rough, broken;
    int which;        /* if broken: the switch to cut along first */
    double threshold; /* of a switch: its argument is its first operand less the second, or less this */
} bound;

struct ns_surveyor {
    const ns_formula *formula;
    bound *bound;      /* [nodes] */
    double *narrowest; /* [nodes] the lesser width of each range at the two ends of a span of time */
    double *at_node;   /* [NS_SIMPLEX_NODES * nodes] the values at a piece's nodes, if `sampled` */

    /* The survey under way. */
    unsigned direction; /* NS_ON_SPACE or NS_ON_TIME */
    const ns_simplex *piece;
    double t;
    bool sampled;
};

ns_status ns_surveyor_create(ns_pool *pool, const ns_expression *expression, ns_surveyor **surveyor)
{
    ns_surveyor *s;
    NS_NEW(pool, s, 1);
    *surveyor = s;
    const ns_formula *f = expression->formula;
    s->formula = f;
    NS_NEW(pool, s->bound, f->count);
    NS_NEW(pool, s->narrowest, f->count);
    NS_NEW(pool, s->at_node, NS_SIMPLEX_NODES * f->count);
    for (int i = 0; i < f->count; i++)
        s->bound[i].range = (ns_range){f->node[i].number, f->node[i].number};
    return NS_OK;
}

static bool is_stairs(const ns_node *node)
{
    return node->function &&
           (node->function->shape == NS_SHAPE_STAIRS || node->function->shape == NS_SHAPE_HALF_STAIRS);
}

static bool is_switch(const ns_node *node)
{
    return ns_node_compares(node) || node->operation == NS_OP_MIN || node->operation == NS_OP_MAX ||
           (node->function && node->function->shape >= NS_SHAPE_ABS);
}

/* The argument of the switch `which`, whose sign decides it, at a node of the sampled piece. */
static double argument_at(const ns_surveyor *s, int which, int piece_node)
{
    const ns_node *node = &s->formula->node[which];
    const double *value = s->at_node + piece_node * s->formula->count;
    return value[node->operand[0]] -
           (node->function || node->table ? s->bound[which].threshold : value[node->operand[1]]);
}

/* A smooth argument at the piece's vertices. `deviations` receives the range of its excess over the chords at the
 * middles of the edges, and `mean` the mean excess over the piece. */
static ns_range sample_argument(ns_surveyor *s, int which, double level[4], ns_range *deviations, double *mean)
{
    const int dim = s->piece->dim, edges = ns_edges_of(dim);
    for (int i = 0; !s->sampled && i < dim + 1 + edges; i++) {
        ns_formula_evaluate(s->formula, s->piece->x[i], s->t);
        memcpy(s->at_node + i * s->formula->count, s->formula->value, (size_t)s->formula->count * sizeof(double));
    }
    s->sampled = true;
    ns_range range = {INFINITY, -INFINITY};
    for (int i = 0; i <= dim; i++) {
        level[i] = argument_at(s, which, i);
        range = (ns_range){ns_lesser(range.low, level[i]), ns_greater(range.high, level[i])};
    }
    *deviations = (ns_range){0, 0};
    *mean = 0;
    for (int e = 0; e < edges; e++) {
        const double deviation =
            argument_at(s, which, dim + 1 + e) - (level[ns_edge_vertices[e][0]] + level[ns_edge_vertices[e][1]]) / 2;
        *deviations = (ns_range){ns_lesser(deviations->low, deviation), ns_greater(deviations->high, deviation)};
        *mean += deviation * 4 / ((dim + 1) * (dim + 2)); /* the mean of 4 lambda_i lambda_j */
    }
    return range;
}

/* 1 or -1 if the argument keeps that sign, or else 0. In space it has some slack, because meshes often have nodes on a
 * switch but for rounding. Spans of time need none, as they are split away from round times. */
static int sign_throughout(const ns_surveyor *s, ns_range argument, double operands)
{
    const double width = ns_range_width(argument);
    const double slack = isfinite(width) && s->direction == NS_ON_SPACE ? touching * width + rounding * operands : 0;
    return argument.low >= -slack ? 1 : argument.high <= slack ? -1 : 0;
}

/* The sign of a switch's argument within the region, or 0 if it may change. */
static int side_of(ns_surveyor *s, int which, ns_range a, ns_range b, bool smooth)
{
    for (const ns_settled *known = s->piece ? s->piece->settled : NULL; known; known = known->older)
        if (known->which == which && known->threshold == s->bound[which].threshold)
            return known->side;
    const double operands = ns_range_size(a) + ns_range_size(b);
    const int side = sign_throughout(s, (ns_range){a.low - b.high, a.high - b.low}, operands);
    if (side || !s->piece || !smooth)
        return side;
    /* The box around a piece is larger than the piece, and intervals overestimate. */
    double level[4], mean;
    ns_range deviations;
    const ns_range sampled = sample_argument(s, which, level, &deviations, &mean);
    if (!isfinite(mean))
        return 0;
    return sign_throughout(
        s, (ns_range){sampled.low + most_deviation * deviations.low, sampled.high + most_deviation * deviations.high},
        operands);
}

/* The range of a switch that goes one way, and how much each operand still counts. Where its argument is zero
 * throughout, as for y <= 0 on the line y = 0, only the formula itself can tell, so the range stays as it is. */
static void settle(const ns_node *node, const ns_range operand[3], int side, bound *b, double sensitivity[3])
{
    const bool level = ns_range_width(operand[0]) + ns_range_width(operand[1]) == 0;
    sensitivity[0] = sensitivity[1] = sensitivity[2] = 0;
    if (node->operation == NS_OP_MIN || node->operation == NS_OP_MAX) {
        const int taken = (side > 0) == (node->operation == NS_OP_MIN);
        b->range = operand[taken];
        sensitivity[taken] = 1;
    } else if (!node->function) {
        b->range = level ? b->range : (ns_range){side < 0, side < 0};
    } else if (node->function->shape == NS_SHAPE_ABS) {
        sensitivity[0] = 1;
    } else if (!level) {
        const double value = node->function->value(b->threshold + side / 2.0);
        b->range = (ns_range){value, value};
    }
}

/* sensitivity[k]: about how much the result moves for each unit by which operand k does. */
static void find_sensitivities(const ns_node *node, const ns_range operand[3], ns_range result, double sensitivity[3])
{
    const ns_range a = operand[0], b = operand[1];
    const double width = ns_range_width(result);
    sensitivity[2] = 0;
    switch (node->operation) {
    case NS_OP_ADD:
    case NS_OP_SUBTRACT:
        sensitivity[0] = sensitivity[1] = 1;
        return;
    case NS_OP_MULTIPLY:
        sensitivity[0] = ns_range_size(b);
        sensitivity[1] = ns_range_size(a);
        return;
    case NS_OP_CHOICE:
        sensitivity[0] = width;
        sensitivity[1] = a.high;
        sensitivity[2] = 1 - a.low;
        return;
    default:
        for (int k = 0; k < 2; k++) {
            const double own = ns_range_width(operand[k]);
            sensitivity[k] = own > 0 && isfinite(own) ? width / own : own > 0;
        }
        sensitivity[1] = node->operand[1] == node->operand[0] ? 0 : sensitivity[1];
    }
}

/* Adds the operands' rough and broken parts to a node's, each times its sensitivity. Neither can exceed its range. */
static void inherit(const ns_surveyor *s, const ns_node *node, const double sensitivity[3], bound *b)
{
    double largest = 0;
    for (int k = 0; k < 3; k++) {
        const bound *from = &s->bound[node->operand[k]];
        const double broken = ns_times(sensitivity[k], from->broken);
        b->rough += ns_times(sensitivity[k], from->rough);
        b->broken += broken;
        b->which = broken > largest ? from->which : b->which;
        largest = ns_greater(largest, broken);
    }
    b->rough = ns_lesser(b->rough, ns_range_width(b->range));
    b->broken = ns_lesser(b->broken, ns_range_width(b->range));
}

/* For a survey in time: whether node i only moves a feature about within the box. An operation on both x and t is rough
 * or broken somewhere in the box at most times. That marks an event only if its range at one end of the span is less
 * than half as wide as over the whole span. */
static bool only_travels(const ns_surveyor *s, int i)
{
    return s->direction == NS_ON_TIME && s->formula->node[i].depends & NS_ON_SPACE &&
           2 * s->narrowest[i] >= ns_range_width(s->bound[i].range);
}

/* Settles a switch that goes one way throughout the region. One that may go either way is broken over its whole
 * range. */
static void bound_switch(ns_surveyor *s, int i, const ns_range operand[3], double sensitivity[3])
{
    const ns_node *node = &s->formula->node[i];
    const bound *first = &s->bound[node->operand[0]], *second = &s->bound[node->operand[1]];
    bound *b = &s->bound[i];
    if (is_stairs(node)) {
        const double offset = node->function->shape == NS_SHAPE_HALF_STAIRS ? 0.5 : 0;
        b->threshold = offset + round((operand[0].low + operand[0].high) / 2 - offset);
        if (!(ns_range_width(operand[0]) < 1)) { /* several jumps */
            b->rough = only_travels(s, i) ? 0 : ns_range_width(b->range);
            return;
        }
    }
    const bool rough = first->rough + second->rough > 0, broken = first->broken + second->broken > 0;
    const ns_range other = node->function ? (ns_range){b->threshold, b->threshold} : operand[1];
    const int side = side_of(s, i, operand[0], other, !rough && !broken);
    if (side) {
        settle(node, operand, side, b, sensitivity);
    } else if (!only_travels(s, i)) {
        /* Its argument must be smooth before the place where it switches can be found. */
        if (rough && !broken)
            b->rough = ns_range_width(b->range);
        else
            b->broken = ns_range_width(b->range);
        b->which = i;
    }
}

/* The argument of the table in node i, less what the cuts of the piece have taken off its range. */
static ns_range table_argument(const ns_surveyor *s, int i)
{
    ns_range a = s->bound[s->formula->node[i].operand[0]].range;
    for (const ns_settled *known = s->piece ? s->piece->settled : NULL; known; known = known->older)
        if (known->which == i)
            a = known->side > 0 ? (ns_range){ns_greater(a.low, known->threshold), a.high}
                                : (ns_range){a.low, ns_lesser(a.high, known->threshold)};
    return a;
}

/* Searches a run of marks for one that the argument `a` may pass within the region, and leaves it as the threshold.
 * Marks that it does not pass narrow `a`. */
static bool find_kink(ns_surveyor *s, int i, const ns_marks *marks, ns_mark_run run, ns_range *a)
{
    const bound *argument = &s->bound[s->formula->node[i].operand[0]];
    while (run.count > 0 && isfinite(run.count)) {
        const double before = floor(run.count / 2),
                     kink = ns_mark_at(s->formula->node[i].table, marks, run.first + before);
        s->bound[i].threshold = kink;
        const int side = side_of(s, i, *a, (ns_range){kink, kink}, argument->rough + argument->broken == 0);
        if (!side)
            return true;
        *(side > 0 ? &a->low : &a->high) = kink;
        run =
            side > 0 ? (ns_mark_run){run.first + before + 1, run.count - before - 1} : (ns_mark_run){run.first, before};
    }
    return false;
}

/* A table is a switch at each of its corners, and between them rough by its distance from a cubic.
 *
 * In time its grain is ignored, because means over a step are cut at every row anyway. In space nothing else sees the
 * rows, so a piece is halved until few are left, and then cut at each. Noise is followed so far only along a line: it
 * would take too many pieces of an area, where the two accuracies of a datum differ by it instead. */
static void bound_table(ns_surveyor *s, int i)
{
    enum { FEW_ROWS = 8 };
    const ns_data_table *table = s->formula->node[i].table;
    const bound *argument = &s->bound[s->formula->node[i].operand[0]];
    bound *b = &s->bound[i];
    const bool in_time = s->direction == NS_ON_TIME;
    const double width = ns_range_width(b->range), size = ns_range_size(b->range);
    const double ignored = in_time ? table->grain : s->piece && s->piece->dim > 1 ? table->noise : 0;
    ns_range a = table_argument(s, i);
    const bool few = !in_time && ns_marks_between(table, &table->rows, a.low, a.high).count <= FEW_ROWS;
    const ns_marks *marks = few ? &table->rows : &table->corners;
    const ns_mark_run run = ns_marks_between(table, marks, a.low, a.high);
    if (!find_kink(s, i, marks, run, &a)) {
        b->rough = ns_table_departure(table, a.low, a.high, ns_greater(ignored, rounding * size));
    } else if (argument->rough > 0 && argument->broken == 0) { /* as for any switch */
        b->rough = width;
    } else if (!in_time) {
        b->broken = ns_table_departure(table, a.low, a.high, rounding * size);
        b->which = i;
    } else {
        /* On a brief span the change of a large value is lost in rounding, and the corner would be lost with it. */
        b->range.high += 2 * DBL_EPSILON * size;
        b->broken = ns_range_width(b->range);
        b->which = i;
        if (run.count == 1)
            b->rough = ns_greater(ns_table_departure(table, a.low, b->threshold, ignored),
                                  ns_table_departure(table, b->threshold, a.high, ignored));
    }
}

/* Bounds node i from its operands, which have been bounded already. */
static void bound_node(ns_surveyor *s, int i)
{
    const ns_node *node = &s->formula->node[i];
    const ns_range operand[3] = {s->bound[node->operand[0]].range, s->bound[node->operand[1]].range,
                                 s->bound[node->operand[2]].range};
    bound *b = &s->bound[i];
    bool smooth = true;
    *b = (bound){.range = ns_range_of(node, operand, &smooth)};
    if (!(node->depends & s->direction))
        return;
    const bound *first = &s->bound[node->operand[0]], *second = &s->bound[node->operand[1]],
                *third = &s->bound[node->operand[2]];
    if (smooth && !is_switch(node) && !node->table &&
        first->rough + first->broken + second->rough + second->broken + third->rough + third->broken == 0)
        return;
    double sensitivity[3];
    find_sensitivities(node, operand, b->range, sensitivity);
    if (is_switch(node))
        bound_switch(s, i, operand, sensitivity);
    else if (node->table && !only_travels(s, i))
        bound_table(s, i);
    else if (!smooth && !only_travels(s, i))
        b->rough = ns_range_width(b->range);
    inherit(s, node, sensitivity, b);
}

/* Bounds every operation over a box and a span of time. Only those that vary in `direction` can be rough or broken, so
 * a direction of 0 gives the ranges alone. */
static ns_finding survey(ns_surveyor *s, unsigned direction, const ns_box *box, double t0, double t1)
{
    const ns_formula *f = s->formula;
    s->direction = direction;
    for (int k = 0; k < 3; k++)
        s->bound[k].range = (ns_range){box->low[k], box->high[k]};
    s->bound[NS_TIME].range = (ns_range){t0, t1};
    for (int i = 0; i < f->step_count; i++)
        bound_node(s, f->step[i]);
    ns_finding found = {0};
    for (int c = 0; c < f->components; c++) {
        const bound *b = &s->bound[f->result[c]];
        found.size = ns_greater(found.size, ns_range_size(b->range));
        found.rough = ns_greater(found.rough, b->rough);
        found.which = b->broken > found.broken ? b->which : found.which;
        found.broken = ns_greater(found.broken, b->broken);
    }
    return found;
}

ns_finding ns_survey_box(ns_surveyor *s, const ns_box *box, double t)
{
    s->piece = NULL;
    return survey(s, NS_ON_SPACE, box, t, t);
}

/* A curved piece lies within the hull of its Bezier points: the vertices, and each edge's middle pushed out twofold. */
ns_box ns_simplex_box(const ns_simplex *piece)
{
    ns_box box = ns_empty_box();
    for (int i = 0; i <= piece->dim; i++)
        ns_box_include(&box, piece->x[i]);
    for (int e = 0; e < ns_edges_of(piece->dim); e++) {
        const double *a = piece->x[ns_edge_vertices[e][0]], *b = piece->x[ns_edge_vertices[e][1]];
        double control[3];
        for (int k = 0; k < 3; k++)
            control[k] = 2 * piece->x[piece->dim + 1 + e][k] - (a[k] + b[k]) / 2;
        ns_box_include(&box, control);
    }
    return box;
}

ns_finding ns_survey_simplex(ns_surveyor *s, const ns_simplex *piece, double t)
{
    const ns_box box = ns_simplex_box(piece);
    s->piece = piece;
    s->t = t;
    s->sampled = false;
    ns_finding found = survey(s, NS_ON_SPACE, &box, t, t);
    if (found.broken == 0)
        return found;
    ns_range deviations;
    double mean = 0;
    const ns_range range = sample_argument(s, found.which, found.level, &deviations, &mean);
    const double deviation = ns_range_size(deviations);
    found.threshold = s->bound[found.which].threshold;
    found.nonlinearity = isfinite(mean) ? deviation / (ns_range_width(range) + deviation) : 1;
    for (int i = 0; i <= piece->dim; i++)
        found.level[i] += mean;
    return found;
}

ns_finding ns_survey_span(ns_surveyor *s, const ns_box *box, double t0, double t1)
{
    s->piece = NULL;
    for (int end = 0; end < 2; end++) {
        survey(s, 0, box, end ? t1 : t0, end ? t1 : t0);
        for (int i = 0; i < s->formula->count; i++)
            s->narrowest[i] = ns_lesser(end ? s->narrowest[i] : INFINITY, ns_range_width(s->bound[i].range));
    }
    return survey(s, NS_ON_TIME, box, t0, t1);
}

ns_status ns_settled_value(const ns_expression *e, const ns_settled *settled, const double x[3], double t,
                           double *value)
{
    const ns_formula *f = e->formula;
    NS_TRY(ns_expression_evaluate(e, x, t, value));
    for (; settled; settled = settled->older)
        if (ns_node_compares(&f->node[settled->which]) && f->value[settled->which] != (settled->side < 0))
            ns_formula_overrule(f, settled->which, settled->side < 0);
    /* A branch may have no value beyond its condition, as a root has none. */
    for (int c = 0; c < f->components; c++)
        value[c] = isfinite(f->value[f->result[c]]) ? f->value[f->result[c]] : value[c];
    return NS_OK;
}

/* A greedy bisection, which keeps the half with the larger bound. */
double ns_survey_peak(ns_surveyor *s, const ns_box *box, double end)
{
    /* Few in space, as the box may hold a pole of the formula. */
    enum { HALVINGS_IN_SPACE = 14, HALVINGS_IN_TIME = 40 };
    ns_box b = *box;
    double t0 = 0, t1 = end;
    s->piece = NULL;
    for (int i = 0; i < HALVINGS_IN_TIME; i++) {
        const double t = (t0 + t1) / 2;
        if (survey(s, 0, &b, t0, t).size > survey(s, 0, &b, t, t1).size)
            t1 = t;
        else
            t0 = t;
        for (int k = 0; i < HALVINGS_IN_SPACE && k < 3; k++) {
            ns_box lower = b, upper = b;
            lower.high[k] = upper.low[k] = (b.low[k] + b.high[k]) / 2;
            b = survey(s, 0, &lower, t0, t1).size > survey(s, 0, &upper, t0, t1).size ? lower : upper;
        }
    }
    for (int k = 0; k < 3; k++)
        b.low[k] = b.high[k] = (b.low[k] + b.high[k]) / 2;
    const double value = survey(s, 0, &b, t0, t0).size;
    return isfinite(value) ? value : 0;
}

static double size_of_node(ns_surveyor *s, int node, const ns_box *box, double end)
{
    survey(s, 0, box, 0, end);
    return ns_range_size(s->bound[node].range);
}

/* Moves one face of the box inward, by bisection, past the slab in which a node is negligible. It leaves the face and
 * returns false if that slab is less than a quarter of the box. Face 2 k is the low one along axis k. */
static bool contract(ns_surveyor *s, int node, double negligible, double end, int face, ns_box *box)
{
    enum { HALVINGS = 30 };
    const int k = face / 2;
    double *moved = face % 2 ? &box->high[k] : &box->low[k];
    ns_box slab = *box;
    double *inner = face % 2 ? &slab.low[k] : &slab.high[k];
    double clear = *moved + (*inner - *moved) / 4, occupied = *inner;
    *inner = clear;
    if (clear == occupied || size_of_node(s, node, &slab, end) > negligible)
        return false;
    for (int i = 0; i < HALVINGS; i++) {
        *inner = (clear + occupied) / 2;
        if (size_of_node(s, node, &slab, end) > negligible)
            occupied = *inner;
        else
            clear = *inner;
    }
    *moved = clear;
    return true;
}

int ns_survey_products(ns_surveyor *s, const ns_box *box, double end, int most, ns_box *found)
{
    enum { FACES = 6, SWEEPS = 2 }; /* moving one face tightens the bounds, and may let an earlier one move again */
    const double vanishing = 1e-9;  /* of the product's bound on the whole box */
    int count = 0;
    s->piece = NULL;
    for (int i = s->formula->step_count - 1; i >= 0 && count < most; i--) {
        const int node = s->formula->step[i];
        const ns_operation operation = s->formula->node[node].operation;
        if (s->formula->node[node].depends != (NS_ON_SPACE | NS_ON_TIME) ||
            (operation != NS_OP_MULTIPLY && operation != NS_OP_AND && operation != NS_OP_CHOICE))
            continue;
        const double negligible = vanishing * size_of_node(s, node, box, end);
        bool smaller = false;
        found[count] = *box;
        for (int face = 0; face < SWEEPS * FACES && negligible > 0 && isfinite(negligible); face++)
            smaller |= contract(s, node, negligible, end, face % FACES, &found[count]);
        for (int other = 0; other < count; other++) /* a box that is listed already does not count */
            smaller &=
                ns_distance2(found[other].low, found[count].low) + ns_distance2(found[other].high, found[count].high) >
                0;
        count += smaller;
    }
    return count;
}
