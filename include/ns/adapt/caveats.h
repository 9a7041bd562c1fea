/* What an error bar does not cover, as words for scripts and as sentences for people. */
#ifndef NS_CAVEATS_H
#define NS_CAVEATS_H

#include "ns/adapt/loop.h"

/* Adds to the evidence those that follow from the case and the mesh alone. */
ns_status ns_find_standing_caveats(const ns_boundary *boundary, double *evidence);

/* The level's caveats, as bits. */
unsigned ns_level_caveats(const ns_level *level);

ns_status ns_caveat_words(ns_pool *pool, unsigned bits, ns_words *words);

/* For those of the level's that are in `bits`. Each sentence gives the cause and the remedy, without a full stop. */
ns_status ns_caveat_sentences(ns_pool *pool, const ns_level *level, unsigned bits, ns_words *sentences);

#endif
