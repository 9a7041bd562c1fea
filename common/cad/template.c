/* ns-mesh --init: a first case for a geometry, with boundary conditions guessed from the names of its groups. */
#include "ns/cad/import.h"

#include "periodic_pairs.h"

#include "ns/base/path.h"
#include "ns/mesh/geometry.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct box {
    double low[3], high[3];
} box;

/* Around the listed facets, or all of them if `facets` is NULL. */
static box box_around(const ns_mesh *mesh, int count, const int *facets)
{
    box b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int i = 0; i < count; i++) {
        int v[3] = {0};
        ns_side_vertices(mesh, mesh->facet_side[facets ? facets[i] : i], v);
        for (int j = 0; j < 3 * mesh->dim; j++) {
            b.low[j % 3] = fmin(b.low[j % 3], mesh->x[v[j / 3]][j % 3]);
            b.high[j % 3] = fmax(b.high[j % 3], mesh->x[v[j / 3]][j % 3]);
        }
    }
    return b;
}

/* Its position and size, to the end of the line. */
static void describe_group(const ns_mesh *mesh, const ns_group *g, FILE *out)
{
    const box b = box_around(mesh, g->root_count, g->root);
    double size = 0;
    for (int i = 0; i < g->root_count; i++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[g->root[i]], &centre);
        size += centre.measure;
    }
    fprintf(out, "%d facets from %s to %s, %s %.3g\n", g->root_count, ns_place_text(mesh->dim, b.low).text,
            ns_place_text(mesh->dim, b.high).text, mesh->dim == 2 ? "length" : "area", size);
}

/* A group's name where a case file can hold it, and otherwise its number. */
static ns_status spell(ns_pool *pool, const ns_group *g, const char **name)
{
    bool plain = g->name[0] && !strpbrk(g->name, ",;#[]\"'*\\") && !strchr(".:", g->name[0]);
    for (const char *c = g->name; *c; c++)
        plain &= (unsigned char)*c >= ' ';
    return plain ? ns_format(pool, name, "%s", g->name) : ns_format(pool, name, "%d", g->tag);
}

static bool is_outlet(const ns_group *g)
{
    return !strncasecmp(g->name, "out", 3) && strncasecmp(g->name, "outer", 5) != 0;
}

static bool is_inlet(const ns_group *g)
{
    return !strncasecmp(g->name, "inlet", 5) || !strncasecmp(g->name, "inflow", 6);
}

static bool is_symmetry(const ns_group *g)
{
    return !strncasecmp(g->name, "sym", 3) || !strcasecmp(g->name, "axis") || !strcasecmp(g->name, "slip");
}

/* A section for each periodic pair. */
static ns_status print_pairs(ns_pool *pool, const ns_mesh *mesh, const int *partner, FILE *out)
{
    const ns_group *groups = mesh->labels.group;
    for (int g = 0; g < mesh->labels.group_count; g++) {
        const char *first = NULL, *second = NULL;
        if (partner[g] < g)
            continue;
        NS_TRY(spell(pool, &groups[g], &first));
        NS_TRY(spell(pool, &groups[partner[g]], &second));
        fprintf(out, "[boundary %s, %s]   ; a translation takes the one to the other\nperiodic = yes\n\n", first,
                second);
    }
    return NS_OK;
}

/* `body` receives the wall with the least extent: a guess at what the force is wanted on. */
static ns_status print_boundaries(ns_pool *pool, const ns_mesh *mesh, const int *partner, FILE *out, const char **body)
{
    const char *zero = mesh->dim == 2 ? "0, 0" : "0, 0, 0";
    bool *covered;
    int uncovered = mesh->facet_count;
    double least = INFINITY;
    NS_NEW(pool, covered, mesh->facet_count);
    fputs("; Give each boundary a velocity (a wall or an inflow), a flow_rate, a pressure (open), or slip = yes.\n"
          "; Where two sections meet, the later one holds.\n",
          out);
    NS_TRY(print_pairs(pool, mesh, partner, out));
    /* Inlets and outlets first and walls after them, so that the walls hold at the corners. */
    for (int walls = 0; walls < 2; walls++)
        for (const ns_group *g = mesh->labels.group; g < mesh->labels.group + mesh->labels.group_count; g++) {
            const char *name = NULL;
            if (walls == (is_inlet(g) || is_outlet(g)))
                continue;
            NS_TRY(spell(pool, g, &name));
            if (g->interior)
                fprintf(
                    out,
                    "; The group %s is inside the domain. To make it a plate:\n; [boundary %s]\n; velocity = %s\n\n",
                    name, name, zero);
            else if (!g->root_count)
                fprintf(out, "; The group %s is empty, so it cannot be a boundary.\n\n", name);
            for (int i = 0; !g->interior && i < g->root_count; i++) {
                uncovered -= !covered[g->root[i]];
                covered[g->root[i]] = true;
            }
            if (g->interior || !g->root_count || partner[g - mesh->labels.group] >= 0)
                continue;
            const box b = box_around(mesh, g->root_count, g->root);
            fprintf(out, "[boundary %s]   ; ", name);
            if (!ns_group_is_automatic(g))
                fprintf(out, "group %d: ", g->tag);
            describe_group(mesh, g, out);
            if (is_symmetry(g))
                fputs("slip = yes\n\n", out);
            else if (walls)
                fprintf(out, "velocity = %s\n\n", zero);
            else if (is_inlet(g))
                fprintf(out,
                        "pressure = 1   ; or, in its place, flow_rate = 1, or an inflow such as velocity = 4*y*(1 - "
                        "y)%s\n\n",
                        zero + 1);
            else
                fputs("pressure = 0\n\n", out);
            if (walls && !is_symmetry(g) && ns_distance2(b.low, b.high) < least) {
                least = ns_distance2(b.low, b.high);
                *body = name;
            }
        }
    const double relative_margin = 1e-6, absolute_margin = 1e-9; /* for rounding, in the example of a `where` */
    if (uncovered)
        fprintf(out,
                "; To pick facets by position:\n; [boundary outlet]\n; where = x > %.9g\n; pressure = 0\n\n"
                "[boundary *]   ; the %d facets that are in no group\nvelocity = %s\n\n",
                box_around(mesh, mesh->facet_count, NULL).high[0] * (1 - relative_margin) - absolute_margin, uncovered,
                zero);
    return NS_OK;
}

static ns_status print_mesh_section(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, const char *file,
                                    FILE *out)
{
    const box all = box_around(mesh, mesh->facet_count, NULL);
    int count = 0;
    ns_group *groups = NULL;
    NS_TRY(ns_model_groups(pool, model, mesh->dim, &count, &groups));
    if (strpbrk(file, "\"\n"))
        return ns_fail("a case file cannot name %s; rename it without quotes or line breaks", file);
    fprintf(out,
            "; A first case: every value is a guess. Run it with ns-adapt.\n\n[mesh]\nfile = \"%s\"   ; %d cells from "
            "%s to %s\n",
            file, mesh->cell_count, ns_place_text(mesh->dim, all.low).text, ns_place_text(mesh->dim, all.high).text);
    if (model->has_geometry)
        fputs("; size_factor = 1   ; above 1 for a coarser first mesh\n", out);
    for (int g = 0; g < count; g++) {
        const char *name = NULL;
        NS_TRY(spell(pool, &groups[g], &name));
        fprintf(out, "%s%s%s", g ? ", " : "; domain = ", name,
                g + 1 == count ? "   ; the groups of cells to keep\n" : "");
    }
    return NS_OK;
}

static void print_flow_section(const ns_mesh *mesh, const int *partner, FILE *out)
{
    const box all = box_around(mesh, mesh->facet_count, NULL);
    bool periodic = false, driven = false;
    for (int g = 0; g < mesh->labels.group_count; g++) {
        periodic |= partner[g] >= 0;
        driven |= partner[g] < 0 && is_inlet(&mesh->labels.group[g]);
    }
    fputs("\n[flow]\nviscosity = 0.01   ; kinematic\n; density = 1   ; every pressure and force includes it\nend_time "
          "= 1\n"
          "; steady = yes   ; for the state that the flow settles to, far sooner; end_time and [time] are then not "
          "needed\n",
          out);
    if (mesh->dim == 2 && all.low[1] >= 0)
        fputs("; axisymmetric = yes   ; if this is half a section of a body of revolution around the x axis\n", out);
    if (periodic && !driven)
        fprintf(out, "force = 1, 0%s   ; per unit mass: the mean pressure gradient that drives a periodic flow\n",
                mesh->dim == 2 ? "" : ", 0");
    fputc('\n', out);
}

/* Of what the case that has been printed leaves unused. */
static ns_status print_warnings(ns_pool *pool, const ns_model *model, const ns_mesh *mesh, const int *partner,
                                const ns_log *log)
{
    ns_words warnings;
    bool periodic = false;
    for (int g = 0; g < mesh->labels.group_count; g++)
        periodic |= partner[g] >= 0;
    NS_TRY(ns_model_unused(pool, model, mesh, periodic, &warnings));
    for (int i = 0; i < warnings.count; i++)
        ns_warn(log, "%s", warnings.word[i]);
    if (ns_model_dropped_groups(model, mesh))
        ns_warn(log, "%s: %s", model->name, ns_model_dropped_groups(model, mesh));
    return NS_OK;
}

ns_status ns_import_template(const ns_log *log, const char *geometry_path, const char *case_path, FILE *out)
{
    static const char least_case[] = "[mesh]\nfile = any\n[flow]\nviscosity = 1\nend_time = 1\n";
    NS_SCOPED ns_pool scratch = {0};
    ns_case defaults;
    const char *file = NULL, *body = "*";
    ns_model model;
    ns_mesh mesh;
    NS_TRY(ns_case_parse(&scratch, &(ns_case_text){.name = "defaults", .text = least_case}, &defaults));
    NS_TRY(ns_model_load(&scratch, &defaults, log, geometry_path, &model));
    NS_TRY(ns_model_mesh(&scratch, &model, &defaults, &mesh));
    NS_TRY(ns_relative_path(&scratch, case_path ? case_path : "", geometry_path, &file));
    NS_TRY(print_mesh_section(&scratch, &model, &mesh, file, out));
    int *partner = NULL;
    NS_TRY(ns_find_periodic_pairs(&scratch, &model, &mesh, &partner));
    print_flow_section(&mesh, partner, out);
    NS_TRY(print_boundaries(&scratch, &mesh, partner, out, &body));
    fprintf(out,
            "[goal drag]   ; the number that you want\ntype = force   ; force | flux | pressure | volume | "
            "point\nboundary = %s\n"
            "direction = %s\nevaluation = residual\nwhen = mean   ; integral | mean | final | max | min; from and to "
            "set a window\n\n"
            "[time]\nscheme = coupled   ; or rotational, or ipcs\nstep = 0.02   ; the first one\n\n"
            "[adapt]\nrelative_tolerance = 1e-3   ; of the goal's size\n"
            "; tolerance = 1e-6   ; in the goal's own units, for one that may be zero\n"
            "prefer = absolute   ; if both are given; or looser\ndual = enriched   ; or extrapolated\n"
            "marking = planned   ; or dorfler, or fraction\n\n"
            "[history]\nmax_size = 4 GB   ; for one level's files; steps that do not fit are computed again\n",
            body, mesh.dim == 2 ? "1, 0" : "1, 0, 0");
    NS_TRY(print_warnings(&scratch, &model, &mesh, partner, log));
    if (!case_path || log->quiet)
        return NS_OK;
    for (const ns_group *g = mesh.labels.group; g < mesh.labels.group + mesh.labels.group_count; g++) {
        const char *name = NULL;
        NS_TRY(spell(&scratch, g, &name));
        if (ns_group_is_automatic(g)) {
            fprintf(stderr, "%s: %s: ", log->tool, name);
            describe_group(&mesh, g, stderr);
        } else {
            fprintf(stderr, "%s: group %d, %s: %d boundary facets\n", log->tool, g->tag, name, g->root_count);
        }
    }
    fprintf(stderr, "%s: wrote %s, whose goal is the drag on %s; check every value in it\n", log->tool, case_path,
            body);
    return NS_OK;
}
