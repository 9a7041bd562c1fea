#include "ns/sweep.h"

#include "ns/lanes.h"

#include <omp.h>
#include <string.h>

typedef float ns_floats __attribute__((vector_size(NS_LANES * sizeof(float))));

enum { SMALLEST_TASK = 1000, BRANCHES = 12, CACHE_LINE = 64, PREFETCH_BYTES = 4096 };
enum { CHAINS = 4 }; /* independent sums in a sweep; a strip's columns are padded to a multiple */

/* Rows or strips [first, end). A task depends only on deeper ones going forward, on shallower ones going back. */
typedef struct ns_sweep_task {
    int first, end, depth;
} task;

/* reach[i]: the first row of the shortest closed range of rows that ends with i. Fill never leaves the profile. */
static ns_status find_reach(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order, int **out)
{
    int *reach, *position;
    NS_NEW(pool, reach, a->rows);
    NS_NEW(pool, position, a->rows);
    for (int i = 0; i < a->rows; i++)
        reach[i] = i, position[column_order[i]] = i;
    for (int i = 0; i < a->rows; i++)
        for (int64_t e = a->start[row_order[i]]; e < a->start[row_order[i] + 1]; e++) {
            const int j = position[a->column[e]], later = NS_MAX(i, j);
            reach[later] = NS_MIN(reach[later], i + j - later);
        }
    for (int i = 0; i < a->rows; i++) {
        int first = i;
        while (first > reach[i])
            first = reach[first - 1];
        reach[i] = first;
    }
    *out = reach;
    return NS_OK;
}

/* Cuts a range into independent parts [first, middle) and [middle, tail), and a tail that depends on both. */
static bool dissect(const int *reach, const task *range, int *middle, int *tail)
{
    const int least = (range->end - range->first) / 8;
    for (*tail = range->end; *tail > range->first + 4 * least; --*tail) {
        *middle = reach[*tail - 1];
        while (*middle > range->first && *tail - *middle < least)
            *middle = reach[*middle - 1];
        if (*middle - range->first >= least)
            return true;
    }
    return false;
}

ns_status ns_schedule_create(ns_pool *pool, const ns_matrix *a, const int *row_order, const int *column_order,
                             ns_schedule *schedule)
{
    NS_SCOPED ns_pool scratch = {0};
    int *reach = NULL;
    NS_TRY(find_reach(&scratch, a, row_order, column_order, &reach));
    ns_schedule s = {.rows = a->rows, .task_count = 1};
    NS_NEW(pool, s.task, 1);
    s.task[0] = (task){0, a->rows, 0};
    for (int t = 0; t < s.task_count; t++) {
        const task range = s.task[t];
        int middle, tail;
        if (range.end - range.first < NS_MAX(2 * SMALLEST_TASK, a->rows / BRANCHES) ||
            !dissect(reach, &range, &middle, &tail))
            continue;
        NS_GROW(pool, s.task, s.task_count + 2);
        s.task[t].first = tail;
        s.task[s.task_count++] = (task){range.first, middle, range.depth + 1};
        s.task[s.task_count++] = (task){middle, tail, range.depth + 1};
    }
    /* Each task starts a new strip. */
    NS_NEW(pool, s.place, a->rows + 1);
    for (int t = 0; t < s.task_count; t++)
        s.place[s.task[t].first] = 1;
    int next = 0;
    for (int i = 0; i < a->rows; i++) {
        if (s.place[i])
            next += (NS_LANES - next % NS_LANES) % NS_LANES;
        s.place[i] = next++;
    }
    s.strips = (next + NS_LANES - 1) / NS_LANES;
    for (task *t = s.task; t < s.task + s.task_count; t++)
        *t = t->first == t->end ? (task){0, 0, t->depth}
                                : (task){s.place[t->first] / NS_LANES, s.place[t->end - 1] / NS_LANES + 1, t->depth};
    *schedule = s;
    return NS_OK;
}

/* Strips are stored in the order in which a sweep meets them. */
NS_INLINE int slot_of(const ns_schedule *s, const ns_triangle *t, int strip)
{
    return t->upper ? s->strips - 1 - strip : strip;
}

NS_INLINE ns_lanes load(const ns_triangle *t, const bool single, int64_t e)
{
    return single ? __builtin_convertvector(((const ns_floats *)t->value)[e], ns_lanes)
                  : ((const ns_lanes *)t->value)[e];
}

typedef struct packer {
    const ns_schedule *schedule;
    const ns_triangle_source *source;
    ns_triangle *triangle;
    int *count;      /* [strips] columns found outside each diagonal block */
    int *seen;       /* by rows: for each column, the last strip that had it; by columns: the reverse */
    int *position;   /* by rows: where that strip keeps the column */
    ns_lanes *block; /* [strips * NS_LANES] the columns of the diagonal blocks */
} packer;

/* Counts each strip's columns or, once there is room, stores them after the NS_LANES of its diagonal block. */
NS_INLINE void scatter_entries(packer *p, const bool by_rows, const bool store)
{
    const ns_schedule *s = p->schedule;
    const ns_triangle_source *source = p->source;
    ns_triangle *t = p->triangle;
    for (int turn = 0; turn < s->rows; turn++) {
        const int outer = t->upper ? s->rows - 1 - turn : turn;
        for (int64_t e = source->start[outer]; e < source->start[outer + 1]; e++) {
            const int row = s->place[by_rows ? outer : source->index[e]];
            const int column = s->place[by_rows ? source->index[e] : outer];
            const int strip = row / NS_LANES, lane = row % NS_LANES;
            if (column / NS_LANES == strip) {
                p->block[column][lane] = source->value[e];
                continue;
            }
            if (source->value[e] == 0)
                continue;
            const int key = by_rows ? column : strip, mark = 1 + (by_rows ? strip : column);
            if (p->seen[key] != mark)
                p->seen[key] = mark, p->position[key] = p->count[strip]++;
            if (!store)
                continue;
            const int64_t at = t->start[slot_of(s, t, strip)] + NS_LANES + p->position[key];
            t->column[at] = column;
            if (t->single)
                ((float *)t->value)[at * NS_LANES + lane] = (float)source->value[e];
            else
                ((double *)t->value)[at * NS_LANES + lane] = source->value[e];
        }
    }
}

static void scatter(packer *p, bool store)
{
    memset(p->count, 0, (size_t)p->schedule->strips * sizeof *p->count);
    memset(p->seen, 0, (size_t)p->schedule->strips * NS_LANES * sizeof *p->seen);
    if (p->source->by_rows)
        store ? scatter_entries(p, true, true) : scatter_entries(p, true, false);
    else
        store ? scatter_entries(p, false, true) : scatter_entries(p, false, false);
}

/* Inverts a strip's diagonal block D, stores that, and turns every other column v into -inv(D) v. */
NS_CLONED static void fold_strip(const packer *p, int strip)
{
    ns_triangle *t = p->triangle;
    const ns_lanes *block = p->block + strip * NS_LANES;
    ns_lanes inverse[NS_LANES];
    for (int turn = 0; turn < NS_LANES; turn++) {
        const int j = t->upper ? turn : NS_LANES - 1 - turn;
        ns_lanes column = {0};
        column[j] = 1;
        for (int i = t->upper ? 0 : j + 1; i < (t->upper ? j : NS_LANES); i++)
            column -= inverse[i] * block[j][i];
        inverse[j] = block[j][j] != 0 ? column / block[j][j] : (ns_lanes){0}; /* padding has no diagonal */
    }
    const int64_t first = t->start[slot_of(p->schedule, t, strip)], end = t->start[slot_of(p->schedule, t, strip) + 1];
    for (int64_t e = first; e < end; e++) {
        ns_lanes folded = {0};
        if (e < first + NS_LANES) {
            t->column[e] = strip * NS_LANES + (int)(e - first);
            folded = inverse[e - first];
        } else {
            const ns_lanes v = load(t, t->single, e);
            if (e >= first + NS_LANES + p->count[strip])
                t->column[e] = strip * NS_LANES;
            for (int j = 0; j < NS_LANES; j++)
                folded -= inverse[j] * v[j];
        }
        if (t->single)
            ((ns_floats *)t->value)[e] = __builtin_convertvector(folded, ns_floats);
        else
            ((ns_lanes *)t->value)[e] = folded;
    }
}

ns_status ns_triangle_pack(ns_pool *pool, const ns_schedule *schedule, const ns_triangle_source *source, bool single,
                           ns_triangle *triangle)
{
    NS_SCOPED ns_pool scratch = {0};
    const int strips = schedule->strips;
    packer p = {.schedule = schedule, .source = source, .triangle = triangle};
    *triangle = (ns_triangle){.upper = source->upper, .single = single};
    NS_NEW(&scratch, p.count, strips);
    NS_NEW(&scratch, p.seen, strips * NS_LANES);
    NS_NEW(&scratch, p.position, strips * NS_LANES);
    NS_NEW(&scratch, p.block, strips * NS_LANES);
    scatter(&p, false);
    NS_NEW(pool, triangle->start, strips + 1);
    for (int slot = 0; slot < strips; slot++)
        triangle->start[slot + 1] = triangle->start[slot] + NS_LANES +
                                    (p.count[slot_of(schedule, triangle, slot)] + CHAINS - 1) / CHAINS * CHAINS;
    NS_NEW(pool, triangle->column, triangle->start[strips]);
    triangle->value = ns_pool_allocate(pool, triangle->start[strips] + PREFETCH_BYTES / (int)sizeof(ns_floats),
                                       single ? sizeof(ns_floats) : sizeof(ns_lanes));
    if (!triangle->value)
        return ns_out_of_memory();
    scatter(&p, true);
#pragma omp parallel for schedule(dynamic, 64) if (schedule->task_count > 1)
    for (int strip = 0; strip < strips; strip++)
        fold_strip(&p, strip);
    return NS_OK;
}

NS_INLINE void sweep_strips(const ns_schedule *s, const ns_triangle *t, const task *range, const bool single,
                            const int vectors, double *x)
{
    const int entry_bytes = single ? sizeof(ns_floats) : sizeof(ns_lanes);
    const ptrdiff_t stride = (ptrdiff_t)s->strips * NS_LANES;
    for (int turn = range->first; turn < range->end; turn++) {
        const int strip = t->upper ? range->first + range->end - 1 - turn : turn, slot = slot_of(s, t, strip);
        ns_lanes sum[3][CHAINS];
        for (int v = 0; v < vectors; v++)
            for (int k = 0; k < CHAINS; k++)
                sum[v][k] = (ns_lanes){0};
        for (int64_t e = t->start[slot]; e < t->start[slot + 1]; e += CHAINS) {
            const char *ahead = (const char *)t->value + e * entry_bytes + PREFETCH_BYTES;
            for (int line = 0; line < CHAINS * entry_bytes; line += CACHE_LINE)
                __builtin_prefetch(ahead + line);
            for (int k = 0; k < CHAINS; k++)
                for (int v = 0; v < vectors; v++)
                    sum[v][k] += load(t, single, e + k) * x[v * stride + t->column[e + k]];
        }
        for (int v = 0; v < vectors; v++)
            ((ns_lanes *)(x + v * stride))[strip] = (sum[v][0] + sum[v][1]) + (sum[v][2] + sum[v][3]);
    }
}

NS_CLONED static void sweep(const ns_schedule *s, const ns_triangle *t, const task *range, int vectors, double *x)
{
    if (vectors == 1)
        t->single ? sweep_strips(s, t, range, true, 1, x) : sweep_strips(s, t, range, false, 1, x);
    else if (vectors == 2)
        t->single ? sweep_strips(s, t, range, true, 2, x) : sweep_strips(s, t, range, false, 2, x);
    else
        t->single ? sweep_strips(s, t, range, true, 3, x) : sweep_strips(s, t, range, false, 3, x);
}

void ns_triangle_solve(const ns_schedule *schedule, const ns_triangle *triangle, int vectors, double *x)
{
    const int count = schedule->task_count;
    if (count == 1 || omp_get_max_threads() == 1) { /* any order of the strips gives the same sums */
        sweep(schedule, triangle, &(task){0, schedule->strips, 0}, vectors, x);
        return;
    }
#pragma omp parallel
    for (int first = 0, end = 0; first < count; first = end) {
        const int origin = triangle->upper ? 0 : count - 1, direction = triangle->upper ? 1 : -1;
        const task *tasks = schedule->task + origin;
        while (end < count && tasks[direction * end].depth == tasks[direction * first].depth)
            end++;
#pragma omp for schedule(dynamic)
        for (int t = first; t < end; t++)
            sweep(schedule, triangle, &tasks[direction * t], vectors, x);
    }
}
