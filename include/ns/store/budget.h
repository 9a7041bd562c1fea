/* How much of a level's histories history.max_size and the disk have room for. */
#ifndef NS_BUDGET_H
#define NS_BUDGET_H

#include "ns/flow/thinning.h"
#include "ns/store/record.h"

/* For the primal of a mesh file. It warns if the disk or the budget is less than the user may expect, and fails if the
 * disk or, on the first level, the budget cannot hold the files even without their histories. */
ns_status ns_primal_room(const ns_record *mesh, const ns_output *output, const ns_log *log, double expected_steps,
                         ns_room *room);

/* After the primal: warns if it has taken so many more steps than expected that the level may pass its budget. */
void ns_review_room(const ns_record *primal, const ns_log *log, const ns_room *room);

/* Whether the duals of a primal file can be stored whole, in `bytes`. It warns if only the disk forbids that. */
ns_status ns_dual_fits(const ns_record *primal, const ns_output *output, const ns_log *log, double bytes, bool *fits);

#endif
