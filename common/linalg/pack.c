/* Two passes over the parts count each strip's columns and then store them; a third multiplies in the inverses of the
 * diagonal blocks. */
#include "pack.h"

#include "ns/base/threads.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Where mass dominates, a factor's entries decay fast with distance. In single precision a line may drop as much in all
 * as rounding 1 to a float loses, in entries of at most an eighth of that. */
static const double drop_per_line = FLT_EPSILON / 2;
static const double drop_tolerance = FLT_EPSILON / 16;

/* Folding a stored column takes NS_LANES vector operations; this is its cost in the units of ns_over_parts. */
enum { FOLD_COST = 4 * NS_LANES };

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
    const double negligible = to.single ? drop_tolerance : 0;
    for (int line = 0; line < from->lines; line++) {
        double allowance = to.single ? drop_per_line : 0;
        for (int64_t e = from->start[line], end = from->start[line + 1]; e < end; e++) {
            if (from->index[e] >= to.own)
                continue;
            double size = fabs(from->value[e]);
            if (size <= negligible) { /* then take its size without the equilibration, at the worst */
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
        to.start[line + 1] = count;
    }
    return NS_OK;
}

/* Tells whether a strip has a column already. Going by rows, there is one for each column, and it remembers the last
 * strip that had that column. Going by columns, there is one for each strip, and it remembers the last column. */
typedef struct marker {
    int last;   /* that strip or column plus one, so that 0 is none */
    int offset; /* of the column among the strip's others */
} marker;

typedef struct packer {
    const ns_schedule *schedule;
    const ns_triangle_source *source;
    ns_triangle *triangle;            /* its `value` is NULL during the pass that counts */
    int *count;                       /* [strips] columns found outside each diagonal block */
    ns_lanes *block;                  /* [strips * NS_LANES] the columns of the diagonal blocks */
    marker *markers[NS_MAX_BRANCHES]; /* work for each part's thread */
} packer;

/* Counts the columns that one line gives each strip or, once there is room, stores them after the NS_LANES of its
 * diagonal block. `position` is the line's in the elimination order. */
NS_INLINE void scatter_line(const packer *p, const ns_triangle_part *part, int line, int position, marker *markers,
                            const bool by_rows, const bool store)
{
    const ns_schedule *s = p->schedule;
    const ns_triangle *t = p->triangle;
    const int outer = s->place[position], origin = s->place[part->first];
    for (int64_t e = part->start[line]; e < part->start[line + 1]; e++) {
        const int inner = s->place[part->first + part->index[e]];
        const int row = by_rows ? outer : inner, column = by_rows ? inner : outer;
        const int strip = row / NS_LANES, lane = row % NS_LANES;
        if (column / NS_LANES == strip) {
            p->block[column][lane] = value_at(part->value, t->single, e);
            continue;
        }
        marker *mark = markers + (by_rows ? column - origin : strip - origin / NS_LANES);
        const int current = 1 + (by_rows ? strip : column);
        if (mark->last != current)
            *mark = (marker){current, p->count[strip]++};
        if (!store)
            continue;
        const int64_t at = t->start[ns_strip_slot(s, t, strip)] + NS_LANES + mark->offset;
        t->column[at] = column;
        set_value(t->value, t->single, at * NS_LANES + lane, value_at(part->value, t->single, e));
    }
}

/* The places that a part's own rows take, with the padding between its branches. */
static int span(const ns_schedule *s, const ns_triangle_part *part)
{
    return part->own ? s->place[part->first + part->own - 1] + 1 - s->place[part->first] : 0;
}

/* Scatters what `part` has of the rows that `owner` owns. The flags of scatter_line are constants in each call, so that
 * its loop has no tests of them. */
static void scatter_part(const packer *p, const ns_triangle_part *part, const ns_triangle_part *owner, marker *markers)
{
    const bool store = p->triangle->value, by_rows = p->source->by_rows;
    const int first = part == owner ? 0 : part->own;
    memset(markers, 0, (size_t)span(p->schedule, part) * sizeof *markers);
    for (int i = first; i < part->lines; i++) {
        const int line = p->source->upper ? first + part->lines - 1 - i : i;
        const int position = line < part->own ? part->first + line : part->border[line - part->own];
        if (!by_rows)
            store ? scatter_line(p, part, line, position, markers, false, true)
                  : scatter_line(p, part, line, position, markers, false, false);
        else if (position >= owner->first && position < owner->first + owner->own)
            store ? scatter_line(p, part, line, position, markers, true, true)
                  : scatter_line(p, part, line, position, markers, true, false);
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
    /* By rows, an earlier part's border holds entries of these rows too. */
    for (const ns_triangle_part *part = p->source->part; part < p->source->part + p->source->count; part++)
        if (part == owner || (p->source->by_rows && part->first < owner->first))
            scatter_part(p, part, owner, p->markers[index]);
}

/* Inverts a strip's diagonal block D, stores that, and turns every other column v into -inv(D) v. */
NS_CLONED static void fold_strip(const packer *p, int strip)
{
    ns_triangle *t = p->triangle;
    const ns_lanes *block = p->block + strip * NS_LANES;
    ns_lanes inverse[NS_LANES];
    /* Column j of inv(D) D = I gives column j of inv(D) from those on one side of it. */
    for (int k = 0; k < NS_LANES; k++) {
        const int j = t->upper ? k : NS_LANES - 1 - k;
        ns_lanes column = {0};
        column[j] = 1;
        for (int i = t->upper ? 0 : j + 1; i < (t->upper ? j : NS_LANES); i++)
            column -= inverse[i] * block[j][i];
        inverse[j] = block[j][j] != 0 ? column / block[j][j] : (ns_lanes){0}; /* padding has no diagonal */
    }
    const int slot = ns_strip_slot(p->schedule, t, strip);
    const int64_t first = t->start[slot], end = t->start[slot + 1];
    for (int64_t e = first; e < end; e++) {
        ns_lanes folded = {0};
        if (e < first + NS_LANES) {
            t->column[e] = strip * NS_LANES + (int)(e - first);
            folded = inverse[e - first];
        } else {
            const ns_lanes v = ns_strip_load(t, t->single, e);
            if (e >= first + NS_LANES + p->count[strip]) /* zeros that pad the strip still need a column to read */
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

static void scatter_all_rows(const packer *p)
{
    ns_in_rounds(1, (const int[]){0, p->source->count}, scatter_rows, p);
}

/* Makes room for each strip's diagonal block and the columns that were counted, and for a sweep's look ahead. */
static ns_status allocate_strips(ns_pool *pool, const packer *p)
{
    ns_triangle *t = p->triangle;
    const int strips = p->schedule->strips;
    for (int slot = 0; slot < strips; slot++) {
        const int count = p->count[ns_strip_slot(p->schedule, t, slot)];
        const int padded = (count + NS_CHAINS - 1) / NS_CHAINS * NS_CHAINS;
        t->start[slot + 1] = t->start[slot] + NS_LANES + padded;
    }
    t->column = ns_pool_reserve(pool, t->start[strips], sizeof *t->column);
    t->value = ns_pool_reserve(pool, t->start[strips] + NS_PREFETCH_BYTES / (int)sizeof(ns_floats),
                               t->single ? sizeof(ns_floats) : sizeof(ns_lanes));
    return t->column && t->value ? NS_OK : ns_out_of_memory();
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
        NS_NEW(&scratch, p.markers[i], widest);
    NS_NEW(&scratch, p.block, strips * NS_LANES);
    NS_NEW(pool, triangle->start, strips + 1);
    scatter_all_rows(&p);
    NS_TRY(allocate_strips(pool, &p));
    scatter_all_rows(&p);
    const int mean_columns = (int)(triangle->start[strips] / NS_MAX(strips, 1));
    ns_over_parts(strips, FOLD_COST * mean_columns, fold_strips, &p);
    return NS_OK;
}
