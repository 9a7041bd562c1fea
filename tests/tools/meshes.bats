# Geometries and meshes as people make them. Poiseuille flow is exact on every mesh, so each must give the same flux.
load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    poiseuille_case
}

flows() {
    holds 'abs(flux - 1/6) < 1e-8' "flux=$(with ns-mesh case.ini "$@" | ns-primal | ns-info - goal)"
}

variant() {
    { sed "$2" square.geo && echo "${3:-}"; } >"$1"
}

@test "MSH 2.2 and 4.1, text, binary and CR LF, of first to third order" {
    for options in '-format msh22' '-format msh41' '-format msh22 -bin' '-format msh41 -bin' '-order 2' '-format msh22 -order 3'; do
        # shellcheck disable=SC2086
        gmsh -2 -v 1 square.geo $options -o made.msh
        flows mesh.file=made.msh
    done
    sed 's/$/\r/' made.msh >crlf.msh
    flows mesh.file=crlf.msh
    gmsh -2 -v 1 square.geo -o made.msh
    sed '1,40s/$/\r/' made.msh >mixed.msh
    flows mesh.file=mixed.msh
}

@test "quadrilaterals, either orientation, a plane off z = 0, and other units" {
    variant quads.geo '' 'Recombine Surface{1};'
    gmsh -2 -v 1 quads.geo -order 2 -o quads.msh
    variant reversed.geo 's/{1:4};/{-4, -3, -2, -1};/; s/, 0, 1\/n/, 7, 1\/n/'
    variant millimetres.geo 's/{\([01]\), \([01]\), 0, 1/{\1*1e3, \2*1e3, 0, 1e3/'
    flows mesh.file=quads.geo
    flows mesh.file=quads.msh
    flows mesh.file=reversed.geo
    flows mesh.file=millimetres.geo mesh.scale=1e-3
}

@test "a flow gives the same numbers in any unit of length" {
    for L in 1 1e-3 1e3; do
        level "$CASES/../../examples/cavity/case.ini" "constants.L=$L" "mesh.scale=L" "flow.viscosity=L^2" adapt.dual=enriched \
            "boundary lid.velocity=x*(1 - x/L), 0" "goal.velocity=0, x/L^4"
        ns-info estimate.h5 goal E steps >"result-$L"
    done
    for L in 1e-3 1e3; do
        read -r goal E _ other bar _ < <(paste result-1 "result-$L")
        holds 'abs(other - goal) < E / 4 && abs(bar / E - 1) < 0.25' "goal=$goal" "E=$E" "other=$other" "bar=$bar"
    done
}

@test "by hand: gaps, an unused node, mixed orientation, shared entities, and things in two groups" {
    cat >hand.msh <<'EOF'
$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
1 2 "right"
1 5 "Both Ends"
$EndPhysicalNames
$Nodes
6
10 0 0 0
20 1 0 0
35 1 1 0
40 0 1 0
77 0.4 0.5 0
99 5 5 0
$EndNodes
$Elements
11
1 1 2 1 1 40 10
2 1 2 2 1 20 35
3 1 2 3 1 10 20
4 1 2 3 1 40 35
5 1 2 5 1 40 10
6 1 2 5 1 20 35
7 2 2 8 1 10 20 77
8 2 2 8 1 77 35 20
9 2 2 8 1 35 40 77
10 2 2 8 1 10 40 77
11 2 2 9 1 10 40 77
$EndElements
EOF
    sed -i 's/top, bottom/3/' case.ini
    flows mesh.file=hand.msh
    flows mesh.file=hand.msh "boundary both ends.pressure=1 - x"
    [ "$(ns-mesh case.ini --set mesh.file=hand.msh | ns-info - cells vertices)" = $'4\t5' ]
}

@test "no groups at all, or curves without a physical surface" {
    variant curves.geo '/Physical Surface/d'
    flows mesh.file=curves.geo
    gmsh -2 -v 1 curves.geo -o curves.msh
    refuses 'add a Physical Surface' ns-mesh case.ini --set mesh.file=curves.msh -o out.h5
    variant bare.geo '/Physical/d'
    sed -i 's/top, bottom/*/' case.ini
    flows mesh.file=bare.geo "boundary left.where=x < 1e-9" "boundary right.where=x > 1 - 1e-9"
}

@test "a solid beside the fluid, and groups that are interior or empty" {
    variant solid.geo '' 'e[] = Extrude {0, -1, 0} { Curve{1}; }; Physical Surface("solid") = {e[1]}; Physical Curve("nothing") = {};'
    flows mesh.file=solid.geo mesh.domain=fluid
    refuses 'name the fluid in mesh.domain' ns-mesh case.ini --set mesh.file=solid.geo -o out.h5
    refuses 'keep only the fluid with mesh.domain' ns-mesh case.ini --set mesh.file=solid.geo --set 'boundary *.velocity=0, 0' -o out.h5
    refuses 'no group of cells named "water"' ns-mesh case.ini --set mesh.file=solid.geo --set mesh.domain=water -o out.h5
    refuses 'is empty' ns-mesh case.ini --set mesh.file=solid.geo --set mesh.domain=fluid --set goal.boundary=nothing -o out.h5
}

@test "Mesh, Save and Include statements, in any encoding" {
    printf 'Include "square.geo";\nMesh 2;\nRefineMesh;\nSave "saved.msh";\n' >script.geo
    flows mesh.file=script.geo
    holds 'refined == 4 * plain' "plain=$(ns-mesh case.ini | ns-info - cells)" "refined=$(ns-mesh case.ini --set mesh.file=script.geo | ns-info - cells)"
    iconv -t UTF-16 script.geo >wide.geo
    flows mesh.file=wide.geo
}

@test "Gmsh's errors are ours, even when it leaves a mesh" {
    variant broken.geo '' 'Line(9) = {1, 99};'
    refuses 'broken.geo: Gmsh failed' ns-mesh case.ini --set mesh.file=broken.geo -o out.h5
    variant silent.geo '' 'General.Verbosity = 0; Line(9) = {1, 99};'
    refuses 'silent.geo: Gmsh failed' ns-mesh case.ini --set mesh.file=silent.geo -o out.h5
    variant exits.geo '' 'Exit;'
    run -1 ns-mesh case.ini --set mesh.file=exits.geo -o exits.h5
    [ ! -e exits.h5 ]
}

@test "size_factor and parameters act, or say why they cannot" {
    holds 'coarse < fine / 3' "coarse=$(ns-mesh case.ini | ns-info - cells)" "fine=$(ns-mesh case.ini --set mesh.size_factor=0.5 | ns-info - cells)"
    refuses 'no variable "m"' ns-mesh case.ini --set parameters.m=3 -o out.h5
    variant fixed.geo 's/DefineConstant.*/n = 8;/'
    refuses 'DefineConstant' ns-mesh case.ini --set mesh.file=fixed.geo --set parameters.n=3 -o out.h5
}

@test "--init writes a case that runs" {
    mkdir elsewhere
    ns-mesh --init "$ROOT/examples/dfg-2d-1/cylinder.geo" -o elsewhere/case.ini 2>groups
    [ "$(grep -cE 'group .*(inlet|outlet|walls|cylinder)' groups)" -eq 4 ]
    grep -q 'the drag on cylinder' groups
    ns-mesh elsewhere/case.ini | ns-primal | ns-info - goal
    ns-mesh elsewhere/case.ini --set 'boundary inlet.velocity=1, 0' 2>&1 >mesh.h5 | grep -q 'warning: .*both a velocity and a pressure'
    refuses 'replaces nothing' ns-mesh --init square.geo -o case.ini
}

@test "slip holds on a line at any angle" {
    variant turned.geo '' 'Rotate {{0, 0, 1}, {0, 0, 0}, Pi/6} { Surface{1}; }'
    for method in direct iterative; do
        flux=$(with ns-mesh case.ini mesh.file=turned.geo flow.initial_velocity= "boundary top, bottom.velocity=" \
            "boundary top, bottom.slip=yes" "solver.method=$method" | ns-primal | ns-info - goal)
        holds 'abs(flux - 0.02) < 1e-7' "flux=$flux"
    done
}

# The farthest that a boundary node of a refined mesh lies from the circles or spheres of radius 1/2 and 1.
roundness() {
    ns-export "$1" --format msh | awk '
        /^\$/ { part = $1; next }
        part == "$Nodes" { r[$1] = sqrt($2^2 + $3^2 + $4^2) }
        part == "$Elements" && $2 == facet { for (i = 6; i <= NF; i++) { d = r[$i] - (r[$i] < 0.75 ? 0.5 : 1); n++; if (d * d > m) m = d * d } }
        END { print n ? sqrt(m) : 1 }' facet="$2"
}

@test "new nodes land on the true curve, from both kernels, with the .geo gone" {
    for name in spin-down,disc couette,annulus; do
        cp "$CASES/${name#*,}.geo" shape.geo
        level "$CASES/${name%,*}.ini" "mesh.file=$PWD/shape.geo" parameters.n=3 flow.end_time=0.04 goal.from=0
        rm shape.geo
        ns-mark estimate.h5 --set adapt.fraction=1 | ns-refine --always --set adapt.refinement=regular | ns-primal | ns-dual | ns-estimate |
            ns-mark --set adapt.refinement=bisection | ns-refine --always -o fine.h5
        holds 'miss < 1e-11' "miss=$(roundness fine.h5 8)"
    done
}

@test "new nodes land on the true surface, from both kernels" {
    printf 'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.5;\n' >occ.geo
    cat >built-in.geo <<'EOF'
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {0, 0, 1};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 2};
Line(4) = {1, 2}; Line(5) = {1, 3}; Line(6) = {1, 4};
Curve Loop(1) = {1, 2, 3}; Surface(1) = {1} In Sphere {1};
Curve Loop(2) = {4, 1, -5}; Curve Loop(3) = {5, 2, -6}; Curve Loop(4) = {6, 3, -4};
Plane Surface(2) = {2}; Plane Surface(3) = {3}; Plane Surface(4) = {4};
Surface Loop(1) = {1:4}; Volume(1) = {1}; Mesh.MeshSizeMin = 0.5;
EOF
    printf '[mesh]\nfile = ball.geo\n[flow]\nviscosity = 1\nend_time = 0.02\nforce = y, 0, 0\n[boundary *]\nvelocity = 0, 0, 0\n' >ball.ini
    printf '[goal]\ntype = volume\nvelocity = y, 0, 0\n[time]\nstep = 0.01\n' >>ball.ini
    for kernel in occ built-in; do
        { cat $kernel.geo && echo 'Physical Surface("ball") = {1};'; } >ball.geo
        level ball.ini
        ns-mark estimate.h5 --set adapt.fraction=0.5 | ns-refine --always -o fine.h5
        holds 'miss < 1e-8' "miss=$(roundness fine.h5 9)"
    done
}

@test "a second-order mesh keeps its curves, and a first-order one its polygon" {
    for order in 1 2; do
        gmsh -2 -v 1 "$CASES/disc.geo" -order $order -o disc.msh
        level "$CASES/spin-down.ini" "mesh.file=$PWD/disc.msh" flow.end_time=0.04 goal.from=0
        ns-mark estimate.h5 | ns-refine --always --set adapt.refinement=uniform -o fine.h5
        holds 'order == 1 ? miss > 1e-3 : miss < 1e-4' "order=$order" "miss=$(roundness fine.h5 $((order == 1 ? 1 : 8)))"
    done
}

@test "neither a mesh file nor a .msh can run a command" {
    need_python h5py
    echo 'SystemCall "touch ran";' >script.msh
    refuses 'not a Gmsh mesh' ns-mesh case.ini --set mesh.file=script.msh -o out.h5
    { cat "$CASES/disc.geo" && echo "SystemCall \"touch $PWD/ran\";"; } >disc.geo
    level "$CASES/spin-down.ini" "mesh.file=$PWD/disc.geo" flow.end_time=0.04 goal.from=0
    rm ran
    ns-mark estimate.h5 | ns-refine --always -o fine.h5
    cp "$ROOT/tests/fixtures/format-1/marks.h5" .
    /usr/bin/python3 -c "
import h5py, numpy
f = h5py.File('marks.h5', 'r+'); text = f['geometry/text'][()]; del f['geometry/text']
f['geometry/text'] = numpy.bytes_(text + b'SystemCall \"touch $PWD/ran\";')"
    refuses 'will not be run' ns-refine --always marks.h5 -o out.h5
    [ ! -e ran ]
}
