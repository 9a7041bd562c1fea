#!/usr/bin/env bats
# Periodic, axisymmetric and resisted flows, slip, flow rates, plates, the density and a given first state.
# tests/unit/test_posing.c has the adjoint identities.

load common

POROUS=$BATS_TEST_DIRNAME/../../examples/porous-cell/case.ini
AUDIT=$BATS_TEST_DIRNAME/../audit

# channel GEOMETRY: a steady flow in case.ini, with the sections on standard input.
channel() {
    printf '[mesh]\nfile = "%s"\n[adapt]\ndual = enriched\nmarking = planned\ntolerance = 1e-6\n[flow]\nviscosity = 0.1\nsteady = yes\n' "$1" >case.ini
    cat >>case.ini
}

@test "a square array of cylinders has Sangani and Acrivos's drag" {
    long
    adapt "$POROUS"
    holds 'abs(1/u - 217.89) < 0.01' "u=$(last goal)"
    adapt "$POROUS" parameters.fraction=0.1 adapt.tolerance=1e-5 adapt.dual=extrapolated
    holds 'abs(1/u - 24.83) < 0.01' "u=$(last goal)"
}

@test "a cubic array of spheres has Zick and Homsy's drag" {
    slow
    long
    adapt "$CASES/spheres.ini" adapt.tolerance=3e-3
    bar_holds 0.232992 3e-3
}

@test "where the cell is cut out of a porous medium does not matter" {
    long
    cat >corners.geo <<'EOF'
SetFactory("OpenCASCADE");
r = Sqrt(0.4/Pi);
Rectangle(1) = {0, 0, 0, 1, 1};
Disk(2) = {0, 0, 0, r}; Disk(3) = {1, 0, 0, r}; Disk(4) = {0, 1, 0, r}; Disk(5) = {1, 1, 0, r};
BooleanDifference{ Surface{1}; Delete; }{ Surface{2:5}; Delete; }
Mesh.MeshSizeMin = 0.2; Mesh.MeshSizeMax = 0.2;
e = 1e-4;
Physical Curve("left") = Curve In BoundingBox{-e, -1, -1, e, 2, 1};
Physical Curve("right") = Curve In BoundingBox{1 - e, -1, -1, 2, 2, 1};
Physical Curve("bottom") = Curve In BoundingBox{-1, -e, -1, 2, e, 1};
Physical Curve("top") = Curve In BoundingBox{-1, 1 - e, -1, 2, 2, 1};
Physical Surface("fluid") = Surface{:};
EOF
    sed 's/boundary cylinder/boundary */; s/cell.geo/corners.geo/; /^fraction/d' "$POROUS" >case.ini
    for dual in enriched extrapolated; do
        adapt case.ini adapt.tolerance=3e-6 adapt.dual=$dual
        bar_holds 0.00458938 3e-6
    done
}

@test "sides that do not match get the line that mends the geometry" {
    sed 's/^Point(2) = {1, 0, 0, 1\/n}/Point(2) = {1, 0, 0, 0.3\/n}/' "$CASES/square.geo" >square.geo
    channel square.geo <<'EOF'
force = 0.6, 0
[boundary left, right]
periodic = yes
[boundary top, bottom]
velocity = 0, 0
[goal]
type = flux
boundary = left
EOF
    refuses 'Periodic Curve{2} = {4} Translate{1, 0, 0};' ns-mesh case.ini -o out.h5
    sed 's/.*square.geo: //' refused.err >>square.geo
    adapt case.ini
    bar_holds -0.5 1e-6
    refuses 'no translation takes "left" to "top"' ns-mesh <(sed 's/left, right/left, top/; s/top, bottom/*/; s|square.geo|'"$PWD"'/&|' case.ini) -o out.h5
    refuses 'joins two groups' ns-mesh case.ini --set boundary.top.periodic=yes --set boundary.top.velocity= -o out.h5
    refuses 'takes a periodic facet' ns-mesh case.ini --set 'boundary lid.where=y > 0.9' --set 'boundary lid.slip=yes' -o out.h5
}

@test "--init joins the sides that Gmsh has made periodic, and files have both sides' values" {
    ns-mesh --init "$ROOT/examples/porous-cell/cell.geo" -o case.ini 2>messages
    run ! grep warning messages
    grep -A1 '^\[boundary left, right\]' case.ini | grep -x 'periodic = yes'
    grep -A1 '^\[boundary bottom, top\]' case.ini | grep -x 'periodic = yes'
    level case.ini flow.end_time=0.1
    need_python h5py
    /usr/bin/python3 - <<'EOF'
import h5py, numpy
with h5py.File("primal.h5") as f:
    x, u = f["primal/nodes"][:], f["primal/U"][-1]
left, right = (u[side][numpy.argsort(x[side, 1])] for side in (x[:, 0] < 1e-9, x[:, 0] > 1 - 1e-9))
assert (left == right).all() and left[:, 0].mean() > 0.01, (left, right)
EOF
}

@test "a sphere has Basset's drag for any slip length, under both duals" {
    long
    adapt "$CASES/sphere.ini" adapt.tolerance=1e-4
    bar_holds 0.818181818182 1e-4
    adapt "$CASES/sphere.ini" constants.L=1e12 boundary.sphere.slip_length= boundary.sphere.slip=yes adapt.dual=extrapolated adapt.tolerance=1e-3
    bar_holds 0.666666666667 1e-3
    adapt "$CASES/sphere.ini" constants.L=1e-5 goal.evaluation=surface adapt.tolerance=1e-2
    bar_holds 0.99998 1e-2
}

@test "a sphere at Re = 100 has a drag coefficient of about 1.087" {
    slow
    long
    adapt "$CASES/open-sphere.ini" adapt.tolerance=3e-4
    holds 'abs(drag - 1.087) < 0.0015' "drag=$(last goal)"
}

@test "an axisymmetric run agrees with the same case in 3D" {
    long
    channel "$AUDIT/box.geo" <<'EOF'
axisymmetric = yes
[boundary left]
velocity = (1 - y^2 - z^2)^2, 0
[boundary right]
pressure = 0
[boundary top]
velocity = 0, 0
[goal]
type = force
boundary = top
direction = 1, 0
evaluation = residual
EOF
    adapt case.ini adapt.tolerance=1e-4
    local plane bar
    plane=$(last goal) bar=$(last E)
    sed -i 's/, 0$/, 0, 0/; /axisymmetric/d; s/box.geo/tube.geo/' case.ini
    adapt case.ini adapt.tolerance=2e-2
    holds 'abs(solid - plane) <= E + bar && E < 0.04*plane' "solid=$(last goal)" "E=$(last E)" "plane=$plane" "bar=$bar"
}

@test "an axisymmetric case needs half a plane" {
    refuses 'mesh only the half with y >= 0' ns-mesh "$CASES/couette.ini" --set flow.axisymmetric=yes -o out.h5
    refuses 'needs a plane mesh' ns-mesh "$ROOT/examples/pipe/steady.ini" --set flow.axisymmetric=yes -o out.h5
}

@test "a circle with slip does not act as a polygon, even if the mesh has only that" {
    local free=(flow.steady=yes boundary.outer.velocity= boundary.outer.slip=yes goal.type=point goal.boundary= goal.direction=
        goal.evaluation= 'goal.at=0.9, 0.1' 'goal.velocity=0, 1' adapt.tolerance=1e-3)
    adapt "$CASES/couette.ini" "${free[@]}"
    bar_holds 0.9 1e-3 # the fluid turns as a solid
    with 'ns-mesh -o mesh.h5' "$CASES/couette.ini" mesh.curved=no
    refuses 'slip needs a smooth one' ns-primal mesh.h5 --set boundary.outer.velocity= --set boundary.outer.slip=yes -o out.h5
    ns-export mesh.h5 -o polygon.msh
    sed 's/annulus.geo/polygon.msh/' "$CASES/couette.ini" >case.ini
    run -0 adapt case.ini "${free[@]}"
    bar_holds 0.9 1e-3
    [[ $output == *'caveat shape'* ]]
}

@test "a pipe with slip that is known only as a mesh gets round ends too" {
    cat >pipe.geo <<'EOF'
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 1, 0, 0, 1};
Mesh.MeshSizeMax = 0.4;
Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1};
EOF
    channel pipe.geo <<'EOF'
[boundary inlet]
flow_rate = 1
[boundary outlet]
pressure = 0
[boundary wall]
slip_length = 0.25
[goal]
type = point
at = 0, 0.1, 0.1
pressure = 1
EOF
    with 'ns-mesh -o mesh.h5' case.ini mesh.curved=no boundary.wall.slip_length= 'boundary.wall.velocity=0, 0, 0'
    ns-export mesh.h5 -o pipe.msh
    adapt case.ini mesh.file=pipe.msh adapt.tolerance=1e-2
    # The drop is 8 nu Q / (pi (1 + 4 L)). Polygons for ends make it 2.5% more.
    holds 'abs(p/0.127324 - 1) < 0.003' "p=$(last goal)"
}

@test "what enters past a curved wall with slip also leaves, and a gentle kink gets a caveat" {
    cat >bend.geo <<'EOF'
h = 0.4;
Point(1) = {0, 0, 0, h}; Point(2) = {2, 0, 0, h}; Point(3) = {2, 0.9, 0, h}; Point(4) = {1.2, 0.7, 0, h}; Point(5) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Spline(3) = {3, 4, 5}; Line(4) = {5, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2}; Physical Surface("fluid") = {1};
EOF
    channel bend.geo <<'EOF'
[boundary inlet]
flow_rate = 0.7
[boundary outlet]
pressure = 0
[boundary *]
slip = yes
[goal]
type = flux
boundary = outlet
EOF
    level case.ini
    holds 'abs(out - 0.7) < 1e-10' "out=$(ns-info estimate.h5 goal)"
    [[ $(ns-info estimate.h5 caveats) != *kink* ]]
    sed -i 's/Spline(3) = {3, 4, 5};/Line(3) = {3, 4}; Line(5) = {4, 5};/; s/{1:4}/{1, 2, 3, 5, 4}/; s/0.7, 0, h/0.85, 0, h/' bend.geo
    level case.ini
    [[ $(ns-info estimate.h5 caveats) == *kink* ]]
}

@test "a flow rate is exact on a coarse round inlet, and pressures are in pascals" {
    channel "$AUDIT/tube.geo" <<'EOF'
density = 1000
[boundary left]
flow_rate = 2
[boundary right]
pressure = 500
resistance = 300
[boundary top]
velocity = 0, 0, 0
[goal]
type = point
at = 0.5, 0, 0
pressure = 1
[monitor inflow]
type = flux
boundary = left
EOF
    level case.ini
    holds 'abs(inflow + 2) < 1e-13' "inflow=$(ns-info primal.h5 --series | awk 'END { print $5 }')"
    holds 'abs(p - (500 + 300*2 + 0.5*8*100*2/3.14159265)) < E && E < 20' "p=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    h5dump -d /primal/P -c 1,1 primal.h5 | grep -E '\(0,0\): 1[0-9]{3}'
    refuses 'needs a flat inlet' ns-mesh case.ini --set boundary.top.velocity= --set boundary.top.flow_rate=1 -o out.h5
    refuses 'cannot depend on x, y or z' ns-mesh case.ini --set boundary.left.flow_rate=y -o out.h5
    refuses 'cannot be negative' ns-mesh case.ini --set boundary.right.resistance=-1 -o out.h5
    refuses 'resistance is for open boundaries' ns-mesh case.ini --set boundary.top.resistance=1 -o out.h5
    refuses 'net inflow of 2' ns-mesh case.ini --set boundary.right.pressure= --set boundary.right.resistance= \
        --set boundary.right.velocity=0,0,0 -o out.h5
}

@test "a plate parts the pressure, and is a wall under [boundary *] unless it parts the domain" {
    cp "$CASES/square.geo" .
    cat >>square.geo <<'EOF'
Point(5) = {0.5, 0.3, 0, 1/n}; Point(6) = {0.5, 0.7, 0, 1/n}; Line(5) = {5, 6};
Physical Curve("plate") = {5};
EOF
    channel square.geo <<'EOF'
[boundary left]
pressure = 1
[boundary right]
pressure = 0
[boundary top, bottom]
slip = yes
[boundary *]
velocity = 0, 0
[goal]
type = force
boundary = plate
direction = 1, 0
evaluation = residual
[monitor ahead]
type = point
at = 0.4999, 0.5
pressure = 1
[monitor behind]
type = point
at = 0.5001, 0.5
pressure = 1
EOF
    refuses 'that a plate is embedded' ns-mesh case.ini -o out.h5
    echo 'Curve{5} In Surface{1};' >>square.geo
    level case.ini flow.viscosity=1e4
    # It alone bears the pressure drop.
    holds 'abs(force - 1) < 1e-5' "force=$(ns-info estimate.h5 goal)"
    holds 'jump > 1' "jump=$(ns-info primal.h5 --series | awk 'END { print $5 - $6 }')"
    refuses 'unless it is a plate' ns-mesh case.ini --set boundary.plate.slip=yes -o out.h5
}

@test "a run goes on from a state on another mesh, says so, and starts afresh when that changes" {
    poiseuille_case
    level case.ini
    mv primal.h5 developed.h5
    small_case
    local keys=(flow.initial_state=developed.h5 parameters.n=5 time.adaptive=yes goal.when=mean)
    adapt case.ini "${keys[@]}" | tail -n 1 | grep 'caveat initial_state'
    bar_holds 0.833333333333 1e-3
    mv developed.h5 kept.h5
    ns-primal run/level-01/mesh.h5 -o again.h5
    level case.ini
    mv primal.h5 developed.h5
    adapt case.ini "${keys[@]}"
    holds 'flux < 0.4' "flux=$(last goal)"
    refuses 'does not reach' ns-mesh case.ini --set flow.initial_state=kept.h5 --set mesh.scale=2 -o out.h5
    refuses 'name a primal.h5' ns-mesh case.ini --set flow.initial_state=mesh.h5 -o out.h5
    refuses 'is not a flow in 3D' ns-mesh "$ROOT/examples/pipe/case.ini" --set flow.initial_state=kept.h5 -o out.h5
}

@test "a stored periodic level with a table and a first state goes on" {
    ns-refine --always "$ROOT/tests/fixtures/format-2/periodic-marks.h5" | ns-primal -o primal.h5
    holds 'abs(flux - 5/6) < 1e-6' "flux=$(ns-info primal.h5 goal)"
}

@test "the stenosis and the branching vessel are within their bars on coarse meshes" {
    slow
    long
    local case=$ROOT/examples/stenosis/case.ini
    adapt "$case" adapt.tolerance=2
    bar_holds "$(reference "$case")" 2
    case=$ROOT/examples/branching-vessel/case.ini
    adapt "$case" adapt.tolerance=0.03 adapt.dual=extrapolated
    bar_holds "$(reference "$case")" 0.03
}

@test "a sample of the audit of these flows has no false claim" {
    long
    local sample=(2001 2002 2004 2006 2007 2008)
    [ -z "${NS_SLOW:-}" ] || sample+=(2000 2003 2005 2009 2010 2011 2022 2023)
    "$AUDIT/audit" "$BUILD" --seed sample "${sample[@]}" --jobs 1 --output audit
}

@test "the extrapolated dual's bar holds for the force across a plate" {
    slow
    long
    "$AUDIT/audit" "$BUILD" --seed t1 2067 --output audit
}
