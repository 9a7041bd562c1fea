# ns-export's tables, wall shear stress and bodies of revolution, against exact flows.
load common

# primal CASE key=value... leaves mesh.h5 and primal.h5 here.
primal() {
    with 'ns-mesh -o mesh.h5' "$@"
    ns-primal mesh.h5 -o primal.h5
}

# every_row TABLE ROWS 'CONDITION': an awk condition, in which the columns are variables. ROWS may be "some".
every_row() {
    local name column=0 variables=
    for name in $(head -n 1 "$1"); do variables+="$name = \$$((++column)); "; done
    awk -F'\t' -v rows="$2" -v columns="$column" "
        function near(a, b, within) { return (a \"\") !~ /nan|^\$/ && a - b <= within && b - a <= within }
        NR > 1 { $variables if (NF != columns || !($3)) { print \"line \" NR \": \" \$0; failed = 1 } }
        END { exit failed || (rows == \"some\" ? NR < 2 : NR - 1 != rows) }" "$1"
}

# The channel's flow u = 5 y (1 - y), in a fluid of density 3. The pressure is 3 (1 - x), and the shear stress 1.5.
dense_channel() {
    poiseuille_case
    primal case.ini flow.density=3 'boundary left.pressure=3' flow.steady=yes "$@"
}

@test "Poiseuille's profile and wall shear stress, with a density" {
    dense_channel
    ns-export primal.h5 --line 0.1,0:0.85,1 --samples 7 >line.tsv 2>warnings
    every_row line.tsv 7 'near(y, (NR - 2) / 6, 1e-15) && near(x, 0.1 + 0.75 * y, 1e-15) && near(distance, 1.25 * y, 1e-15) &&
        near(velocity_x, 5 * y * (1 - y), 1e-8) && near(velocity_y, 0, 1e-8) && near(pressure, 3 * (1 - x), 1e-8) &&
        near(vorticity, 10 * y - 5, 1e-7)'
    ns-export primal.h5 --boundary 'top, bottom' -o walls.tsv 2>>warnings
    every_row walls.tsv 34 'near(wall_shear_stress_x, 1.5, 1e-7) && near(wall_shear_stress_y, 0, 1e-12) &&
        near(shear_along, 1.5, 1e-7) && near(pressure, 3 * (1 - x), 1e-8) && near(x, (NR - 2) % 17 / 16, 1e-9) &&
        near(distance, x, 1e-9) && piece == 1 + (NR > 18)'
    [ ! -s warnings ]
    ns-export primal.h5 --points line.tsv | cut -f 2- | cmp - <(cut -f 2- line.tsv)
}

@test "an inflow is no wall, and a wall may move or slip" {
    dense_channel 'boundary left.pressure=' 'boundary left.velocity=5*y*(1 - y), 0' \
        'boundary top, bottom.velocity=0, sin(pi*y)'
    ns-export primal.h5 --boundary '*' >walls.tsv
    every_row walls.tsv 34 'y == 0 || y == 1'
    ns-export primal.h5 --boundary left >inflow.tsv 2>warnings
    every_row inflow.tsv 17 'near(wall_shear_stress_y, 0, 0) && near(distance, y, 1e-9)'
    grep -q 'fluid crosses 8 of the 8 facets' warnings
    primal case.ini 'boundary top, bottom.velocity=' 'boundary top, bottom.slip=yes'
    ns-export primal.h5 --boundary '*' | cut -f 1,2 | cmp - <(cut -f 1,2 walls.tsv)
}

# On the wall y = 0 of Stokes's layer the stress is 0.4 (sin 3.2 t - cos 3.2 t). It changes sign at 3.2 t = pi/4.
@test "the means of an oscillating stress are over the goal's window, and tables interpolate in time" {
    primal "$CASES/stokes-layer.ini" parameters.n=20 time.adaptive=no time.step=0.01 goal.from=0.1 goal.to=0.6
    ns-export primal.h5 --boundary bottom --time 0.305 >wall.tsv
    every_row wall.tsv 41 'near(mean_from, 0.1, 0) && near(mean_to, 0.6, 0) &&
        near(shear_along, 0.4 * (sin(0.976) - cos(0.976)), 4e-3) &&
        near(mean_shear_along, (cos(0.32) + sin(0.32) - cos(1.92) - sin(1.92)) / 4, 4e-3) &&
        near(mean_wall_shear_stress_x, mean_shear_along, 1e-12) &&
        near(mean_wall_shear_magnitude, (2 * sqrt(2) - cos(0.32) - sin(0.32) - cos(1.92) - sin(1.92)) / 4, 4e-3)'
    ns-export primal.h5 --line 0.5,0:0.5,1 --time 0.303 >line.tsv
    every_row line.tsv 101 'near(velocity_x, exp(-4 * y) * cos(3.2 * 0.303 - 4 * y), 1e-3)'
    ns-export primal.h5 | grep -q 'Name="mean_to"[^>]*>0.6<'
}

@test "the dual is printed too, and has no factor of the density" {
    for density in 1 3; do
        dense_channel "flow.density=$density" "boundary left.pressure=$density" adapt.dual=enriched
        ns-dual primal.h5 | ns-export --line 0.5,0:0.5,1 >"$density.tsv"
    done
    paste 1.tsv <(cut -f 8- 3.tsv | sed '1s/dual/dense/g') >both.tsv
    every_row both.tsv 101 'near(dense_velocity_x, dual_velocity_x, 1e-7) && near(dense_pressure, dual_pressure, 1e-7) &&
        (y != 0.5 || dual_velocity_x > 0.5 && dual_pressure ^ 2 > 0.01)'
}

# Between the cylinders the speed is (1/r - r)/3, and the stress on the inner one 4/15, against its turning.
@test "points on a curved wall are inside, and those beyond it get nan and one warning" {
    awk 'BEGIN { for (a = 0; a < 6.28; a += 0.1) for (r = 0.5; r < 1.1; r += 0.5) print r * cos(a), r * sin(a) }' >rims
    for curved in no yes; do
        primal "$CASES/couette.ini" flow.steady=yes "mesh.curved=$curved" mesh.size_factor=0.3
        ns-export primal.h5 --points rims >rims.tsv
        every_row rims.tsv 126 'near(x * velocity_y - y * velocity_x, (1 - x * x - y * y) / 3, 3e-3)'
    done
    ns-export primal.h5 --line -1.001,0:0.499,0 --samples 4 >line.tsv 2>warnings
    every_row line.tsv 4 'NR == 3 ? near(velocity_y, (1 / x - x) / 3, 1e-4) : velocity_x pressure vorticity == "nannannan"'
    [ "$(cat warnings)" = 'ns-export: warning: --line: (-1.001, 0) is outside the fluid; 3 of the 4 points get nan' ]
    ns-export primal.h5 --boundary inner >wall.tsv
    every_row wall.tsv some 'near(shear_along, 4 / 15, 5e-3) && near(wall_shear_stress_x, 8 * y / 15, 5e-3) &&
        near(x, -0.5 * cos(2 * distance + start), 0.1) && (NR > 2 || (start = atan2(y, -x)) ^ 2 < 0.04)'
    holds 'abs(around - 3.14159265) < 1e-4' "around=$(tail -n 1 wall.tsv | cut -f 4)"
}

@test "a pipe's profile and wall shear stress" {
    primal "$ROOT/examples/pipe/steady.ini" flow.density=2 'boundary inlet.pressure=2'
    ns-export primal.h5 --line 0.5,-0.3,-0.4:0.5,0.3,0.4 --samples 9 >line.tsv
    every_row line.tsv 9 'near(velocity_x, 2.5 * (0.25 - y * y - z * z), 0.01) && near(pressure, 1, 0.02) &&
        near(vorticity_y, -5 * z, 0.15) && near(vorticity_z, 5 * y, 0.15)'
    ns-export primal.h5 --boundary wall >wall.tsv
    every_row wall.tsv some 'near(wall_shear_stress_x, 0.5, 0.04) && near(y * y + z * z, 0.25, 1e-6) && x >= last && (last = x) < 2'
    need_python 'vtk, meshio'
    ns-export primal.h5 --boundary wall -o wall.vtu
    /usr/bin/python3 "$BATS_TEST_DIRNAME/read_shapes.py" pipe
}

@test "a revolved channel is a cylinder of valid cells, with its vectors turned" {
    need_python 'vtk, meshio'
    poiseuille_case
    primal case.ini flow.density=3 'boundary left.pressure=3' flow.axisymmetric=yes flow.end_time=0.04 'flow.force=0, 20*x*y'
    ns-export primal.h5 -o plane.vtu
    ns-export primal.h5 --revolve 4 -o coarse.vtu
    for format in vtu pvd xdmf; do ns-export primal.h5 --revolve 16 -o "body.$format"; done
    ns-export primal.h5 --revolve 16 --boundary top,bottom -o wall.vtu
    ns-export primal.h5 --boundary top -o edge.xdmf
    /usr/bin/python3 "$BATS_TEST_DIRNAME/read_shapes.py" channel
    refuses 'only the axis' ns-export primal.h5 --revolve 8 --boundary bottom
    run -2 ns-export primal.h5 --revolve 1000000
    [[ $output == *"this mesh allows"* ]]
    sed -i 's/^Point(1) = {0, 0,/Point(1) = {0, -0.1,/' square.geo
    run ! bash -o pipefail -c 'ns-mesh case.ini --set flow.axisymmetric=yes | ns-export --revolve 8'
    [[ $output == *"axis"* ]]
}

@test "a list of points may come as editors and spreadsheets save it" {
    dense_channel
    printf '0.25 0.5\n1 0.125\n' >plain
    ns-export primal.h5 --points plain >plain.tsv
    every_row plain.tsv 2 'near(velocity_x, 5 * y * (1 - y), 1e-8) && x == (NR == 2 ? 0.25 : 1)'
    while read -r text; do
        printf '%b' "$text" | ns-export primal.h5 --points - | cmp - plain.tsv
    done <<'EOF'
\xef\xbb\xbf# Ghia\r\n\r\n.25, 5e-1 # the middle\r\n+1,0.125,\r\n,,\r\n
% a comment\n\t0.25\t\t0.5 0\n(1; 0.125)
name,Y [m],"x",inflow\nA,0.5,0.25,\nB b,0.125,1,7\n
x (m)\tu\ty (m)\n0.25\t\t0.5\n1\t3\t0.125\n
EOF
    iconv -t UTF-16 plain | ns-export primal.h5 --points - | cmp - plain.tsv
    printf '0 0\n\n2 0\n' >list
    run -0 ns-export primal.h5 --points list -o list.tsv
    [ "$output" = 'ns-export: warning: list:3: (2, 0) is outside the fluid; 1 of the 2 points gets nan' ]
}

@test "unclear points and options get one message, and nothing is written" {
    dense_channel
    while IFS='|' read -r words text; do
        printf '%b' "$text" >list
        refuses "$words" ns-export primal.h5 --points list -o out.h5.tsv
    done <<'EOF'
list:2: "0,5" is not a number|0 0\n0,5;0,5
list:1: "5 0" is not a number|0,5 0,5
list:1: "nan" is not a number|nan 0
list:3: a point of this mesh has 2 coordinates, and here is 1|0 0\n\n0.5
list:1: a point of this mesh has 2 coordinates, and here are 3|0.5 0.5 0.7
list:1: this header has no column y|x u\n0 0
list:1: this header has more than one column x|x y X\n0 0 0
list:2: the header has 3 columns, and this line has 2|x y u\n0 0
list lists no point|# nothing\n
list: this is not a text file|\x89HDF\0\0\0
list: no point lies in the fluid|5 5\n-1 0
EOF
    refuses 'absent: cannot open it' ns-export primal.h5 --points absent
    refuses '--line: no point lies in the fluid' ns-export primal.h5 --line 2,0:2,1
    refuses '--boundary: no boundary named "lid"' ns-export primal.h5 --boundary lid
    while IFS='|' read -r words options; do
        read -ra options <<<"$options"
        run -2 ns-export "${options[@]}"
        [[ $output == *"$words"* && ${#lines[@]} -eq 1 ]]
        run -1 compgen -G 'out*'
    done <<'EOF'
on this mesh as x0,y0:x1,y1|primal.h5 --line 0,0 -o out.tsv
on this mesh as x0,y0:x1,y1|primal.h5 --line 0,0,1:1,1,1 -o out.tsv
both ends at (1, 1)|primal.h5 --line 1,1:1,1 -o out.tsv
--samples needs a whole number from 2|primal.h5 --line 0,0:1,1 --samples 1 -o out.tsv
give --line too|primal.h5 --samples 5 -o out.vtu
give one of|primal.h5 --line 0,0:1,1 --boundary top -o out.tsv
--line prints a table|primal.h5 --line 0,0:1,1 -o out.vtu
a table needs places|primal.h5 -o out.tsv
holds no flow|mesh.h5 --line 0,0:1,1 -o out.tsv
holds a steady flow|primal.h5 --line 0,0:1,1 --time 0.1 -o out.tsv
a .msh holds the whole mesh|primal.h5 --boundary top -o out.msh
both the input and the output|primal.h5 --points list -o list
name the flow's file|--points - -o out.tsv
flow.axisymmetric = yes|primal.h5 --revolve 8 -o out.vtu
--revolve needs a whole number, 4 or more|primal.h5 --revolve 3 -o out.vtu
--revolve is for ParaView|primal.h5 --revolve 8 -o out.msh
EOF
    primal case.ini 'boundary top, bottom.velocity=0, 1'
    refuses 'stands for all walls, and case.ini has none' ns-export primal.h5 --boundary '*'
}
