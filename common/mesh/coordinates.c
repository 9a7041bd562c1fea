#include "ns/mesh/coordinates.h"

#include <stdio.h>

ns_place ns_place_text(int dim, const double x[3])
{
    ns_place place;
    if (dim == 2)
        snprintf(place.text, sizeof place.text, "(%.6g, %.6g)", x[0], x[1]);
    else
        snprintf(place.text, sizeof place.text, "(%.6g, %.6g, %.6g)", x[0], x[1], x[2]);
    return place;
}
