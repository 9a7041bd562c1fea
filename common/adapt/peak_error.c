/* The duals of an extreme, and its error bar from theirs.
 *
 * If peak i lies the gap g_i below the computed extreme and has the bar E_i, the true extreme is at most E_0 below the
 * computed one, and at most the largest E_i - g_i above it. */
#include "ns/adapt/peaks.h"

#include "ns/flow/signal.h"
#include "ns/linalg/vector.h"

#include <math.h>

/* Peaks that share a dual get their mean error from it. One of them is taken to have at most this many times as much.
 */
static const double shared_margin = 2;

/* The error of a peak at an end of its crest is extrapolated from one side, which the dual's own error disturbs more.
 */
static const double one_sided_margin = 1.5;

/* The time levels of a peak's crest, which has at least one step. */
static ns_signal crest_of(const ns_series *s, int column, const ns_peak *peak)
{
    ns_signal crest = {s, column, 0, 0};
    while (crest.first + 1 < s->steps && s->time[crest.first + 1] <= peak->from)
        crest.first++;
    crest.last = crest.first + 1;
    while (crest.last < s->steps && s->time[crest.last] < peak->to)
        crest.last++;
    return crest;
}

/* A bell around the peak's time. It is tilted so that its centre of mass is there too, also where it is cut off. */
static void add_bell(const ns_signal *crest, double at, double share, ns_peak_weights *w)
{
    const double *time = w->time, centre = fmin(fmax(at, time[crest->first]), time[crest->last]);
    double moment[3] = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int n = crest->first + 1; n <= crest->last; n++) {
            const double offset = (time[n - 1] + time[n]) / 2 - centre;
            const double reach = fmax(centre - time[crest->first], time[crest->last] - centre);
            const double bell = (1 + cos(M_PI * offset / reach)) / 2;
            for (int i = 0; !pass && i < 3; i++)
                moment[i] += (time[n] - time[n - 1]) * bell * pow(offset, i);
            if (!pass)
                continue;
            const double tilt = crest->last - crest->first > 2 ? -moment[1] / moment[2] : 0;
            const double weight = share * bell * (1 + tilt * offset) / (moment[0] + tilt * moment[1]);
            w->weight[n - 1] += weight;
            w->signal[n - 1] += weight * ns_signal_mean(crest, n);
        }
}

ns_status ns_case_of_dual(ns_pool *pool, const ns_case *c, const ns_series *series, int quantity, const ns_peaks *peaks,
                          int dual, ns_case *view)
{
    *view = ns_case_of_quantity(c, quantity);
    if (!peaks->count)
        return NS_OK;
    ns_peak_weights *w;
    NS_NEW(pool, w, 1);
    *w = (ns_peak_weights){series->steps, series->time, .at = peaks->peak->time, .slope = peaks->peak->slope};
    NS_NEW(pool, w->weight, series->steps);
    NS_NEW(pool, w->signal, series->steps);
    const int end = ns_peaks_end(peaks, dual);
    int first = series->steps, last = 0;
    for (const ns_peak *peak = peaks->peak + dual; peak < peaks->peak + end; peak++) {
        const ns_signal crest = crest_of(series, quantity, peak);
        add_bell(&crest, peak->time, 1.0 / (end - dual), w);
        first = NS_MIN(first, crest.first);
        last = NS_MAX(last, crest.last);
    }
    /* The ends of a window are taken for jumps of the weight, which a bell has only where it is cut off. */
    const double cut_off = 0.2 * ns_vector_max(series->steps, w->weight);
    const double from = fabs(w->weight[first]) > cut_off ? series->time[first] : 0;
    const double to = series->time[fabs(w->weight[last - 1]) > cut_off ? last : NS_MIN(last + 2, series->steps)];
    NS_NEW(pool, view->term, view->term_count);
    for (int i = 0; i < view->term_count; i++) {
        view->term[i] = view->quantity->term[i];
        view->term[i].peak = w;
        view->term[i].from = from;
        view->term[i].to = to;
    }
    return NS_OK;
}

static double gap_of(const ns_peaks *peaks, int i)
{
    return fabs(peaks->peak[0].value - peaks->peak[i].value);
}

/* Makes the estimate from one dual hold for each of its peaks, and for the curve between the time levels. */
static void complete(const ns_series *series, const ns_peaks *peaks, int dual, double factor, ns_estimate *e)
{
    double doubt = 0;
    ns_estimate_scale_bounds(e, factor);
    for (int i = dual; i < ns_peaks_end(peaks, dual); i++) {
        const double own = fmax(peaks->peak[i].doubt - (gap_of(peaks, i) - gap_of(peaks, dual)), 0);
        const ns_signal crest = crest_of(series, 0, &peaks->peak[i]);
        /* Also the steps just before, which an extrapolation spans, and whose change of length roughens the curve. */
        const int first = NS_MAX(crest.first - 3, 0);
        for (double *step = e->step[NS_STEP_TIME] + first; step < e->step[NS_STEP_TIME] + crest.last; step++)
            *step += copysign(own / factor / (crest.last - first), *step);
        doubt = fmax(doubt, own);
    }
    e->total[NS_E_k] += doubt;
    e->total[NS_E_time] += doubt;
    e->total[NS_E] += doubt;
}

/* The signed parts are those of the peak that they make the extreme. Its gap counts as an error in time. */
static void choose_correction(double sign, const ns_peaks *peaks, ns_estimate *estimate)
{
    double *total = estimate->total;
    for (int dual = 1; dual < ns_peak_duals(peaks); dual++) {
        const double *rival = estimate[dual].total, gap = sign * gap_of(peaks, dual);
        if (ns_peaks_end(peaks, dual) > dual + 1 || !(sign * (rival[NS_eta] - gap) > sign * total[NS_eta]))
            continue;
        ns_vector_copy(NS_eta_c_con + 1 - NS_eta, rival + NS_eta, total + NS_eta);
        total[NS_eta] -= gap;
        total[NS_eta_k] -= gap;
        total[NS_corrected] -= gap;
    }
}

/* Lets a rival's errors steer the mesh and the steps, as `share` times themselves. */
static void add_rival(const ns_series *series, const ns_mesh *mesh, const ns_estimate *rival, double share,
                      ns_estimate *e)
{
    for (int cell = 0; cell < mesh->cell_count; cell++)
        e->indicator[cell] = fmax(e->indicator[cell], share * rival->indicator[cell]);
    for (int n = 0; n < series->steps; n++)
        if (share * fabs(rival->step[NS_STEP_TIME][n]) > fabs(e->step[NS_STEP_TIME][n]))
            e->step[NS_STEP_TIME][n] = share * rival->step[NS_STEP_TIME][n];
    ns_evidence_set(e->evidence, NS_EVIDENCE_caveats, ns_evidence_bits(rival->evidence, NS_EVIDENCE_caveats));
    ns_evidence_set(e->evidence, NS_EVIDENCE_doubts, ns_evidence_bits(rival->evidence, NS_EVIDENCE_doubts));
}

void ns_combine_peak_estimates(const ns_quantity *quantity, const ns_series *series, const ns_mesh *mesh,
                               const ns_peaks *peaks, ns_estimate *estimate)
{
    const int duals = ns_peak_duals(peaks);
    double factor[NS_MOST_PEAK_DUALS] = {0}, E = 0, largest = 0;
    int decisive = 0;
    for (int dual = 0; dual < duals; dual++) {
        factor[dual] = fmin(ns_peaks_end(peaks, dual) - dual, shared_margin);
        if (peaks->peak[dual].time <= peaks->peak[dual].from || peaks->peak[dual].time >= peaks->peak[dual].to)
            factor[dual] = fmax(factor[dual], one_sided_margin);
        complete(series, peaks, dual, factor[dual], &estimate[dual]);
        const double own = estimate[dual].total[NS_E];
        largest = fmax(largest, own);
        decisive = own - gap_of(peaks, dual) > E ? dual : decisive;
        E = fmax(E, own - gap_of(peaks, dual));
    }
    choose_correction(quantity->term->when == NS_WHEN_MAX ? 1 : -1, peaks, estimate);
    double space = estimate->total[NS_E_space], time = estimate->total[NS_E_time];
    for (int dual = 1; E > 0 && dual < duals; dual++) {
        const double share = E / (E + gap_of(peaks, dual)); /* since a rival may have that much more error */
        add_rival(series, mesh, &estimate[dual], share * factor[dual], estimate);
        ns_estimate_scale_bounds(&estimate[dual], share);
        space = fmax(space, estimate[dual].total[NS_E_space]);
        time = fmax(time, estimate[dual].total[NS_E_time]);
    }
    for (int i = 0; i < NS_TOTAL_COUNT; i++)
        estimate->total[i] = ns_total_is_bound(i) ? estimate[decisive].total[i] : estimate->total[i];
    estimate->total[NS_E_space] = space;
    estimate->total[NS_E_time] = time;
    estimate->evidence[NS_EVIDENCE_peak_error] = largest;
}
