#include "condition.h"

#include "schema.h"

#include <string.h>

ns_status ns_check_where(const ns_expression *where)
{
    if (where && where->varies_in_time)
        return ns_fail("%s: \"where\" cannot depend on t", where->entry->place);
    return ns_expression_require(where, 1);
}

static ns_status choose_kind(ns_condition *b)
{
    const bool slips = b->slip || b->slip_length > 0;
    if ((b->velocity || b->pressure) + slips + (b->flow_rate != NULL) + b->periodic != 1)
        return ns_fail(
            "%s: a boundary takes velocity (a wall or an inflow), pressure (open), both, or slip = yes alone, "
            "or else flow_rate or periodic = yes alone",
            b->section->place);
    b->kind = b->velocity || b->flow_rate ? NS_CONDITION_DIRICHLET
              : slips                     ? NS_CONDITION_SLIP
              : b->periodic               ? NS_CONDITION_PERIODIC
                                          : NS_CONDITION_OPEN;
    return NS_OK;
}

static ns_status check_values(const ns_condition *b)
{
    const char *place = b->section->place;
    if ((b->backflow || b->resistance != 0) && b->kind != NS_CONDITION_OPEN)
        return ns_fail("%s: %s is for open boundaries, which have only a pressure; remove it", place,
                       b->backflow ? "backflow" : "resistance");
    if (b->resistance < 0)
        return ns_fail("%s: resistance is %g, and cannot be negative", ns_section_find(b->section, "resistance")->place,
                       b->resistance);
    if (b->flow_rate && b->flow_rate->varies_in_space)
        return ns_fail(
            "%s: flow_rate is the volume per time through the whole inlet, so it cannot depend on x, y or z; "
            "for a profile of your own, give a velocity",
            b->flow_rate->entry->place);
    if (b->periodic &&
        (b->names.count != 2 || b->where || !strcmp(b->names.word[0], "*") || !strcmp(b->names.word[1], "*")))
        return ns_fail(
            "%s: periodic = yes joins two groups, as in [boundary left, right], and takes no \"where\"; give "
            "each pair a section of its own",
            place);
    NS_TRY(ns_check_where(b->where));
    NS_TRY(ns_expression_require(b->flow_rate, 1));
    return ns_expression_require(b->pressure, 1);
}

ns_status ns_condition_read(ns_pool *pool, const ns_constants *constants, const ns_section *section, ns_condition *b)
{
    b->section = section;
    NS_TRY(ns_schema_read(pool, ns_schema_find("boundary"), section, NULL, constants, b));
    if (section->label[0])
        NS_TRY(ns_split(pool, section->label, ',', &b->names));
    else if (!b->where)
        return ns_fail("%s: [boundary] needs a name from the mesh, or the key \"where\"", section->place);
    if (b->resistance != 0 && !b->pressure && !b->velocity && !b->flow_rate && !b->slip && !b->periodic)
        return ns_fail("%s: resistance goes with the pressure behind it; add one, such as pressure = 0",
                       section->place);
    NS_TRY(choose_kind(b));
    return check_values(b);
}
