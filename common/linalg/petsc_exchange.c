/* A sharing's exchanges, as PETSc's star forests. In those, each leaf names the rank and the place of its root. */
#include "backend.h"
#include "ns/linalg/sharing.h"
#include "petsc_job.h"

#include <petscsf.h>

typedef struct ns_exchange {
    PetscSF ghosts; /* with their owners as roots */
    PetscSF all;    /* with the slabs as roots */
    PetscSF owned;  /* likewise */
} exchange;

/* The leaves are the things that are owned, or the ghosts, or both. root[count] */
static ns_status plant(ns_pool *pool, const ns_sharing *s, int roots, const PetscSFNode *root, bool owned, bool ghosts,
                       PetscSF *forest)
{
    NS_SCOPED ns_pool scratch = {0};
    PetscInt *leaf, leaves = 0;
    PetscSFNode *remote;
    NS_NEW(&scratch, leaf, s->count);
    NS_NEW(&scratch, remote, s->count);
    for (int i = 0; i < s->count; i++)
        if (s->owned[i] ? owned : ghosts) {
            leaf[leaves] = i;
            remote[leaves++] = root[i];
        }
    PetscSFCreate(ns_communicator(s->team), forest);
    NS_TRY(ns_petsc_keep(pool, s->team, *forest));
    PetscSFSetGraph(*forest, roots, leaves, leaf, PETSC_COPY_VALUES, remote, PETSC_COPY_VALUES);
    return NS_OK;
}

static PetscSFNode place_in_slabs(const ns_sharing *s, int64_t whole)
{
    const int64_t rank = ((whole + 1) * s->team->size - 1) / s->whole_count;
    return (PetscSFNode){(PetscInt)rank, (PetscInt)(whole - s->whole_count * rank / s->team->size)};
}

/* The owners leave their places in the slabs, where the ghosts look them up. */
ns_status ns_petsc_exchange_create(ns_pool *pool, const ns_sharing *s, exchange **made)
{
    NS_SCOPED ns_pool scratch = {0};
    exchange *e;
    PetscSFNode *root, *slab;
    NS_NEW(pool, e, 1);
    *made = e;
    NS_NEW(&scratch, root, s->count);
    NS_NEW(&scratch, slab, s->slab_count);
    for (int i = 0; i < s->count; i++)
        root[i] = place_in_slabs(s, s->whole[i]);
    NS_TRY(plant(pool, s, s->slab_count, root, true, true, &e->all));
    NS_TRY(plant(pool, s, s->slab_count, root, true, false, &e->owned));
    for (int i = 0; i < s->count; i++)
        root[i] = (PetscSFNode){s->team->rank, i};
    ns_petsc_exchange(s, NS_TO_SLABS, sizeof *root, root, slab);
    ns_petsc_exchange(s, NS_FROM_SLABS, sizeof *root, slab, root);
    return plant(pool, s, s->count, root, false, true, &e->ghosts);
}

void ns_petsc_exchange(const ns_sharing *s, ns_direction direction, size_t size, const void *from, void *to)
{
    MPI_Datatype item = ns_item_type(s->team, size);
    if (direction == NS_TO_SLABS) {
        PetscSFReduceBegin(s->exchange->owned, item, from, to, MPI_REPLACE);
        PetscSFReduceEnd(s->exchange->owned, item, from, to, MPI_REPLACE);
        return;
    }
    PetscSF forest = direction == NS_TO_GHOSTS ? s->exchange->ghosts : s->exchange->all;
    PetscSFBcastBegin(forest, item, from, to, MPI_REPLACE);
    PetscSFBcastEnd(forest, item, from, to, MPI_REPLACE);
}
