#include "plot.h"

#include "ns/base/threads.h"

#include <math.h>
#include <stdlib.h>

/* Stands for zero in a logarithm or a colour range, and is still a normal float. */
static const double tiny = 1e-30;

/* On a logarithmic axis the magnitude is drawn, and a zero is left out. */
static double curve_at(const ns_graph *c, int curve, int point)
{
    const double y = c->curve[curve].y[(ptrdiff_t)point * c->curve[curve].stride];
    return !c->log_y ? y : y != 0 ? fabs(y) : NAN;
}

/* gnuplot's own ranges fail on data that are constant or absent. */
static void set_range(const char *axis, bool logarithmic, double low, double high, FILE *s)
{
    const double of_span = 0.05, of_size = 1e-9; /* the margin on a linear axis; the second is for constant data */
    const double log_margin = 1.6;               /* a factor */
    const double few_decades = 100;              /* a range below this ratio gets ticks at 2 and 5 too */
    if (low > high)
        low = high = 1;
    const double least_margin = high != 0 || low != 0 ? of_size * fabs(high) : 1;
    const double margin = axis[0] == 'x' && high > low ? 0 : fmax(of_span * (high - low), least_margin);
    if (!logarithmic) {
        fprintf(s, "set %srange [%.17g:%.17g]\n", axis, low - margin, high + margin);
        return;
    }
    fprintf(s, "set logscale %s; set %srange [%.17g:%.17g]\n", axis, axis, low / log_margin, high * log_margin);
    for (int power = (int)floor(log10(low)) - 1; high < few_decades * low && pow(10, power) < high; power++)
        fprintf(s, "set %stics add (%g, %g)\n", axis, 2 * pow(10, power), 5 * pow(10, power));
}

ns_status ns_plot_chart(const ns_graph *c, ns_page *page)
{
    enum { MOST_POINTS = 3000 };   /* a longer series is thinned */
    const double log_depth = 1e-8; /* a logarithmic axis ends at this share of the largest value */
    static const char *const colours[] = {"#1b4f9c", "#d9730d", "#1f8a5b", "#b0327a", "#6b6b6b", "#00a0b0"};
    FILE *s = NULL;
    NS_TRY(ns_page_begin_image(page, "svg+xml", &s));
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    fputs("$data << END\n", s);
    for (int i = 0; i < c->points; i += 1 + c->points / MOST_POINTS) {
        const double bar = c->bar ? c->bar[i] : 0;
        fprintf(s, "%.17g %.17g", c->x[i], bar);
        low[0] = fmin(low[0], c->x[i]);
        high[0] = fmax(high[0], c->x[i]);
        for (int k = 0; k < c->curve_count; k++) {
            fprintf(s, " %.17g", curve_at(c, k, i));
            low[1] = fmin(low[1], curve_at(c, k, i) - (k ? 0 : bar));
            high[1] = fmax(high[1], curve_at(c, k, i) + (k ? 0 : bar));
        }
        fputc('\n', s);
    }
    fprintf(s,
            "END\nset terminal svg size 560,340 font 'sans-serif,13' noenhanced\nset grid lc rgb '#dddddd' dt solid\n"
            "set border 3 lc rgb '#555555'; set tics nomirror; set key above; set xlabel '%s'\n",
            c->x_label);
    if (c->limit > 0) {
        low[1] = fmax(low[1], -c->limit);
        high[1] = fmin(high[1], c->limit);
    }
    set_range("x", c->log_x, low[0], high[0], s);
    set_range("y", c->log_y, c->log_y ? fmax(low[1], log_depth * high[1]) : low[1], high[1], s);
    fputs(c->log_y ? "set format y '%g'\nplot " : "set format y '%.10g'\nplot ", s);
    if (c->bar)
        fprintf(s, "$data using 1:3:2 with yerrorbars pt 0 lc rgb '%s' notitle, ", colours[0]);
    for (int k = 0; k < c->curve_count; k++)
        fprintf(s, "$data using 1:%d with %s lw 1.6 lc rgb '%s' title '%s', ", k + 3,
                c->marks ? "linespoints pt 7 ps 0.5" : "lines", colours[k % NS_COUNT(colours)],
                c->curve[k].title ? c->curve[k].title : "");
    fputs("NaN notitle\n", s);
    return ns_page_draw_image(page);
}

/* The value at pixel `at`, or NaN outside the mesh. For the mesh itself, it is 1 where the cell changes and 0
 * elsewhere. */
static float shade(const ns_canvas *c, const ns_snapshot *snapshot, const ns_field *field, ns_shading shading, int at)
{
    const int cell = c->cell[at], right = at % c->width + 1 < c->width ? c->cell[at + 1] : -1;
    if (shading == NS_SHADE_MESH) {
        const bool on_rim = at < c->width || at % c->width == 0 || at + c->width >= c->width * c->height;
        return (on_rim ? cell >= 0 : right != cell || c->cell[at + c->width] != cell) ? 1.0F : 0.0F;
    }
    if (cell < 0)
        return NAN;
    double value[3];
    ns_canvas_value(c, snapshot, field, at, value);
    const double size = field->components > 1 ? sqrt(ns_dot3(value, value)) : value[0];
    return (float)(shading == NS_SHADE_LOG ? log10(fmax(size, tiny)) : size);
}

typedef struct shader {
    const ns_canvas *canvas;
    const ns_snapshot *snapshot;
    const ns_field *field;
    ns_shading shading;
    float *pixel;
} shader;

enum { PIXEL_COST = 100 }; /* as in ns_over_parts */

static double shade_pixels(const void *context, int first, int end)
{
    const shader *s = context;
    for (int at = first; at < end; at++)
        s->pixel[at] = shade(s->canvas, s->snapshot, s->field, s->shading, at);
    return 0;
}

static int ascending(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* The colours span all but the outermost pixels, so that a spike at a corner does not take them all. */
static ns_status set_colours(const float *pixel, int count, ns_shading shading, FILE *s)
{
    enum { SAMPLE = 31 };                    /* one pixel in so many is sorted */
    enum { SIGNED_TAIL = 100, TAIL = 1000 }; /* one in so many of those is left out at each end */
    const double narrowest = 1e-6;           /* the colour range of a constant field, over its value */
    NS_SCOPED ns_pool scratch = {0};
    float *sorted;
    int n = 0;
    NS_NEW(&scratch, sorted, count / SAMPLE + 1);
    for (int at = 0; at < count; at += SAMPLE)
        if (isfinite(pixel[at]))
            sorted[n++] = pixel[at];
    qsort(sorted, (size_t)n, sizeof *sorted, ascending);
    const int trimmed = n / (shading == NS_SHADE_SIGN ? SIGNED_TAIL : TAIL);
    double low = shading == NS_SHADE_FROM_ZERO ? 0 : sorted[trimmed], high = sorted[NS_MAX(n - 1 - trimmed, 0)];
    if (shading == NS_SHADE_SIGN) {
        high = fmax(fabs(low), fabs(high));
        low = -high;
    }
    if (shading == NS_SHADE_MESH)
        fputs("unset colorbox; set cbrange [0:1]; set palette defined (0 'white', 1 '#1b2f4c')\n", s);
    else
        fprintf(s, "set cbrange [%.9g:%.9g]; set palette defined %s\n", low,
                fmax(high, low + fmax(narrowest * fabs(low), tiny)),
                shading == NS_SHADE_SIGN ? "(0 '#2166ac', 1 '#92c5de', 2 '#f3f3f3', 3 '#f4a582', 4 '#b2182b')"
                                         : "(0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')");
    return NS_OK;
}

/* The layers over a picture are further parts of its plot command, whose data follow in the same order. */
static void name_layers(const ns_canvas *c, const ns_strokes *strokes, FILE *s)
{
    if (c->shadow)
        fprintf(s, ", '-' binary array=(%d,%d) format='%%uchar%%uchar%%uchar%%uchar' with rgbalpha", c->width,
                c->height);
    if (strokes && strokes->count)
        fprintf(s, ", '-' binary record=%d format='%%float32%%float32' using 1:2 with lines lw 1.3 lc rgb '#30ffffff'",
                strokes->count);
    fputc('\n', s);
}

static void write_layers(const ns_canvas *c, const ns_strokes *strokes, FILE *s)
{
    for (int at = 0; c->shadow && at < c->width * c->height; at++)
        fwrite((const uint8_t[]){0, 0, 0, (uint8_t)(UINT8_MAX * fmaxf(c->shadow[at], 0))}, 4, 1, s);
    if (strokes && strokes->count)
        fwrite(strokes->x, sizeof *strokes->x, (size_t)strokes->count, s);
}

ns_status ns_plot_field(const ns_canvas *c, const ns_snapshot *snapshot, const ns_field *field, ns_shading shading,
                        const ns_strokes *strokes, ns_page *page)
{
    enum { LEGEND = 170, SHORTEST = 260, RIM = 14 }; /* pixels: beside the picture, its least height, above and below */
    const double bar_gap = 24, bar_width = 22;       /* of the colour bar, in pixels */
    NS_SCOPED ns_pool scratch = {0};
    const int count = c->width * c->height, width = c->width + LEGEND, height = NS_MAX(c->height, SHORTEST) + 2 * RIM;
    const int below = (height - c->height) / 2;
    float *pixel;
    NS_NEW(&scratch, pixel, count);
    ns_over_parts(count, PIXEL_COST, shade_pixels, &(shader){c, snapshot, field, shading, pixel});
    FILE *s = NULL;
    NS_TRY(ns_page_begin_image(page, "png", &s));
    fprintf(s,
            "set terminal pngcairo size %d,%d font 'sans,16' noenhanced\nunset border; unset xtics; unset ytics; unset "
            "key\n"
            "set margins at screen 0, at screen %.9f, at screen %.9f, at screen %.9f\nset xrange [-0.5:%d.5]; set "
            "yrange [-0.5:%d.5]\n"
            "set colorbox user origin screen %.9f,%.9f size screen %.9f,%.9f noborder; set format cb '%%.3g'\n",
            width, height, (double)c->width / width, (double)below / height, (double)(below + c->height) / height,
            c->width - 1, c->height - 1, (c->width + bar_gap) / width, (double)RIM / height, bar_width / width,
            1 - 2.0 * RIM / height);
    NS_TRY(set_colours(pixel, count, shading, s));
    fprintf(s, "plot '-' binary array=(%d,%d) format='%%float32' with image", c->width, c->height);
    name_layers(c, strokes, s);
    fwrite(pixel, sizeof *pixel, (size_t)count, s);
    write_layers(c, strokes, s);
    return ns_page_draw_image(page);
}
