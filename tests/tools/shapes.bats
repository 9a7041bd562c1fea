# The error of a boundary's shape falls under refinement, and is in the bar or in a caveat.
load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    need_python h5py
}

RECOMMENDED=(time.scheme=rotational adapt.dual=enriched adapt.marking=dorfler adapt.fraction=0.6)

# The largest distance of a facet's own nodes from the true boundary.
shortfall() {
    /usr/bin/python3 -c "
import h5py, sys
gap = abs(h5py.File(sys.argv[1])['mesh/gap'][:])
print(gap[:, [0, 2, 4] if gap.shape[1] == 5 else [0, 2, 4, 9, 11, 14]].max())" "$1"
}

# Flow along a pipe of radius 1/2 and length 1, whose flux is pi/128.
pipe_case() {
    printf 'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 1, 0, 0, 0.5}; Mesh.MeshSizeMin = 0.35; Mesh.MeshSizeMax = 0.35;\n' >pipe.geo
    printf '[mesh]\nfile = pipe.geo\n[flow]\nviscosity = 1\nend_time = 0.6\n[boundary *]\nvelocity = 0, 0, 0\n' >pipe.ini
    printf '[boundary in]\nwhere = x < 1e-6\npressure = 1\n[boundary out]\nwhere = x > 1 - 1e-6\npressure = 0\n' >>pipe.ini
    printf '[goal]\ntype = flux\nboundary = out\nwhen = final\n[time]\nstep = 0.03\n' >>pipe.ini
}

nose_case() {
    printf '[mesh]\nfile = %s\n[flow]\nviscosity = 0.05\nend_time = 0.1\n[boundary *]\nvelocity = 10*t, %s\n' "$CASES/nose.geo" "$1" >nose.ini
    printf '[boundary out]\nwhere = x > 2.5 - 1e-9\npressure = 0\n[boundary foil]\nwhere = x^2 + y^2 < 0.26\nvelocity = 0, %s\n' "$1" >>nose.ini
    printf '[goal]\ntype = force\nboundary = foil\ndirection = 1, %s\nevaluation = residual\n[time]\nstep = 0.05\nadaptive = no\n' "$1" >>nose.ini
}

# Refines the cells with the largest indicators so many times; each mesh must lie on the true boundary.
refine_on_boundary() {
    for _ in $(seq "$1"); do
        holds 'shortfall < 1e-9' "shortfall=$(shortfall mesh.h5)"
        ns-mark estimate.h5 | ns-refine --always -o mesh.h5
        ns-primal mesh.h5 | ns-dual | ns-estimate -o estimate.h5
    done
    holds 'shortfall < 1e-9' "shortfall=$(shortfall mesh.h5)"
}

@test "thin cells bend around a tight nose, and E_d falls" {
    long
    nose_case 0
    level nose.ini "${RECOMMENDED[@]}" adapt.fraction=0.8
    first=$(ns-info estimate.h5 E_d)
    refine_on_boundary 5
    holds 'now < first / 8' "first=$first" "now=$(ns-info estimate.h5 E_d)"
}

@test "thin cells bend around a tight nose in 3D, and slide along its flat walls" {
    slow
    nose_case '0, 0'
    printf '[boundary sides]\nwhere = z < 1e-9 || z > 0.1 - 1e-9\nslip = yes\n' >>nose.ini
    level nose.ini time.scheme=rotational adapt.dual=enriched parameters.depth=0.1 parameters.along=0.2 parameters.first=2e-3 adapt.fraction=0.1
    first=$(ns-info estimate.h5 E_d)
    refine_on_boundary 2
    holds 'now < first / 2' "first=$first" "now=$(ns-info estimate.h5 E_d)"
}

@test "a polygon's caveat foretells what a smooth wall changes, and curved = smooth finds the circle" {
    gmsh -2 -v 1 "$CASES/disc.geo" -setnumber n 6 -o disc.msh
    for dual in enriched extrapolated; do
        level "$CASES/spin-down.ini" "mesh.file=$PWD/disc.msh" mesh.curved=smooth "adapt.dual=$dual"
        [ "$(ns-info estimate.h5 caveats)" = unconfirmed ]
        smooth=$(ns-info estimate.h5 goal)
        level "$CASES/spin-down.ini" "mesh.file=$PWD/disc.msh" "adapt.dual=$dual"
        ns-info estimate.h5 --result | grep -q 'caveat polygon: .* by about .*mesh.curved = smooth'
        holds 'abs(shift / (smooth - goal) - 1) < 0.3' "smooth=$smooth" "goal=$(ns-info estimate.h5 goal)" \
            "shift=$(ns-info estimate.h5 smooth_shift)"
    done
    holds 'abs(smooth / true - 1) < 1e-5' "smooth=$smooth" \
        "true=$(with ns-mesh "$CASES/spin-down.ini" parameters.n=6 | ns-primal | ns-info - goal)"
}

@test "the same on a pipe, whose rims stay sharp" {
    slow
    pipe_case
    gmsh -3 -v 1 pipe.geo -o pipe.msh
    level pipe.ini "${RECOMMENDED[@]}" mesh.file=pipe.msh
    holds 'abs(shift / (0.0245437 - goal) - 1) < 0.25' "goal=$(ns-info estimate.h5 corrected)" "shift=$(ns-info estimate.h5 smooth_shift)"
    level pipe.ini "${RECOMMENDED[@]}" mesh.file=pipe.msh mesh.curved=smooth
    holds 'abs(goal / 0.0245437 - 1) < 0.003' "goal=$(ns-info estimate.h5 corrected)"
}

@test "real corners are not rounded: a ramp, a chamfer and a box" {
    small_case
    cat >ramp.geo <<'EOF'
x[] = {0, 1, 2, 3, 3, 2.9, 0}; y[] = {0, 0, 0.3, 0.3, 0.9, 1, 1};
For i In {1:7}
  Point(i) = {x[i - 1], y[i - 1], 0, 0.25};
EndFor
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
EOF
    { cat ramp.geo && echo 'Extrude {0, 0, 1} { Surface{1}; }'; } >solid.geo
    for shape in "ramp 2 0" "solid 3 0,0"; do
        read -r name dim zeros <<<"$shape"
        gmsh "-$dim" -v 1 "$name.geo" -o "$name.msh"
        printf '[mesh]\nfile = %s.msh\ncurved = smooth\n[flow]\nviscosity = 1\nend_time = 1\n[boundary *]\nvelocity = 0, %s\n' "$name" "$zeros" >flat.ini
        [ "$(ns-mesh flat.ini | ns-info - curved_cells)" -eq 0 ]
    done
}

@test "an STL is followed between the first mesh's nodes" {
    slow
    pipe_case
    gmsh -2 -v 1 pipe.geo -clscale 0.15 -o pipe.stl
    printf 'Merge "pipe.stl"; ClassifySurfaces{Pi/4, 1, 1, Pi}; CreateGeometry; Surface Loop(1) = Surface{:}; Volume(1) = {1};\n' >stl.geo
    printf 'Mesh.MeshSizeMin = 0.35; Mesh.MeshSizeMax = 0.35; Mesh 3;\n' >>stl.geo
    level pipe.ini "${RECOMMENDED[@]}" mesh.file=stl.geo
    [ "$(ns-info estimate.h5 caveats)" = unconfirmed ]
    # Its facets of 0.05 lie 2e-4 inside the pipe, which costs 0.2% of the flux.
    holds 'abs(goal / 0.0245437 - 0.998) < 0.002' "goal=$(ns-info estimate.h5 corrected)"
    refine_on_boundary 1
}

@test "the shape's error counts on a curved open boundary" {
    # A source in a ring whose outside is open: u = x / r^2, and the pressure there is that of the do-nothing condition.
    printf '[mesh]\nfile = ring.geo\n[flow]\nviscosity = 1\nend_time = 0.1\ninitial_velocity = x/(x^2 + y^2), y/(x^2 + y^2)\n' >ring.ini
    printf '[boundary *]\nvelocity = x/(x^2 + y^2), y/(x^2 + y^2)\n[boundary outer]\nwhere = x^2 + y^2 > 0.7\npressure = 0.5\n' >>ring.ini
    printf '[goal]\ntype = volume\npressure = 1\nwhen = mean\nfrom = 0.05\n[time]\nstep = 0.005\n' >>ring.ini
    cp "$CASES/annulus.geo" ring.geo
    level ring.ini "${RECOMMENDED[@]}" parameters.n=10
    [ "$(ns-info estimate.h5 caveats)" = unconfirmed ]
    before=$(ns-info estimate.h5 eta_d)
    /usr/bin/python3 -c "
import h5py, numpy
f = h5py.File('mesh.h5', 'r+')
outer = numpy.linalg.norm(f['mesh/vertices'][:][f['mesh/facets'][:, 0]], axis=1) > 0.9
f['mesh/gap'][:] = f['mesh/gap'][:] + 1e-3 * outer[:, None]"
    # p = 0.5 - 1/R^2 + 1/(2 R^2) - 1/(2 r^2), so its integral grows by area/R^3 + 2 pi R p(R) = -pi/4 for each unit of R.
    holds 'abs((now - before) / (-1e-3 * 3.14159265 / 4) - 1) < 0.05' "before=$before" \
        "now=$(ns-primal mesh.h5 | ns-dual | ns-estimate | ns-info - eta_d)"
}

@test "a run that cannot reach the true boundary says so, and where" {
    level "$CASES/spin-down.ini" flow.end_time=0.04 goal.from=0 adapt.max_levels=1 adapt.tolerance=1e-6 time.scheme=rotational
    /usr/bin/python3 -c "
import h5py
f = h5py.File('mesh.h5', 'r+')
f['mesh/gap'][3] = 0.1
print('%.1f' % f['mesh/vertices'][:][f['mesh/facets'][3]][:, 0].mean())" >x
    ns-primal mesh.h5 | ns-dual | ns-estimate -o estimate.h5
    [ "$(ns-info estimate.h5 verdict)" = boundary ]
    place=$(ns-info estimate.h5 --result | sed 's/.*inside out.* near (\([^,]*\),.*/\1/')
    holds 'abs(place - x) < 0.06' "place=$place" "x=$(cat x)"
}

@test "a mesh of format 1 is refined onto its stored geometry" {
    ns-refine --always --set adapt.refinement=uniform "$ROOT/tests/fixtures/format-1/marks.h5" -o fine.h5
    /usr/bin/python3 -c "
import h5py, numpy
f = h5py.File('fine.h5')
assert 'geometry' not in f and len(f['mesh/facets']) >= 16
assert abs(numpy.linalg.norm(f['mesh/vertices'][:][f['mesh/facets'][:]], axis=2) - 1).max() < 1e-10"
}
