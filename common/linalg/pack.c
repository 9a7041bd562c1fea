/* From the libraries' compressed triangles to strips. */
#include "strips.h"

#include "ns/threads.h"

#include <float.h>
#include <math.h>
#include <string.h>

NS_INLINE double value_at(const void *values, bool single, int64_t e)
{
    return single ? ((const float *)values)[e] : ((const double *)values)[e];
}

NS_INLINE void set_value(void *values, bool single, int64_t e, double value)
{
    if (single)
        ((float *)values)[e] = (float)value;
    else
        ((double *)values)[e] = value;
}

ns_status ns_triangle_part_fill(ns_pool *pool, const ns_long_matrix *from, const double *scale, ns_triangle_part *part)
{
    part->lines = from->lines;
    NS_NEW(pool, part->start, from->lines + 1);
    NS_NEW(pool, part->index, from->start[from->lines]);
    part->value = ns_pool_allocate(pool, from->start[from->lines], part->single ? sizeof(float) : sizeof(double));
    if (!part->value)
        return ns_out_of_memory();
    const ns_triangle_part to = *part;
    int64_t count = 0;
    for (int line = 0; line < from->lines; to.start[++line] = count) {
        /* Where mass dominates, entries decay fast with distance. A line may lose as much as rounding 1 to a float
         * does. */
        const double negligible = to.single ? FLT_EPSILON / 16 : 0;
        double allowance = 8 * negligible;
        for (int64_t e = from->start[line], end = from->start[line + 1]; e < end; e++) {
            if (from->index[e] >= to.own)
                continue;
            double size = fabs(from->value[e]);
            if (size <= negligible) {
                const double ratio = scale[line] / scale[from->index[e]];
                size *= ratio > 1 ? ratio : 1 / ratio;
            }
            if (size <= negligible && size <= allowance && from->index[e] != line) {
                allowance -= size;
                continue;
            }
            to.index[count] = (int)from->index[e];
            set_value(to.value, to.single, count++, from->value[e]);
        }
    }
    return NS_OK;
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

/* Counts the columns that a part's lines [first, end) give each strip or, once there is room, stores them after the
 * NS_LANES of its diagonal block. */
NS_INLINE void scatter_entries(const packer *p, const ns_triangle_part *part, int first, int end, const bool by_rows,
                               const bool store)
{
    const ns_schedule *s = p->schedule;
    ns_triangle *t = p->triangle;
    for (int turn = first; turn < end; turn++) {
        const int line = t->upper ? first + end - 1 - turn : turn;
        const int outer = s->place[line < part->own ? part->first + line : part->border[line - part->own]];
        for (int64_t e = part->start[line]; e < part->start[line + 1]; e++) {
            const int inner = s->place[part->first + part->index[e]];
            const int row = by_rows ? outer : inner, column = by_rows ? inner : outer;
            const int strip = row / NS_LANES, lane = row % NS_LANES;
            if (column / NS_LANES == strip) {
                p->block[column][lane] = value_at(part->value, t->single, e);
                continue;
            }
            const int key = by_rows ? column : strip, mark = 1 + (by_rows ? strip : column);
            if (p->seen[key] != mark)
                p->seen[key] = mark, p->position[key] = p->count[strip]++;
            if (!store)
                continue;
            const int64_t at = t->start[ns_strip_slot(s, t, strip)] + NS_LANES + p->position[key];
            t->column[at] = column;
            set_value(t->value, t->single, at * NS_LANES + lane, value_at(part->value, t->single, e));
        }
    }
}

static void scatter_lines(const packer *p, const ns_triangle_part *part, int first, int end)
{
    const bool store = p->triangle->value;
    if (p->source->by_rows)
        store ? scatter_entries(p, part, first, end, true, true) : scatter_entries(p, part, first, end, true, false);
    else
        store ? scatter_entries(p, part, first, end, false, true) : scatter_entries(p, part, first, end, false, false);
}

static void scatter_own_rows(const void *context, int i)
{
    const packer *p = context;
    const ns_triangle_part *part = &p->source->part[i];
    scatter_lines(p, part, 0, p->source->by_rows ? part->own : part->lines);
}

static void scatter(const packer *p)
{
    const ns_triangle_source *source = p->source;
    memset(p->count, 0, (size_t)p->schedule->strips * sizeof *p->count);
    memset(p->seen, 0, (size_t)p->schedule->strips * NS_LANES * sizeof *p->seen);
    ns_in_rounds(1, (const int[]){0, source->count}, scatter_own_rows, p);
    for (const ns_triangle_part *part = source->part; source->by_rows && part < source->part + source->count; part++)
        scatter_lines(p, part, part->own, part->lines); /* these rows are shared with other parts */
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
    const int64_t first = t->start[ns_strip_slot(p->schedule, t, strip)],
                  end = t->start[ns_strip_slot(p->schedule, t, strip) + 1];
    for (int64_t e = first; e < end; e++) {
        ns_lanes folded = {0};
        if (e < first + NS_LANES) {
            t->column[e] = strip * NS_LANES + (int)(e - first);
            folded = inverse[e - first];
        } else {
            const ns_lanes v = ns_strip_load(t, t->single, e);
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

static double fold_strips(const void *context, int first, int end)
{
    for (int strip = first; strip < end; strip++)
        fold_strip(context, strip);
    return 0;
}

ns_status ns_triangle_pack(ns_pool *pool, const ns_schedule *schedule, const ns_triangle_source *source,
                           ns_triangle *triangle)
{
    NS_SCOPED ns_pool scratch = {0};
    const int strips = schedule->strips;
    const bool single = source->part[0].single;
    packer p = {.schedule = schedule, .source = source, .triangle = triangle};
    *triangle = (ns_triangle){.upper = source->upper, .single = single};
    NS_NEW(&scratch, p.count, strips);
    NS_NEW(&scratch, p.seen, strips * NS_LANES);
    NS_NEW(&scratch, p.position, strips * NS_LANES);
    NS_NEW(&scratch, p.block, strips * NS_LANES);
    scatter(&p);
    NS_NEW(pool, triangle->start, strips + 1);
    for (int slot = 0; slot < strips; slot++)
        triangle->start[slot + 1] =
            triangle->start[slot] + NS_LANES +
            (p.count[ns_strip_slot(schedule, triangle, slot)] + NS_CHAINS - 1) / NS_CHAINS * NS_CHAINS;
    NS_NEW(pool, triangle->column, triangle->start[strips]);
    triangle->value = ns_pool_allocate(pool, triangle->start[strips] + NS_PREFETCH_BYTES / (int)sizeof(ns_floats),
                                       single ? sizeof(ns_floats) : sizeof(ns_lanes));
    if (!triangle->value)
        return ns_out_of_memory();
    scatter(&p);
    ns_over_parts(strips, 4 * NS_LANES * (int)(triangle->start[strips] / NS_MAX(strips, 1)), fold_strips, &p);
    return NS_OK;
}
