/* A level has five files. Each repeats the mesh, all but the first have the series, and the last three the estimates.
 * The sizes here are upper bounds. */
#include "ns/store/budget.h"

#include "h5_handles.h"

#include "ns/flow/dual.h"

#include <math.h>

enum { FILES = 5, WITH_SERIES = 4, WITH_ESTIMATES = 3 };

/* HDF5's own bytes: for the datasets of a series or of an estimate, for a history's index, and for each row in that. */
enum { GROUP_BYTES = 16384, INDEX_BYTES = 8192, ENTRY_BYTES = 200 };

/* Of the free disk, the share that a thinned history may take, since later levels need room too. */
static const double disk_share = 0.5;

static double size_of_file(const ns_record *r)
{
    hsize_t size = 0;
    return H5Fget_filesize(r->file->file, &size) < 0 ? 0 : (double)size;
}

static double row_bytes(const ns_record *r, int degree)
{
    return ns_pair_size(&r->mesh, degree) * (double)sizeof(double) + ENTRY_BYTES;
}

static int count_estimated(const ns_case *c)
{
    int count = 0;
    for (int q = 0; q < c->quantity_count; q++)
        count += c->quantity[q].estimated;
    return count;
}

/* What the dual and the estimate add that does not grow with the steps. A thinned dual keeps two rows. */
static double findings_bytes(const ns_record *r)
{
    const ns_mesh *mesh = &r->mesh;
    const double dual_row = row_bytes(r, ns_dual_degree(&r->c));
    const double by_place =
        r->c.adapt.dual == NS_DUAL_ENRICHED ? mesh->vertex_count : NS_CELL_PARTS * (double)mesh->cell_count;
    const double on_walls = r->c.sensitivity.walls ? 2.0 * mesh->facet_count * mesh->dim : 0;
    const double estimate = (mesh->cell_count + by_place + on_walls) * sizeof(double) + GROUP_BYTES;
    const double nodes_and_marks = dual_row + (double)mesh->cell_count * sizeof(int);
    return count_estimated(&r->c) * (WITH_ESTIMATES * estimate + 2 * dual_row + INDEX_BYTES) + nodes_and_marks;
}

static double findings_per_step(const ns_record *r)
{
    return (double)WITH_ESTIMATES * count_estimated(&r->c) * NS_STEP_COLUMNS * sizeof(double);
}

ns_status ns_primal_room(const ns_record *r, const ns_output *output, const ns_log *log, double steps, ns_room *room)
{
    double columns = 3.5 + r->c.quantity_count; /* the time, the step, the residual, and an int for `kept` */
    for (int i = 0; i < r->c.condition_count; i++)
        columns += r->c.condition[i].resistance > 0;
    *room = (ns_room){.per_step = WITH_SERIES * columns * sizeof(double) + findings_per_step(r),
                      .per_row = row_bytes(r, 2),
                      .expected_steps = steps};
    const double fixed =
        FILES * size_of_file(r) + WITH_SERIES * GROUP_BYTES + INDEX_BYTES + room->per_row + findings_bytes(r);
    const double least = fixed + steps * room->per_step + NS_FEWEST_ROWS * room->per_row,
                 whole = least + steps * room->per_row;
    const double budget = r->c.history.max_size > 0 ? r->c.history.max_size : INFINITY, disk = ns_output_room(output);
    NS_TRY(ns_output_reserve(output, least));
    if (least > budget && !r->level)
        return ns_fail(
            "%s: history.max_size is %.3g MB, and this level may need %.3g MB however little of its history it keeps; "
            "raise it",
            r->c.source.name, budget / 1e6, least / 1e6);
    if (least > budget)
        ns_warn(log, "level %d may need %.3g MB however little of its history it keeps, which is over history.max_size",
                r->level, least / 1e6);
    if (whole > disk && disk < budget)
        ns_warn(log,
                "%s: the whole history needs about %.0f MB, and the disk has %.0f MB free; only some steps are kept, "
                "and the "
                "others are computed again when they are needed",
                output->name, whole / 1e6, disk / 1e6);
    room->free = fmax(fmin(budget, whole > disk ? disk_share * disk : disk) - fixed, 1);
    return NS_OK;
}

void ns_review_room(const ns_record *r, const ns_log *log, const ns_room *room)
{
    const bool was_warned = room->expected_steps * room->per_step + NS_FEWEST_ROWS * room->per_row > room->free;
    double used = r->series.steps * room->per_step;
    for (int n = 0; n <= r->series.steps; n++)
        used += ns_series_keeps(&r->series, n) ? room->per_row : 0;
    if (r->c.history.max_size > 0 && used > room->free && !was_warned)
        ns_warn(log,
                "level %d has taken %d steps, and %.0f were expected, so its files may be up to %.3g MB over "
                "history.max_size",
                r->level, r->series.steps, room->expected_steps, (used - room->free) / 1e6);
}

ns_status ns_dual_fits(const ns_record *r, const ns_output *output, const ns_log *log, double bytes, bool *fits)
{
    const ns_series *series = &r->series;
    const double primal = size_of_file(r);
    double history = 0;
    for (int n = 0; n <= series->steps; n++)
        history += ns_series_keeps(series, n) ? row_bytes(r, 2) - ENTRY_BYTES : 0;
    /* Through a pipe, the primal history is copied into the output instead of being linked. */
    const double copied = r->path && output->path ? 0 : history;
    const double records =
        (FILES - 1) * fmax(primal - history, 0) + findings_bytes(r) + series->steps * findings_per_step(r);
    const double whole = bytes + (double)series->steps * ENTRY_BYTES * 2 * NS_MOST_PEAK_DUALS * count_estimated(&r->c);
    const bool in_budget = r->c.history.max_size == 0 || primal + records + copied + whole <= r->c.history.max_size;
    const bool on_disk = records + copied + whole <= ns_output_room(output);
    *fits = r->c.flow.steady || (!series->kept && in_budget && on_disk);
    if (r->c.history.max_size > 0 && copied > 0 && primal + records + copied > r->c.history.max_size &&
        !r->c.flow.steady)
        ns_warn(
            log,
            "through a pipe the dual gets a copy of the primal's history, so the files may pass history.max_size; name "
            "the input, and the output with -o");
    if (!*fits && !series->kept && in_budget)
        ns_warn(log,
                "%s: the dual's history needs about %.0f MB, and the disk has %.0f MB free; only its estimate is kept",
                output->name, whole / 1e6, ns_output_room(output) / 1e6);
    return ns_output_reserve(output, copied + (*fits ? bytes : 0));
}
