/* Evenly spaced streamlines of the velocity in a canvas's plane. */
#ifndef NS_STREAMLINES_H
#define NS_STREAMLINES_H

#include "plot.h"

ns_status ns_trace_streamlines(ns_pool *pool, const ns_canvas *canvas, const ns_snapshot *snapshot,
                               ns_strokes *strokes);

#endif
