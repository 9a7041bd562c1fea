#include "ns/flow/stepper.h"

#include <float.h>
#include <math.h>

enum {
    RUNGS = 3,  /* for each doubling */
    DWELL = 25, /* steps on a rung before it is left for one less than twice as long */
};

/* A smooth variation of the data by less than this share of their size does not shorten the steps by itself. The
 * estimate counts it, and asks for shorter ones if the goal needs them. */
static const double minor_variation = 1e-2;

/* As shares of the run. A step below the first is taken for a blow-up, so the plans for a sudden start, which shorten
 * it on every level, stop at the second. */
static const double blown_up = 1e-10, shortest_wanted = 2e-10;

/* Two times or lengths that differ by less than these shares of a step are the same, but for rounding: in a plan that
 * has been through sums and powers, and in the steps themselves. */
static const double plan_rounding = 1e-6, step_rounding = 1e-7;

/* A step is at most this many times the one before. Variable-step BDF2 is stable up to 1 + sqrt(2). */
static const double most_growth = 2;

/* The paper's rule has no floor. A step is kept above these shares of the first, on the first level and on later ones,
 * and on the first level, where nothing is known of the error, also below this multiple of it. */
static const double first_level_floor = 1.0 / 2, later_floor = 1.0 / 16, first_level_ceiling = 4;

/* The roughness of a step is its velocity's distance from the linear extrapolation of the two before, over the speed.
 * Below the first figure the flow is calm, and above the second it wiggles from step to step. */
static const double calm_roughness = 0.01, wild_roughness = 0.25;

ns_status ns_stepper_create(ns_pool *pool, const ns_problem *p, const ns_step_plan *plan, ns_stepper *s)
{
    const ns_case *c = p->c;
    const double first =
        c->time.adaptive && plan->first > 0 ? fmax(plan->first, shortest_wanted * c->flow.end_time) : c->time.step;
    *s = (ns_stepper){.problem = p, .plan = plan};
    s->state = (ns_stepper_state){
        .wanted = first, .size = first, .smallest = DBL_MAX, .limit = DBL_MAX, .safety = 1, .calm_limit = DBL_MAX};
    NS_NEW(pool, s->height, p->pair.velocity.count);
    for (int cell = 0; cell < p->mesh->cell_count; cell++) {
        const double height = ns_cell_height(p->mesh, cell);
        for (int i = 0; i < p->pair.velocity.element.count; i++) {
            double *own = &s->height[ns_space_nodes(&p->pair.velocity, cell)[i]];
            *own = *own > 0 ? fmin(*own, height) : height;
        }
    }
    ns_sharing_update(p->pair.velocity.sharing, sizeof *s->height, s->height);
    ns_space_fill_copies(&p->pair.velocity, 1, s->height);
    return c->time.adaptive ? ns_timeline_create(pool, p->boundary, minor_variation, &s->timeline) : NS_OK;
}

void ns_stepper_start_gently(ns_stepper *s)
{
    const double viscous_share = 0.02, shortest = 1e-9; /* of height^2 / viscosity, and of the run */
    const ns_case *c = s->problem->c;
    double height = INFINITY;
    for (int node = 0; node < s->problem->pair.velocity.count; node++)
        height = fmin(height, s->height[node]);
    height = -ns_team_max(ns_team_of(s->problem->mesh), -height);
    if (c->time.adaptive)
        s->state.size =
            fmin(s->state.size, fmax(viscous_share * height * height / c->flow.viscosity, shortest * c->flow.end_time));
}

/* The longest step from t that the plan allows all along. */
static double planned_size(const ns_step_plan *plan, double t)
{
    int low = 0, high = plan->count - 1;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (plan->until[middle] <= t + plan_rounding * plan->size[middle])
            low = middle + 1;
        else
            high = middle;
    }
    double size = plan->size[low];
    for (int i = low + 1; i < plan->count && plan->until[i - 1] < t + size * (1 - plan_rounding); i++)
        size = fmin(size, fmax(plan->size[i], plan->until[i - 1] - t));
    return size;
}

static void choose_rung(ns_stepper *s, double t)
{
    const ns_case *c = s->problem->c;
    ns_stepper_state *state = &s->state;
    double target = s->plan->count ? planned_size(s->plan, t) : state->wanted;
    target = fmax(target, shortest_wanted * c->flow.end_time);
    target = fmin(fmin(target, c->time.max_step),
                  fmin(state->limit, state->taken > 0 ? most_growth * state->size : state->size));
    target = ns_timeline_step(&s->timeline, t, s->plan->longest > 0 ? fmin(target, s->plan->longest) : target);
    const double rung = c->time.step * exp2(floor(RUNGS * log2(target / c->time.step) + plan_rounding) / RUNGS);
    /* A new size needs a new factor. So the step shrinks at once, but grows only by much, or after a while. */
    const double same_rung = 0.01, ratio = rung / state->size;
    if (ratio < 1 - same_rung || ratio > most_growth - same_rung || (ratio > 1 + same_rung && state->taken >= DWELL)) {
        state->size = rung;
        state->anchor = t;
        state->taken = 0;
    }
}

static bool lacks_backflow(const ns_case *c)
{
    for (const ns_condition *b = c->condition; b < c->condition + c->condition_count; b++)
        if (b->kind == NS_CONDITION_OPEN && !b->backflow)
            return true;
    return false;
}

ns_status ns_stepper_propose(ns_stepper *s, ns_step *step)
{
    const ns_case *c = s->problem->c;
    ns_stepper_state *state = &s->state;
    if (c->time.adaptive)
        choose_rung(s, step->t);
    if (state->size < blown_up * c->flow.end_time)
        return ns_fail(
            "at t = %g the step has shrunk to %.2g and the flow still blows up; check the data, %srefine the "
            "first mesh%s",
            step->t, state->size, lacks_backflow(c) ? "give backflow = yes where fluid enters an open boundary, " : "",
            ns_scheme_advice(c));
    const double sliver = 0.1; /* the least share of a fixed step that may be left over before a stop */
    const double stop = ns_timeline_stop(&s->timeline, step->t, ns_case_next_stop(c, step->t));
    const double left = (stop - step->t) / state->size;
    step->k = state->size;
    step->end = state->anchor + (state->taken + 1) * state->size; /* a product, so that rounding does not add up */
    if (fabs(step->end - step->t - step->k) > step_rounding * step->k)
        step->end = step->t + step->k;
    if (left < 1 + step_rounding) {
        step->end = stop;
        step->k = left > 1 - step_rounding ? step->k : stop - step->t;
    } else if (left < (c->time.adaptive ? 2 - step_rounding : 1 + sliver)) { /* two halves, and no sliver at the end */
        step->k = (stop - step->t) / 2;
        step->end = step->t + step->k;
    }
    return NS_OK;
}

typedef struct watch {
    double speed;     /* max |U| */
    double cfl_rate;  /* max |U| / h */
    double limit;     /* min 2 nu / |V|^2 + cfl h / |V|, for the velocity V that the scheme convects explicitly */
    double roughness; /* max |U - its linear extrapolation| over the speed */
    double growth;    /* of the speed in this step */
} watch;

/* Explicit convection at speed V is stable up to the step 2 nu / V^2 by viscosity alone, and up to a CFL number by the
 * damping of the projection; the limit is the sum of the two. */
NS_INLINE watch measure(const int dim, const ns_stepper *s, const ns_step *step)
{
    const double viscous = 2 * s->problem->c->flow.viscosity, cfl = s->state.safety * s->problem->c->time.cfl;
    const double omega = step->k_before > 0 ? step->k / step->k_before : 0;
    const double *next = step->next, *now = step->now, *before = step->before, *height = s->height;
    const int nodes = s->problem->pair.velocity.count;
    /* A Newton step is explicit only in its own correction, which shrinks with the square of the step. */
    const double all = ns_scheme_of(s->problem->c)->explicit_convection;
    double speed = 0, old = 0, cfl_rate = 0, rate = 0, kink = 0, sum = 0;
#pragma omp simd reduction(max : speed, old, cfl_rate, rate, kink) reduction(+ : sum)
    for (ptrdiff_t i = 0; i < nodes; i++) {
        double u2 = 0, old2 = 0, kink2 = 0;
        for (int c = 0; c < dim; c++) {
            const double second = next[i * dim + c] - (1 + omega) * now[i * dim + c] + omega * before[i * dim + c];
            u2 += next[i * dim + c] * next[i * dim + c];
            old2 += now[i * dim + c] * now[i * dim + c];
            kink2 += second * second;
        }
        const double u = sqrt(u2), v2 = all * u2 + (1 - all) * kink2;
        const double crossing = u / height[i], own = v2 / (viscous + cfl * height[i] * sqrt(v2));
        speed = NS_MAX(speed, u);
        old = NS_MAX(old, old2);
        kink = NS_MAX(kink, kink2);
        cfl_rate = NS_MAX(cfl_rate, crossing);
        rate = NS_MAX(rate, own);
        sum += u2;
    }
    enum { SPEED, OLD, CFL_RATE, RATE, KINK, SUM };
    double most[] = {speed, old, cfl_rate, rate, kink, sum};
    ns_team_maxima(ns_team_of(s->problem->mesh), NS_COUNT(most), most);

    /* With V proportional to k^2, the CFL number k V / h goes with k^3: hence the cube root. */
    const double limit = all > 0 ? 1 / most[RATE] : step->k * cbrt(1 / (most[RATE] * step->k));
    return (watch){isfinite(most[SUM]) ? most[SPEED] : NAN, most[CFL_RATE], fmin(limit, DBL_MAX),
                   most[SPEED] > 0 ? sqrt(most[KINK]) / most[SPEED] : 0, most[SPEED] / sqrt(most[OLD])};
}

NS_CLONED static watch watch_step(const ns_stepper *s, const ns_step *step)
{
    return s->problem->mesh->dim == 2 ? measure(2, s, step) : measure(3, s, step);
}

/* The limit is pessimistic, so a fixed step may pass it. It is given up only after several steps in a row that are well
 * over the limit and wiggle; one in which the speed explodes counts as several. */
static ns_status judge_fixed(ns_stepper *s, const ns_step *step, const watch *w)
{
    enum { FATAL_STEPS = 5, EXPLOSION_COUNTS = 3 };
    const double well_over = 2, far_over = 20, explosive_growth = 3;
    ns_stepper_state *state = &s->state;
    const bool finite = isfinite(w->speed), over = step->k > well_over * w->limit;
    if (finite && (!over || w->roughness < calm_roughness || step->k_before == 0)) {
        state->calm_cfl = step->k * w->cfl_rate;
        state->calm_limit = fmin(state->calm_limit, w->limit);
    }
    const bool rough = over && w->roughness > wild_roughness && step->k_before > 0;
    const bool explodes = w->growth > explosive_growth && step->k > far_over * w->limit;
    state->rough_steps = rough ? state->rough_steps + (explodes ? EXPLOSION_COUNTS : 1) : 0;
    if (finite && state->rough_steps < FATAL_STEPS)
        return NS_OK;
    const double advice = fmin(step->k, state->calm_limit) / 2, unit = pow(10, floor(log10(advice)));
    return ns_fail(
        "the flow blew up at t = %g: the fixed step %g is unstable at a CFL number of %.2g; try time.step = %g, "
        "or time.adaptive = yes",
        step->end, step->k, state->calm_cfl, unit * floor(advice / unit));
}

/* The limit allows for the damping that most flows have. Wiggles that grow all the same, where viscosity alone does not
 * keep the step stable, tighten it. */
static void watch_wiggles(ns_stepper *s, const ns_step *step, const watch *w)
{
    enum { TOLERATED_STEPS = 3 };
    const double tightening = 0.9;
    const ns_case *c = s->problem->c;
    if (ns_scheme_of(c)->explicit_convection && w->roughness > fmax(calm_roughness, s->state.roughness) &&
        step->k * w->speed * w->speed > 2 * c->flow.viscosity && ++s->state.rough_steps > TOLERATED_STEPS)
        s->state.safety *= tightening;
}

ns_status ns_stepper_judge(ns_stepper *s, const ns_step *step, bool *accepted)
{
    /* The limit is known only after the step, so it may be passed by a little. A step that has gone wrong overstates
     * the speed, so the next try is at least the first share of it; after numbers that are not finite, it is the
     * second. */
    const double overshoot = 1.5, least_retry = 1.0 / 8, blind_retry = 1.0 / 4;
    ns_stepper_state *state = &s->state;
    const watch w = watch_step(s, step);
    *accepted = true;
    if (!s->problem->c->time.adaptive)
        return judge_fixed(s, step, &w);
    *accepted = isfinite(w.speed) && step->k <= overshoot * w.limit;
    if (*accepted) {
        state->limit = w.limit;
        watch_wiggles(s, step, &w);
    } else {
        state->limit = isfinite(w.speed) ? fmax(w.limit, least_retry * step->k) : blind_retry * step->k;
    }
    if (w.roughness <= calm_roughness)
        state->rough_steps = 0;
    state->roughness = w.roughness;
    return NS_OK;
}

void ns_stepper_accept(ns_stepper *s, const ns_step *step, double residual)
{
    ns_stepper_state *state = &s->state;
    const double first = s->plan->first > 0 ? s->plan->first : s->problem->c->time.step;
    if (step->k != state->size)
        state->anchor = step->end - (state->taken + 1) * state->size;
    state->taken++;
    state->smallest = fmin(state->smallest, state->size);
    state->residual_sum += step->k * residual;
    /* The first level has no tol_k, so its steps vary about time.step as the residual does about its mean. */
    const bool known = s->plan->tolerance > 0;
    const double tolerance = known ? s->plan->tolerance : first * state->residual_sum / step->end;
    const double k = fmin(state->wanted, most_growth * state->size),
                 ideal = residual > 0 ? tolerance / residual : INFINITY;
    /* The paper's (34) and (35): the harmonic mean of the last step and tol_k / |||R|||. The last step is the one that
     * this rule wanted, before it was limited and rounded down. */
    state->wanted = fmax(2 / (1 / k + 1 / ideal), first * (known ? later_floor : first_level_floor));
    if (!known)
        state->wanted = fmin(state->wanted, first_level_ceiling * first);
}

double ns_expected_steps(const ns_case *c, const ns_step_plan *plan)
{
    if (!c->time.adaptive)
        return c->flow.end_time / c->time.step;
    double steps = 0;
    for (int i = 0; i < plan->count; i++)
        steps += (plan->until[i] - (i ? plan->until[i - 1] : 0)) / plan->size[i];
    if (!plan->count)
        steps = c->flow.end_time /
                fmin(c->time.max_step, plan->tolerance > 0 ? INFINITY : first_level_ceiling * c->time.step);
    return plan->longest > 0 ? fmax(steps, c->flow.end_time / plan->longest) : steps;
}
