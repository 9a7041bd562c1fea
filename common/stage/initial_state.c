#include "initial_state.h"

#include "ns/base/path.h"
#include "ns/case/initial_state.h"
#include "ns/store/history_file.h"

#include <unistd.h>

static ns_status read_state(ns_pool *pool, const char *path, ns_case *c, ns_initial_state *state)
{
    ns_record *r = NULL;
    ns_history_file *history = NULL;
    NS_TRY(ns_record_read(pool, path, &r));
    if (r->kind != NS_STAGE_PRIMAL)
        return ns_fail("%s is a file of the kind \"%s\"; name a primal.h5", path, ns_kind_names[r->kind]);
    if (r->c.flow.axisymmetric != c->flow.axisymmetric)
        return ns_fail("only one of %s and this case is axisymmetric; name a flow of the same kind", path);
    const ns_mesh *mesh = &r->mesh;
    NS_NEW(pool, state->velocity, ns_pair_size(mesh, 2));
    NS_TRY(ns_history_open(pool, r, ns_primal_fields, &history));
    NS_TRY(ns_history_stream(history).read(history, r->series.steps, state->velocity));
    state->mesh = *mesh;
    state->mesh.periodic = (ns_periodicity){0}; /* the file has the copies filled in */
    c->source.state_fingerprint =
        ns_history_checksum(history) + ns_hash(0, mesh->x, mesh->vertex_count * (ptrdiff_t)sizeof *mesh->x);
    return NS_OK;
}

ns_status ns_load_initial_state(ns_pool *pool, const char *case_path, ns_case *c)
{
    const ns_entry *entry = c->flow.initial_state;
    const char *path = NULL;
    ns_initial_state *state;
    if (!entry)
        return NS_OK;
    NS_TRY(ns_path_beside(pool, case_path ? case_path : "", entry->value, &path));
    if (entry->override && access(path, F_OK)) /* a name on the command line is often meant from the current folder */
        path = entry->value;
    NS_NEW(pool, state, 1);
    c->source.initial_state = state;
    return ns_at(read_state(pool, path, c, state), entry->place);
}
