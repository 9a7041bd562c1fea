/* From the libraries' compressed triangles to strips. */
#include "strips.h"

#include "ns/base/threads.h"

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
    part->index = ns_pool_reserve(pool, from->start[from->lines], sizeof *part->index);
    part->value = ns_pool_reserve(pool, from->start[from->lines], part->single ? sizeof(float) : sizeof(double));
    if (!part->index || !part->value)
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
    int *count;                              /* [strips] columns found outside each diagonal block */
    ns_lanes *block;                         /* [strips * NS_LANES] the columns of the diagonal blocks */
    struct sighting *seen[NS_MOST_BRANCHES]; /* work for each part's thread */
} packer;

/* By rows: the last strip that had a column, plus one, and where it keeps it. By columns: the reverse. */
typedef struct sighting {
    int mark, position;
} sighting;

/* Counts the columns that one line gives each strip or, once there is room, stores them after the NS_LANES of its
 * diagonal block. */
NS_INLINE void scatter_line(const packer *p, const ns_triangle_part *part, int line, int turn, sighting *seen,
                            const bool by_rows, const bool store)
{
    const ns_schedule *s = p->schedule;
    const ns_triangle *t = p->triangle;
    const int outer = s->place[turn], origin = s->place[part->first];
    for (int64_t e = part->start[line]; e < part->start[line + 1]; e++) {
        const int inner = s->place[part->first + part->index[e]];
        const int row = by_rows ? outer : inner, column = by_rows ? inner : outer;
        const int strip = row / NS_LANES, lane = row % NS_LANES;
        if (column / NS_LANES == strip) {
            p->block[column][lane] = value_at(part->value, t->single, e);
            continue;
        }
        sighting *last = seen + (by_rows ? column - origin : strip - origin / NS_LANES);
        const int mark = 1 + (by_rows ? strip : column);
        if (last->mark != mark)
            *last = (sighting){mark, p->count[strip]++};
        if (!store)
            continue;
        const int64_t at = t->start[ns_strip_slot(s, t, strip)] + NS_LANES + last->position;
        t->column[at] = column;
        set_value(t->value, t->single, at * NS_LANES + lane, value_at(part->value, t->single, e));
    }
}

/* The places that a part's own rows take, with the padding between its branches. */
static int span(const ns_schedule *s, const ns_triangle_part *part)
{
    return part->own ? s->place[part->first + part->own - 1] + 1 - s->place[part->first] : 0;
}

/* Scatters what `part` has of the rows that `owner` owns. */
static void scatter_part(const packer *p, const ns_triangle_part *part, const ns_triangle_part *owner, sighting *seen)
{
    const bool store = p->triangle->value, by_rows = p->source->by_rows;
    const int first = part == owner ? 0 : part->own;
    memset(seen, 0, (size_t)span(p->schedule, part) * sizeof *seen);
    for (int i = first; i < part->lines; i++) {
        const int line = p->source->upper ? first + part->lines - 1 - i : i;
        const int turn = line < part->own ? part->first + line : part->border[line - part->own];
        if (!by_rows)
            store ? scatter_line(p, part, line, turn, seen, false, true)
                  : scatter_line(p, part, line, turn, seen, false, false);
        else if (turn >= owner->first && turn < owner->first + owner->own)
            store ? scatter_line(p, part, line, turn, seen, true, true)
                  : scatter_line(p, part, line, turn, seen, true, false);
    }
}

/* One pass over the strips of a part's own rows, which no other thread touches. */
static void scatter_rows(const void *context, int index)
{
    const packer *p = context;
    const ns_schedule *s = p->schedule;
    const ns_triangle *t = p->triangle;
    const ns_triangle_part *owner = &p->source->part[index];
    if (!owner->own)
        return;
    const size_t entry_bytes = t->single ? sizeof(ns_floats) : sizeof(ns_lanes);
    for (int strip = s->place[owner->first] / NS_LANES; strip <= s->place[owner->first + owner->own - 1] / NS_LANES;
         strip++) {
        const int64_t *start = t->start + ns_strip_slot(s, t, strip);
        if (t->value)
            memset((char *)t->value + (size_t)start[0] * entry_bytes, 0, (size_t)(start[1] - start[0]) * entry_bytes);
        p->count[strip] = 0;
    }
    for (const ns_triangle_part *part = p->source->part; part < p->source->part + p->source->count; part++)
        if (part == owner || (p->source->by_rows && part->first < owner->first))
            scatter_part(p, part, owner, p->seen[index]);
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
    int widest = 0;
    for (int i = 0; i < source->count; i++)
        widest = NS_MAX(widest, span(schedule, &source->part[i]));
    for (int i = 0; i < source->count; i++)
        NS_NEW(&scratch, p.seen[i], widest);
    NS_NEW(&scratch, p.block, strips * NS_LANES);
    NS_NEW(pool, triangle->start, strips + 1);
    ns_in_rounds(1, (const int[]){0, source->count}, scatter_rows, &p);
    for (int slot = 0; slot < strips; slot++)
        triangle->start[slot + 1] =
            triangle->start[slot] + NS_LANES +
            (p.count[ns_strip_slot(schedule, triangle, slot)] + NS_CHAINS - 1) / NS_CHAINS * NS_CHAINS;
    triangle->column = ns_pool_reserve(pool, triangle->start[strips], sizeof *triangle->column);
    triangle->value = ns_pool_reserve(pool, triangle->start[strips] + NS_PREFETCH_BYTES / (int)sizeof(ns_floats),
                                      single ? sizeof(ns_floats) : sizeof(ns_lanes));
    if (!triangle->column || !triangle->value)
        return ns_out_of_memory();
    ns_in_rounds(1, (const int[]){0, source->count}, scatter_rows, &p);
    ns_over_parts(strips, 4 * NS_LANES * (int)(triangle->start[strips] / NS_MAX(strips, 1)), fold_strips, &p);
    return NS_OK;
}
