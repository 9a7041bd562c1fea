#include "ns/import.h"

#include "gmsh_model.h"

#include "ns/constraints.h"
#include "ns/fit.h"
#include "ns/functional.h"
#include "ns/gap.h"
#include "ns/geometry_file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

ns_status ns_case_read(ns_pool *pool, const char *path, const ns_words *overrides, ns_case *c,
                       const char **geometry_path)
{
    ns_case_text source = {.name = path ? path : "standard input", .overrides = *overrides};
    char *bytes = NULL;
    ptrdiff_t size = 0;
    if (!path && isatty(STDIN_FILENO))
        return ns_fail_usage("no input: name a case file; see --help");
    if (path && ns_geometry_format_of(path) != NS_FORMAT_OTHER)
        return ns_fail("%s is a geometry, and this tool reads a case file; write one with ns-mesh --init", path);
    if (path && ns_ends_with(path, ".h5") && !access(path, R_OK))
        return ns_fail("%s is an HDF5 file, and this tool reads a case file, such as case.ini", path);
    NS_TRY(ns_read_file(pool, path, NS_MAX_CASE_BYTES, &bytes, &size));
    NS_TRY(ns_at(ns_decode(pool, bytes, size, &source.text), source.name));
    NS_TRY(ns_case_parse(pool, &source, c));
    NS_TRY(ns_path_beside(pool, path ? path : "", c->mesh.file->value, geometry_path));
    for (char *slash = (char *)*geometry_path; access(*geometry_path, F_OK) && (slash = strchr(slash, '\\'));)
        *slash = '/';
    if (access(*geometry_path, R_OK))
        return ns_fail("%s: cannot open %s: %s; the name is relative to the case file", c->mesh.file->place,
                       *geometry_path, strerror(errno));
    return NS_OK;
}

/* Evaluates every formula on the mesh, at the first time and the last, and the net flux at times between. */
static ns_status rehearse(const ns_boundary *boundary)
{
    enum { TIMES = 7 };
    NS_SCOPED ns_pool scratch = {0};
    const ns_case *c = boundary->c;
    const ns_mesh *mesh = boundary->mesh;
    ns_pair pair;
    ns_constraints constraints;
    ns_functional *terms = NULL;
    double *state, mismatch = 0;
    NS_TRY(ns_pair_create(&scratch, mesh, 2, &pair));
    NS_TRY(ns_constraints_create(&scratch, boundary, &pair, &constraints));
    NS_TRY(ns_functionals_create(&scratch, boundary, &pair, c->term_count, &terms));
    NS_NEW(&scratch, state, pair.size);
    for (int i = 0; i <= TIMES; i++) {
        const double t = c->flow.end_time * i / TIMES;
        NS_TRY(ns_constraints_impose(&constraints, t, state));
        NS_TRY(ns_constraints_pin(&constraints, t, state));
        if (i)
            NS_TRY(ns_boundary_check_flux(boundary, t, &mismatch));
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        if (c->flow.initial_velocity)
            NS_TRY(ns_expression_evaluate(c->flow.initial_velocity, mesh->x[v], 0, state));
        if (c->flow.initial_pressure)
            NS_TRY(ns_expression_evaluate(c->flow.initial_pressure, mesh->x[v], 0, state));
    }
    for (int cell = 0; c->flow.force && cell < mesh->cell_count; cell++) {
        ns_point centre;
        ns_cell_centre(mesh, cell, &centre);
        NS_TRY(ns_expression_evaluate(c->flow.force, centre.x, 0, state));
    }
    return NS_OK;
}

/* Both keys make a wall whose pressure is pinned. On an inflow that is almost always a line left behind. */
static ns_status warn_of_pinned_inflow(const ns_log *log, const ns_boundary *boundary)
{
    for (int f = 0; f < boundary->mesh->facet_count; f++) {
        const ns_condition *b = ns_boundary_at(boundary, f);
        if (!b->velocity || !b->pressure)
            continue;
        ns_point centre;
        double g[3] = {0};
        ns_side_centre(boundary->mesh, boundary->mesh->facet_side[f], &centre);
        NS_TRY(ns_expression_evaluate(b->velocity, centre.x, 0.7 * boundary->c->flow.end_time, g));
        if (ns_dot3(g, centre.normal) * ns_dot3(g, centre.normal) > 0.01 * ns_dot3(g, g)) {
            ns_warn(log,
                    "%s: fluid crosses this boundary, which has both a velocity and a pressure; that converges very "
                    "slowly, so remove one of them",
                    b->section->place);
            break;
        }
    }
    return NS_OK;
}

static ns_status warn_of_cut_facet(const ns_log *log, const ns_boundary *boundary)
{
    const ns_condition *section = NULL;
    int facet = 0;
    NS_TRY(ns_find_cut_section(boundary, &section, &facet));
    if (section)
        ns_warn(
            log,
            "%s: where = %.80s cuts the facet at %s, and a [boundary] section takes whole facets, by their centres; "
            "end it at a point of the geometry, or put the condition into the formula of its velocity or pressure",
            section->where->entry->place, section->where->entry->value,
            ns_place_text(boundary->mesh->dim, boundary->mesh->labels.centre[facet]).text);
    return NS_OK;
}

static ns_status take_mesh(ns_pool *pool, const ns_log *log, const ns_model *model, ns_record *r, ns_words *warnings)
{
    NS_TRY(ns_model_mesh(pool, model, r->c.mesh.domain, &r->mesh));
    if (r->c.mesh.curved == NS_CURVED_NO)
        r->mesh.bend = NULL;
    NS_TRY(ns_at(ns_mesh_check(&r->mesh), model->name));
    NS_TRY(ns_model_unused(pool, model, &r->mesh, warnings));
    return ns_at(ns_model_shape(pool, model, &r->c, log, &r->mesh, &r->shape), model->name);
}

static ns_status make_first_mesh(ns_pool *pool, const ns_log *log, const ns_model *model, ns_record *r,
                                 ns_words *warnings)
{
    /* A facet that stops short by this share of its size has cut off a bend, which no refinement of it brings back. */
    const double cut_off = 0.15;
    ns_mesh *mesh = &r->mesh;
    ns_place place;
    NS_TRY(take_mesh(pool, log, model, r, warnings));
    if (ns_worst_shortfall(mesh, &place) > cut_off && model->generated) {
        const char *warning = NULL;
        NS_TRY(ns_at(ns_model_follow_curvature(model), model->name));
        NS_TRY(take_mesh(pool, log, model, r, warnings));
        NS_TRY(ns_format(
            pool, &warning,
            "%s: its cells cut off a tight bend near %s, so it was meshed again with Mesh.MeshSizeFromCurvature; "
            "give smaller cells there to choose them yourself",
            model->name, place.text));
        NS_TRY(ns_words_add(pool, warnings, warning));
    }
    for (int f = 0; f < mesh->facet_count; f++) {
        ns_point centre;
        ns_side_centre(mesh, mesh->facet_side[f], &centre);
        memcpy(mesh->labels.centre[f], centre.x, sizeof centre.x);
    }
    return ns_worst_shortfall(mesh, &place) > 0 ? ns_mesh_refine_to_fit(pool, mesh, &r->shape) : NS_OK;
}

static ns_status resolve_case(ns_pool *pool, const ns_model *model, ns_record *r)
{
    ns_status failure = ns_boundary_create(pool, &r->c, &r->mesh, &r->boundary);
    failure = failure ? failure : rehearse(&r->boundary);
    const char *cause = ns_model_dropped_groups(model, &r->mesh);
    if (!failure || !cause || !strstr(failure->message, "is empty"))
        return failure;
    ns_status_free(failure);
    return ns_fail("%s: %s", model->name, cause);
}

ns_status ns_import(ns_pool *pool, const ns_log *log, const char *geometry_path, ns_record *r)
{
    NS_SCOPED ns_pool session = {0};
    ns_mesh *mesh = &r->mesh;
    ns_model model;
    ns_words warnings;
    NS_TRY(ns_model_load(&session, &r->c, log, geometry_path, &model));
    NS_TRY(make_first_mesh(pool, log, &model, r, &warnings));
    if (ns_pair_size(mesh, 2) > r->c.adapt.max_dofs)
        return ns_fail("%s gives %d dofs, more than adapt.max_dofs = %d; use a coarser mesh or raise that limit",
                       model.name, ns_pair_size(mesh, 2), r->c.adapt.max_dofs);
    NS_TRY(resolve_case(pool, &model, r));
    for (int i = 0; i < warnings.count; i++) /* not before, so that a refusal is the only message */
        ns_warn(log, "%s", warnings.word[i]);
    NS_TRY(warn_of_cut_facet(log, &r->boundary));
    return warn_of_pinned_inflow(log, &r->boundary);
}
