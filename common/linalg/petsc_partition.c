/* By METIS on one rank, which gives the same parts every time. Debian's PETSc has only partitioners that do not. */
#include "backend.h"
#include "ns/linalg/matrix.h"

#include <metis.h>

ns_status ns_petsc_partition(const ns_matrix *graph, const int *weight, int parts, int *part)
{
    NS_SCOPED ns_pool scratch = {0};
    idx_t *start, *neighbour, *load, *chosen, options[METIS_NOPTIONS];
    idx_t vertices = graph->rows, constraints = 1, wanted = parts, cut = 0;
    NS_NEW(&scratch, start, vertices + 1);
    NS_NEW(&scratch, neighbour, graph->start[vertices]);
    NS_NEW(&scratch, load, vertices);
    NS_NEW(&scratch, chosen, vertices);
    for (int v = 0; v < vertices; v++) {
        load[v] = weight[v];
        start[v + 1] = start[v];
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            if (graph->column[e] != v)
                neighbour[start[v + 1]++] = graph->column[e];
    }
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_UFACTOR] = 10; /* thousandths by which a part may be too heavy */
    const int outcome = METIS_PartGraphKway(&vertices, &constraints, start, neighbour, load, NULL, NULL, &wanted, NULL,
                                            NULL, options, &cut, chosen);
    if (outcome != METIS_OK)
        return outcome == METIS_ERROR_MEMORY ? ns_out_of_memory()
                                             : ns_fail("METIS could not share out the mesh; try fewer ranks");
    for (int v = 0; v < vertices; v++)
        part[v] = (int)chosen[v];
    return NS_OK;
}
