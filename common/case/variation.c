#include "ns/case/variation.h"

#include "formula.h"

#include <math.h>
#include <string.h>

/* Of the constant, or of 1 if that is zero. The central difference is then right to about 1e-10, by truncation and by
 * rounding alike, and still to 1e-4 if the data change over a thousandth of the constant. */
static const double relative_step = 1e-5;

static ns_status parse_with(ns_pool *pool, const ns_case *c, const char *name, double value, ns_case *varied)
{
    ns_case_text source = c->source;
    const char *override = NULL;
    source.overrides = (ns_words){0};
    for (int i = 0; i < c->source.overrides.count; i++)
        NS_TRY(ns_words_add(pool, &source.overrides, c->source.overrides.word[i]));
    NS_TRY(ns_format(pool, &override, "constants.%s=%s", name, ns_exact(value).text));
    NS_TRY(ns_words_add(pool, &source.overrides, override));
    return ns_case_parse(pool, &source, varied);
}

/* Of two formulas from the same text. */
static bool differ(const ns_expression *a, const ns_expression *b)
{
    if (!a || a->formula->count != b->formula->count)
        return a != NULL;
    for (int i = 0; i < a->formula->step_count; i++)
        for (int k = 0; k < 3; k++) {
            const int operand = a->formula->node[a->formula->step[i]].operand[k];
            if (a->formula->node[operand].number != b->formula->node[operand].number)
                return true;
        }
    return false;
}

/* The entry through which the constant changes the mesh, or which facets are taken; or NULL. */
static ns_status find_geometric_use(const ns_case *low, const ns_case *high, const ns_entry **use)
{
    *use = NULL;
    for (int i = 0; i < low->condition_count; i++)
        if (differ(low->condition[i].where, high->condition[i].where))
            *use = low->condition[i].where->entry;
    for (int i = 0; i < low->term_count; i++)
        if (ns_case_estimates(low, i) && differ(low->term[i].where, high->term[i].where))
            *use = low->term[i].where->entry;
    for (int i = 0; low->mesh.parameters && i < low->mesh.parameters->count; i++) {
        double one = 0, other = 0;
        NS_TRY(ns_number(&low->mesh.parameters->entry[i], &low->constants, &one));
        NS_TRY(ns_number(&low->mesh.parameters->entry[i], &high->constants, &other));
        *use = one != other ? &low->mesh.parameters->entry[i] : *use;
    }
    for (const ns_section *s = low->settings.section; s < low->settings.section + low->settings.count; s++)
        if (low->mesh.scale != high->mesh.scale && !strcmp(s->kind, "mesh"))
            *use = ns_section_find(s, "scale");
    return NS_OK;
}

ns_status ns_variation_create(ns_pool *pool, const ns_case *c, int i, ns_variation *v)
{
    const char *name = c->sensitivity.constants.word[i], *place = c->sensitivity.to->place;
    double value = 0;
    for (int k = 0; k < c->constants.names.count; k++)
        value = strcmp(c->constants.names.word[k], name) ? value : c->constants.value[k];
    const double step = relative_step * (value != 0 ? fabs(value) : 1);
    v->width = 0;
    for (int side = 0; side < 2; side++) {
        /* At the end of a key's range, as for a resistance of 0, the difference is one-sided. */
        const double moved = side ? value + step : value - step;
        const ns_status failure = parse_with(pool, c, name, moved, &v->side[side]);
        if (failure == ns_out_of_memory())
            return failure;
        if (failure)
            v->side[side] = *c;
        else
            v->width += fabs(moved - value);
        ns_status_free(failure);
    }
    if (v->width == 0)
        return ns_fail("%s: the case is not valid if \"%s\" changes a little, so it has no derivative; remove it here",
                       place, name);
    const ns_entry *use = NULL;
    NS_TRY(find_geometric_use(&v->side[0], &v->side[1], &use));
    return use ? ns_fail("%s: \"%s\" moves the geometry or a part of the boundary, by \"%s\" at %s; remove it here, "
                         "and see "
                         "the wall sensitivity for the effect of a shape",
                         place, name, use->key, use->place)
               : NS_OK;
}
