#include "ns/case/boundary.h"

#include "ns/case/initial_state.h"
#include "ns/mesh/axis.h"
#include "ns/mesh/gap.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Selections are made among the roots, so that they are the same on every level. */

/* 3 for the name itself, 2 for the number, 1 for the name in another letter case, or 0. */
static int likeness(const ns_group *group, const char *name)
{
    char *end;
    const long number = strtol(name, &end, 10);
    if (!name[0])
        return 0;
    return !strcmp(group->name, name) ? 3 : !*end && number == group->tag ? 2 : !strcasecmp(group->name, name);
}

static int best_likeness(const ns_labels *labels, const char *name)
{
    int best = 1;
    for (int g = 0; g < labels->group_count; g++)
        best = NS_MAX(best, likeness(&labels->group[g], name));
    return best;
}

void ns_groups_named(const ns_labels *labels, const char *name, bool *chosen)
{
    const int best = best_likeness(labels, name);
    for (int g = 0; g < labels->group_count; g++)
        chosen[g] |= likeness(&labels->group[g], name) == best;
}

static ns_status add_groups(const ns_labels *labels, const char *name, bool *chosen, bool *found)
{
    const int best = best_likeness(labels, name);
    int roots = 0, interior = 0;
    *found = false;
    for (const ns_group *g = labels->group; g < labels->group + labels->group_count; g++) {
        if (likeness(g, name) != best)
            continue;
        *found = true;
        roots += g->root_count;
        interior |= g->interior;
        for (int i = 0; i < g->root_count; i++)
            chosen[g->root[i]] = true;
    }
    if (interior)
        return ns_fail("\"%s\" lies %sinside the domain of %s, and a boundary cannot be interior unless it is a plate; "
                       "for that, give it a velocity in the case that ns-mesh reads, and if a solid is meshed too, "
                       "name the fluid in mesh.domain",
                       name, roots ? "partly " : "", labels->source);
    if (*found && !roots)
        return ns_fail("the group \"%s\" in %s is empty, or does not touch the domain; check what it lists, and that a "
                       "plate is embedded with In Surface or In Volume",
                       name, labels->source);
    return NS_OK;
}

static ns_status unknown_name(const ns_labels *labels, const char *name)
{
    NS_SCOPED ns_pool scratch = {0};
    ns_words names = {0};
    for (const ns_group *g = labels->group; g < labels->group + labels->group_count; g++) {
        const char *known = g->name;
        if (!known[0])
            NS_TRY(ns_format(&scratch, &known, "%d", g->tag));
        NS_TRY(ns_words_add(&scratch, &names, known));
    }
    const char *all = NULL;
    NS_TRY(ns_join(&scratch, &names, ", ", &all));
    return ns_fail("no boundary named \"%s\" in %s; it has%s%s", name, labels->source,
                   names.count ? ": " : " no groups, so pick facets with \"where\"", all);
}

ns_status ns_roots_named(const ns_labels *labels, const char *name, bool *chosen)
{
    bool found = false;
    NS_TRY(add_groups(labels, name, chosen, &found));
    return found ? NS_OK : unknown_name(labels, name);
}

static ns_status keep_where(const ns_labels *labels, const ns_expression *where, bool *chosen)
{
    if (!where)
        return NS_OK;
    bool any = false;
    for (int root = 0; root < labels->root_count; root++) {
        double holds = 0;
        if (chosen[root])
            NS_TRY(ns_expression_evaluate(where, labels->centre[root], 0, &holds));
        chosen[root] = holds != 0;
        any |= chosen[root];
    }
    return any ? NS_OK
               : ns_fail("%s: where = %.80s holds at the centre of no facet of this boundary; allow for rounding, "
                         "as in x > 4 - 1e-9",
                         where->entry->place, where->entry->value);
}

static bool lists(const ns_words *names, const char *name)
{
    for (int i = 0; i < names->count; i++)
        if (!strcasecmp(names->word[i], name))
            return true;
    return false;
}

/* `holder` says which roots other sections have. With `where`, a name that the mesh lacks is only a label. */
static ns_status select_roots(const ns_labels *labels, const ns_condition *b, const int *holder, bool *chosen)
{
    bool everywhere = !b->names.count;
    memset(chosen, 0, (size_t)labels->root_count * sizeof *chosen);
    for (int i = 0; i < b->names.count; i++) {
        bool found = !strcmp(b->names.word[i], "*");
        for (int root = 0; found && root < labels->root_count; root++)
            chosen[root] |= holder[root] < 0;
        if (!found)
            NS_TRY(ns_at(add_groups(labels, b->names.word[i], chosen, &found), b->section->place));
        if (!found && !(b->where && b->names.count == 1))
            return ns_at(unknown_name(labels, b->names.word[i]), b->section->place);
        everywhere |= !found;
    }
    for (int root = 0; everywhere && root < labels->root_count; root++)
        chosen[root] = true;
    return NS_OK;
}

static ns_status check_covered(const ns_boundary *b)
{
    const ns_mesh *mesh = b->mesh;
    int count = 0, example = 0;
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int f = 0; f < mesh->facet_count; f++) {
        if (b->condition[f] >= 0)
            continue;
        int v[3] = {0};
        ns_side_vertices(mesh, mesh->facet_side[f], v);
        for (int i = 0; i < mesh->dim; i++)
            for (int k = 0; k < 3; k++) {
                low[k] = fmin(low[k], mesh->x[v[i]][k]);
                high[k] = fmax(high[k], mesh->x[v[i]][k]);
            }
        count++;
        example = mesh->facet_root[f];
    }
    if (!count)
        return NS_OK;
    NS_SCOPED ns_pool scratch = {0};
    int *piece, pieces = 0;
    NS_NEW(&scratch, piece, mesh->cell_count);
    NS_TRY(ns_mesh_pieces(mesh, piece, &pieces));
    const char *solid = pieces > 1 ? "; or, if that is a solid that is meshed too, name the fluid in mesh.domain" : "";
    const char *group = "";
    for (const ns_group *g = mesh->labels.group; g < mesh->labels.group + mesh->labels.group_count; g++)
        for (int i = 0; i < g->root_count; i++)
            group = g->root[i] == example ? g->name : group;
    return ns_fail("%s: %d boundary facet%s of %s between %s and %s %s uncovered%s%s%s; add a [boundary] section for "
                   "them, by name, by \"where\" or as [boundary *]%s",
                   b->c->source.name, count, count == 1 ? "" : "s", mesh->labels.source,
                   ns_place_text(mesh->dim, low).text, ns_place_text(mesh->dim, high).text, count == 1 ? "is" : "are",
                   group[0] ? ", among them \"" : "", group, group[0] ? "\"" : "", solid);
}

/* The mesh was made periodic for the sections that say so, and no other may take their facets. */
static ns_status check_periodic(const ns_boundary *b)
{
    for (int f = 0; f < b->mesh->facet_count; f++) {
        const ns_condition *section = ns_boundary_at(b, f);
        if ((section->kind == NS_CONDITION_PERIODIC) != (ns_facet_partner(b->mesh, f) >= 0))
            return ns_fail("%s: %s at %s; give each side of a periodic pair to that section alone, in the case that "
                           "ns-mesh reads",
                           section->section->place,
                           section->periodic ? "the mesh is not periodic" : "this section takes a periodic facet",
                           ns_place_text(b->mesh->dim, b->mesh->labels.centre[b->mesh->facet_root[f]]).text);
    }
    return NS_OK;
}

static ns_status survey_slip(ns_pool *pool, ns_boundary *b)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = b->mesh;
    bool *slips;
    NS_NEW(&scratch, slips, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++) {
        slips[f] = ns_slips(b, f);
        if (slips[f] && ns_has_gap(mesh, mesh->smooth_gap, f))
            return ns_fail("%s: this mesh has a polygon for the curved wall near %s, and slip needs a smooth one; give "
                           "this to ns-mesh instead",
                           ns_boundary_at(b, f)->section->place,
                           ns_place_text(mesh->dim, mesh->labels.centre[mesh->facet_root[f]]).text);
    }
    return ns_find_turns(pool, mesh, slips, &b->slip);
}

/* One constant of the pressure is fixed by its mean. A second closed piece would have another. */
static ns_status check_pieces(const ns_boundary *b)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = b->mesh;
    int *piece, count = 0;
    bool *open;
    NS_NEW(&scratch, piece, mesh->cell_count);
    NS_TRY(ns_mesh_pieces(mesh, piece, &count));
    NS_NEW(&scratch, open, count);
    for (int f = 0; f < mesh->facet_count; f++)
        open[piece[ns_facet_cell(mesh, f)]] |= b->open[f];
    for (int cell = 0; count > 1 && cell < mesh->cell_count; cell++)
        if (!open[piece[cell]])
            return ns_fail(
                "%s: the mesh is in %d separate pieces, and the one at %s is closed; keep only the fluid with "
                "mesh.domain, or join them in the geometry (Coherence or BooleanFragments)",
                mesh->labels.source, count, ns_place_text(mesh->dim, mesh->x[ns_cell_vertices(mesh, cell)[0]]).text);
    return NS_OK;
}

static ns_status check_components(const ns_case *c, int dim)
{
    if (c->source.initial_state && c->source.initial_state->mesh.dim != dim)
        return ns_fail("%s: %s is not a flow in %dD, as this one is; name one on the same domain",
                       c->flow.initial_state->place, c->flow.initial_state->value, dim);
    NS_TRY(ns_expression_require(c->flow.force, dim));
    NS_TRY(ns_expression_require(c->flow.initial_velocity, dim));
    for (int i = 0; i < c->condition_count; i++)
        NS_TRY(ns_expression_require(c->condition[i].velocity, dim));
    for (const ns_term *t = c->term; t < c->term + c->term_count; t++) {
        NS_TRY(ns_expression_require(t->direction, dim));
        NS_TRY(ns_expression_require(t->velocity, dim));
        NS_TRY(ns_expression_require(t->at, dim));
    }
    return NS_OK;
}

/* The paper's term on open boundaries is not coercive, and goes wrong where facets are small beside their neighbours.
 * It is kept where the user asks for the paper's steps or a run began with it, unless the open facets are that uneven.
 */
static bool needs_coercive_term(const ns_boundary *b)
{
    const double graded = 8; /* the largest facet's width over the smallest's */
    if (b->c->flow.steady ||
        (b->c->time.adaptive && b->c->time.control != NS_CONTROL_PAPER && !b->c->source.from_format_1))
        return true;
    double smallest = INFINITY, largest = 0;
    for (int f = 0; f < b->mesh->facet_count; f++) {
        if (!b->open[f])
            continue;
        ns_point centre;
        ns_side_centre(b->mesh, b->mesh->facet_side[f], &centre);
        smallest = fmin(smallest, centre.measure);
        largest = fmax(largest, centre.measure);
    }
    return largest > pow(graded, b->mesh->dim - 1) * smallest;
}

ns_status ns_boundary_create(ns_pool *pool, const ns_case *c, const ns_mesh *mesh, ns_boundary *boundary)
{
    NS_SCOPED ns_pool scratch = {0};
    const int roots = mesh->labels.root_count;
    NS_TRY(check_components(c, mesh->dim));
    int *holder;
    bool *chosen;
    NS_NEW(&scratch, holder, roots);
    NS_NEW(&scratch, chosen, roots);
    memset(holder, -1, (size_t)roots * sizeof *holder);
    /* The sections that name their facets go first, and then those that take the rest with "*". */
    for (int rest = 0; rest < 2; rest++)
        for (int i = 0; i < c->condition_count; i++) {
            if (lists(&c->condition[i].names, "*") != rest || c->condition[i].kind == NS_CONDITION_AXIS)
                continue;
            NS_TRY(select_roots(&mesh->labels, &c->condition[i], holder, chosen));
            NS_TRY(keep_where(&mesh->labels, c->condition[i].where, chosen));
            for (int root = 0; root < roots; root++)
                holder[root] = chosen[root] ? NS_MAX(holder[root], i) : holder[root];
        }
    *boundary = (ns_boundary){.c = c, .mesh = mesh, .closed = true};
    NS_NEW(pool, boundary->condition, mesh->facet_count);
    NS_NEW(pool, boundary->open, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++)
        boundary->condition[f] = ns_facet_is_on_axis(mesh, f) ? c->condition_count - 1 : holder[mesh->facet_root[f]];
    NS_TRY(check_covered(boundary));
    NS_TRY(check_periodic(boundary));
    NS_TRY(survey_slip(pool, boundary));
    for (int f = 0; f < mesh->facet_count; f++) {
        boundary->open[f] = ns_boundary_at(boundary, f)->kind == NS_CONDITION_OPEN;
        boundary->closed &= !boundary->open[f];
    }
    boundary->coercive = needs_coercive_term(boundary);
    return check_pieces(boundary);
}

/* A term names a group, or else a [boundary] section's label. */
static ns_status add_named(const ns_boundary *b, const char *name, bool *chosen)
{
    bool found = false;
    NS_TRY(add_groups(&b->mesh->labels, name, chosen, &found));
    if (found)
        return NS_OK;
    for (int f = 0; f < b->mesh->facet_count; f++)
        if (lists(&ns_boundary_at(b, f)->names, name))
            found = chosen[b->mesh->facet_root[f]] = true;
    return found ? NS_OK : unknown_name(&b->mesh->labels, name);
}

ns_status ns_facets_named_by_term(ns_pool *pool, const ns_boundary *boundary, const ns_term *term, bool **named)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    bool *root;
    ns_words names = {0};
    NS_NEW(&scratch, root, mesh->labels.root_count);
    memset(root, !term->boundary, (size_t)mesh->labels.root_count * sizeof *root);
    if (term->boundary) {
        NS_TRY(ns_split(&scratch, term->boundary->value, ',', &names));
        for (int i = 0; i < names.count; i++)
            NS_TRY(ns_at(add_named(boundary, names.word[i], root), term->boundary->place));
    }
    NS_NEW(pool, *named, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++)
        (*named)[f] = root[mesh->facet_root[f]];
    return NS_OK;
}

ns_status ns_facets_open_to_section(ns_pool *pool, const ns_boundary *boundary, int i, bool **named)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    const ns_condition *section = &boundary->c->condition[i];
    int *holder;
    bool *root;
    NS_NEW(&scratch, holder, mesh->labels.root_count);
    NS_NEW(&scratch, root, mesh->labels.root_count);
    for (int f = 0; f < mesh->facet_count; f++)
        holder[mesh->facet_root[f]] = lists(&ns_boundary_at(boundary, f)->names, "*") ? -1 : boundary->condition[f];
    NS_TRY(select_roots(&mesh->labels, section, holder, root));
    NS_NEW(pool, *named, mesh->facet_count);
    for (int f = 0; f < mesh->facet_count; f++)
        (*named)[f] = root[mesh->facet_root[f]] && holder[mesh->facet_root[f]] <= i;
    return NS_OK;
}
