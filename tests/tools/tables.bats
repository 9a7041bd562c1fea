#!/usr/bin/env bats
# Tables in formulas, through the tools.

load common

# Between slip walls the flow stays uniform, with du/dt = p(t). So its flux at t = 1 is the integral of the table.
plug_case() {
    cp "$CASES/square.geo" .
    printf 'Pump test\ntime;pressure\ns;Pa\n0;0\n0,237;2,5\n0,611;2,5\n0,703;-1\n1;0\n' >p.csv
    cat >case.ini <<'EOF'
[mesh]
file = square.geo
[parameters]
n = 2
[table p]
file = p.csv
[flow]
viscosity = 1
end_time = 1
[boundary left]
pressure = p(t)
[boundary right]
pressure = 0
[boundary top, bottom]
slip = yes
[goal]
type = flux
boundary = right
when = final
[time]
scheme = rotational
[adapt]
tolerance = 5e-3
EOF
}

PLUG_FLUX=1.15175

# The integral of a table with blanks between its columns.
integral() {
    awk 'NR > 1 { sum += ($1 - s)*($2 + v)/2 } { s = $1; v = $2 } END { printf "%.12g", sum }' "$1"
}

@test "a tabulated pressure gives the true flux within the bar, under both schemes and both duals" {
    plug_case
    for scheme in ipcs rotational; do
        for dual in extrapolated enriched; do
            adapt case.ini time.scheme=$scheme adapt.dual=$dual adapt.tolerance=0.03
            bar_holds $PLUG_FLUX 0.03
        done
    done
}

@test "noise that travels through space gets a caveat" {
    plug_case
    awk 'BEGIN { srand(1); for (i = 0; i <= 300; i++) print i/100 - 1.5, sin(i/100) + 0.02*rand() }' >p.csv
    level case.ini 'boundary.left.pressure=p(t - y)' time.step=0.25 time.adaptive=no
    [[ $(ns-info estimate.h5 caveats) == *rough_data* ]]
}

@test "a spike in 100,000 noisy rows is in the goal, at the cost of few steps" {
    plug_case
    awk 'BEGIN { srand(1); for (i = 0; i <= 1e5; i++) print i/1e5, sin(i/2e4) + 0.002*(rand() - 0.5) + 3000*(i == 61803) }' >p.csv
    adapt case.ini adapt.dual=enriched
    bar_holds "$(integral p.csv)" 5e-3
    holds 'steps < 2000' "steps=$(last steps)"
    [ -z "$(ns-info "$(printf '%s\n' run/level-*/marks.h5 | tail -n 1)" caveats)" ]
}

@test "a steady flow takes in the volume of a tabulated profile" {
    plug_case
    printf '0 0\n0.3 1\n0.4107 1\n0.411 4\n0.4113 1\n1 0\n' >p.csv
    adapt case.ini flow.steady=yes 'boundary left.pressure=' 'boundary left.velocity=p(y), 0'
    bar_holds "$(integral p.csv)" 5e-3
}

@test "an edit of the numbers restarts a run, and one of the layout does not" {
    plug_case
    first_mesh() { ns-adapt case.ini -o run --target level-00/mesh.h5; }
    first_mesh
    touch run/level-00/mesh.h5.part
    tr ',;' '.,' <p.csv >same.csv && mv same.csv p.csv
    first_mesh
    [ -e run/level-00/mesh.h5.part ]
    sed -i 's/^1,0$/1,2/' p.csv
    adapt case.ini
    [ ! -e run/level-00/mesh.h5.part ]
    bar_holds 1.44875 5e-3
}

@test "later stages need no table file, and take no other" {
    plug_case
    iconv -t UTF-16 p.csv >wide.csv
    ns-mesh case.ini --set 'table p.file=wide.csv' -o mesh.h5
    rm p.csv wide.csv
    ns-primal mesh.h5 --set time.scheme=ipcs | ns-dual | ns-estimate -o estimate.h5
    holds "abs(goal - $PLUG_FLUX) < E && E < 0.1" "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
    refuses 'give this to ns-mesh' ns-primal mesh.h5 --set 'table p.period=1' -o out.h5
    refuses 'give it to ns-mesh' ns-primal mesh.h5 --set 'table q.file=p.csv' -o out.h5
    refuses 'ends at 1 (wide.csv:8)' ns-primal mesh.h5 --set flow.end_time=2 -o out.h5
}

@test "ns-mesh says what is wrong with a table, and where" {
    plug_case
    mesh() { with 'ns-mesh -o out.h5' case.ini "$@"; }
    refuses 'p(1.5) is outside the table, which ends at 1 (p.csv:8)' mesh flow.end_time=1.5
    refuses 'which starts at 0 (p.csv:4)' mesh 'flow.force=max(0, p(x - t)), 0'
    refuses 'is outside the table' mesh goal.type=volume goal.boundary= 'goal.velocity=p(2*x), 0'
    refuses 'cannot open none.csv' mesh 'table p.file=none.csv'
    refuses 'also a constant' mesh constants.p=1
    refuses 'is built in' mesh 'table sin.file=p.csv'
    refuses 'a table needs a name' mesh 'table 2p.file=p.csv'
    refuses 'unknown key "periode"' mesh 'table p.periode=1'
    refuses 'must be above zero' mesh 'table p.period=0'
    echo '0,9;1' >>p.csv
    refuses 'p.csv:9: the argument 0.9 comes after 1 on line 8' mesh
}

@test "stored rows that do not ascend are refused" {
    need_python h5py
    plug_case
    ns-mesh case.ini -o mesh.h5
    /usr/bin/python3 -c 'import h5py; f = h5py.File("mesh.h5", "r+"); f["case/tables/0/argument"][1] = 5; f.close()'
    refuses 'does not ascend' ns-primal mesh.h5 -o out.h5
}
