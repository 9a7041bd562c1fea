#include "ns/adapt/caveats.h"

#include "ns/physics/goal_kind.h"

#include <math.h>

static const struct {
    const char *word, *sentence; /* NULL if it depends on the level */
} caveats[NS_CAVEAT_COUNT] = {
    {"unconfirmed", NULL},
    {"unstable", NULL},
    {"stability", "the search for an instability came to no result; to test the flow, disturb it for a moment with a "
                  "flow.force, and give a short time.max_step"},
    {"rough_data", "a formula has so many features that the smallest may have been missed; simplify it"},
    {"where", "a [boundary] section has whole facets where its formula cuts them; end it at a point of the geometry"},
    {"net_flux", "the velocities of this closed domain have a net flux, which is spread over it; balance them"},
    {"shape", "the error of a curved boundary's shape is not counted, because it is known only as a mesh, or is open "
              "and has a resistance or the force taken on it"},
    {"polygon", NULL},
    {"initial_state", "the error bar takes the state that the flow starts from as given, and has none of its error"},
    {"kink",
     "a wall with slip has a gentle kink, which is taken as rounded off within a cell, and the goal may creep as "
     "the cells there shrink; round it off in the geometry"},
    {"brief_data", "the data have a feature that is briefer than a step, so a peak there may have been missed; lower "
                   "time.step, or set time.adaptive = yes"},
};

/* A mesh of second order, or a wall with slip that was smoothed although the case does not ask for it. */
static bool is_known_only_as_a_mesh(const ns_boundary *boundary, int facet)
{
    const int entity = boundary->mesh->labels.entity[boundary->mesh->facet_root[facet]];
    return !entity || (entity == NS_SMOOTH_ENTITY && boundary->c->mesh.curved != NS_CURVED_SMOOTH);
}

/* The gap is not known for such a wall, and its term does not cover a force on an open boundary. */
static ns_status find_uncounted_shape(const ns_boundary *boundary, bool *found)
{
    NS_SCOPED ns_pool scratch = {0};
    const ns_mesh *mesh = boundary->mesh;
    *found = false;
    for (int f = 0; f < mesh->facet_count; f++)
        *found |= (is_known_only_as_a_mesh(boundary, f) || ns_boundary_at(boundary, f)->resistance > 0) &&
                  ns_facet_partner(mesh, f) < 0 && ns_side_is_curved(mesh, mesh->facet_side[f]);
    for (const ns_term *term = boundary->c->term; term < boundary->c->term + boundary->c->goal_count; term++) {
        ns_selection taken;
        if (!ns_goal_kind_of(term)->reads_stress || !mesh->gap)
            continue;
        NS_TRY(ns_select_term(&scratch, boundary, term, &taken));
        for (int f = 0; f < mesh->facet_count; f++)
            *found |= taken.touched[f] && boundary->open[f] && ns_side_is_curved(mesh, mesh->facet_side[f]);
    }
    return NS_OK;
}

ns_status ns_find_standing_caveats(const ns_boundary *boundary, double *evidence)
{
    enum { TIMES = 7 };
    const ns_condition *section = NULL;
    int facet = 0;
    NS_TRY(ns_find_cut_section(boundary, &section, &facet));
    if (section)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_WHERE);
    for (int i = 1; i <= TIMES; i++) {
        double mismatch = 0;
        NS_TRY(ns_boundary_check_flux(boundary, boundary->c->flow.end_time * i / TIMES, &mismatch));
        if (mismatch > 0)
            ns_evidence_add_caveat(evidence, NS_CAVEAT_NET_FLUX);
    }
    bool uncounted = false;
    NS_TRY(find_uncounted_shape(boundary, &uncounted));
    if (uncounted)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_SHAPE);
    if (boundary->mesh->smooth_gap)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_POLYGON);
    if (boundary->c->flow.initial_state && !boundary->c->flow.steady)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_INITIAL_STATE);
    if (boundary->slip.kinked)
        ns_evidence_add_caveat(evidence, NS_CAVEAT_KINK);
    return NS_OK;
}

static const char *gravest_doubt(const double *evidence)
{
    const unsigned doubts = ns_evidence_bits(evidence, NS_EVIDENCE_doubts);
    if (!ns_has_evidence(evidence))
        return "this level is from a release that did not test its error bars; run the case in a new folder";
    if (doubts & NS_DOUBT_INSTABILITY)
        return "the steps are too long to let an instability grow";
    if (doubts & NS_DOUBT_DISTURBANCE)
        return "an earlier level stayed on an unstable state that this one leaves";
    if (doubts & NS_DOUBT_JUMP)
        return "the force or pressure is taken where the boundary's velocity jumps, and the stress there has no finite "
               "integral; "
               "round off the jump, or leave it out of the goal with \"where\"";
    if (doubts & NS_DOUBT_DATA)
        return "a fast feature of the velocity data is still smaller than the cells";
    if (doubts & NS_DOUBT_LAYER)
        return "the goal reads the flow in a cell that is far thicker than the layer at its wall";
    if (doubts & NS_DOUBT_DISAGREEMENT)
        return "the goal has left the error bar of a coarser level";
    if (doubts & (NS_DOUBT_MESH | NS_DOUBT_STEPS))
        return "the error bar has not been compared with that of a truly coarser level";
    return "the estimate has not fallen since a truly coarser level";
}

static ns_status describe_instability(ns_pool *pool, const ns_case *c, const double *evidence, const char **sentence)
{
    const double growth = evidence[NS_EVIDENCE_growth_rate], frequency = evidence[NS_EVIDENCE_frequency];
    const char *rate = "", *period = "";
    if (growth > 0)
        NS_TRY(ns_format(pool, &rate, ", on which a disturbance doubles in a time of %.2g", M_LN2 / growth));
    if (frequency > 0)
        NS_TRY(ns_format(pool, &period, " and has a period of %.2g", 2 * M_PI / frequency));
    if (c->flow.steady)
        return ns_format(pool, sentence,
                         "this steady flow is an unstable state%s%s, where no real flow would stay; to see what "
                         "it does, set flow.steady = no, and disturb any symmetry for a moment with a flow.force",
                         rate, period);
    if (ns_evidence_bits(evidence, NS_EVIDENCE_doubts) & NS_DOUBT_INSTABILITY)
        return ns_format(pool, sentence, "the flow has an unstable state%s%s; it needs steps of at most %.2g", rate,
                         period, evidence[NS_EVIDENCE_longest_step]);
    return ns_format(
        pool, sentence,
        "the case leaves the flow on an unstable state%s%s, where no real flow would stay; to see what it does, "
        "disturb it for a moment with a flow.force across the stream, on one side of any symmetry",
        rate, period);
}

unsigned ns_level_caveats(const ns_level *level)
{
    const double *evidence = level->estimate->evidence;
    const bool unconfirmed = !ns_has_evidence(evidence) || ns_level_doubts(level);
    return ns_evidence_bits(evidence, NS_EVIDENCE_caveats) | (unsigned)unconfirmed << NS_CAVEAT_UNCONFIRMED;
}

ns_status ns_caveat_words(ns_pool *pool, unsigned bits, ns_words *words)
{
    *words = (ns_words){0};
    for (int i = 0; i < NS_CAVEAT_COUNT; i++)
        if (bits >> i & 1)
            NS_TRY(ns_words_add(pool, words, caveats[i].word));
    return NS_OK;
}

ns_status ns_caveat_sentences(ns_pool *pool, const ns_level *level, unsigned bits, ns_words *sentences)
{
    const double *evidence = level->estimate->evidence;
    *sentences = (ns_words){0};
    for (int i = 0; i < NS_CAVEAT_COUNT; i++) {
        if (!(bits >> i & 1))
            continue;
        const char *sentence = i == NS_CAVEAT_UNCONFIRMED ? gravest_doubt(evidence) : caveats[i].sentence;
        if (i == NS_CAVEAT_UNSTABLE)
            NS_TRY(describe_instability(pool, level->c, evidence, &sentence));
        if (i == NS_CAVEAT_POLYGON)
            NS_TRY(
                ns_format(pool, &sentence,
                          "the mesh has flat facets where its wall seems to be curved, and a smooth wall through the "
                          "same nodes would move the goal by about %+.2g; set mesh.curved = smooth to solve on that",
                          evidence[NS_EVIDENCE_smooth_shift]));
        NS_TRY(ns_words_add(pool, sentences, sentence));
    }
    return NS_OK;
}
