# history.max_size, the checkpoints of ns-dual, and the coupled scheme.
load common

# pair BYTES CASE key=value...: a level in whole/ without a budget, and in thin/ with one.
pair() {
    for folder in whole thin; do
        mkdir -p $folder
        (cd $folder && level "${@:2}" "history.max_size=${budget:-}" && ns-mark estimate.h5 -o marks.h5)
        local budget=$1
    done
}

# same KEY...: those values agree to 0.5%.
same() {
    for key in "$@"; do
        holds 'abs(thin - whole) <= 5e-3 * abs(whole)' "thin=$(ns-info thin/marks.h5 "$key")" "whole=$(ns-info whole/marks.h5 "$key")"
    done
}

bytes() {
    cat "$1"/*.h5 | wc -c
}

# rows_agree A B: two tables have the same numbers, to 1e-5 of the largest in each column.
rows_agree() {
    /usr/bin/python3 -c "
import numpy, sys
a, b = (numpy.loadtxt(name, skiprows=1) for name in sys.argv[1:])
assert a.size and (abs(a - b).max(axis=0) <= 1e-5 * abs(a).max(axis=0) + 1e-12).all()" "$1" "$2"
}

@test "a tenth of the disk gives the same estimate and sensitivities, under each scheme and with both duals" {
    for keys in 'ipcs extrapolated' 'rotational enriched' 'coupled extrapolated'; do
        pair 850kB "$CASES/every-datum.ini" "time.scheme=${keys% *}" "adapt.dual=${keys#* }" time.step=0.001 parameters.n=9 sensitivity.to=R
        holds 'thin <= 850000 && thin < whole / 10' "thin=$(bytes thin)" "whole=$(bytes whole)"
        [ "$(ns-info thin/marks.h5 goal)" = "$(ns-info whole/marks.h5 goal)" ]
        same E E_h E_c E_d sensitivity.R
    done
}

@test "so it does for a peak with rivals between periodic sides, and in three dimensions" {
    long
    small_case
    sed -i '/^\[boundary left\]/,/^pressure = 0/c [boundary left, right]\nperiodic = yes' case.ini
    pair 1MB "$PWD/case.ini" 'flow.force=sin(100*t), x*(1 - x)*y' goal.when=max time.step=0.0005 time.scheme=rotational flow.density=3
    same E E_h rivals
    h5ls thin/primal.h5/series | grep -q kept
    pair 600kB "$ROOT/examples/ethier-steinman/case.ini" solver.method=iterative
    same E E_h eta
    holds 'thin <= 600000' "thin=$(bytes thin)"
}

@test "gaps of twice the window in memory are bridged, and an ample budget changes nothing" {
    long
    pair 1.1MB "$CAVITY" parameters.n=12 time.adaptive=no time.step=0.0005
    holds 'rows > 3 && steps / (rows / 2) > 256' "steps=$(ns-info thin/primal.h5 steps)" \
        "rows=$(h5dump -y -d /series/kept thin/primal.h5 | grep '^[01, ]*$' | tr -dc 1 | wc -c)"
    same E E_c
    holds 'thin <= 1100000' "thin=$(bytes thin)"
    pair 1GiB "$CAVITY"
    for name in primal dual; do h5diff whole/$name.h5 thin/$name.h5 /$name; done
}

@test "export and the report work from thinned files" {
    need_python numpy
    pair 500kB "$CASES/womersley.ini" parameters.n=6 time.step=0.004 time.adaptive=no
    for folder in whole thin; do
        ns-export $folder/primal.h5 --boundary bottom --time 0.53 -o $folder/wall.tsv
        ns-export $folder/dual.h5 --line 0.3,0:0.3,1 --time 0.3013 -o $folder/line.tsv
        ns-export $folder/dual.h5 --every 50 -o $folder/flow.pvd
    done
    rows_agree whole/wall.tsv thin/wall.tsv
    rows_agree whole/line.tsv thin/line.tsv
    cmp whole/flow.pvd thin/flow.pvd
    ns-adapt "$CASES/womersley.ini" -o run --set history.max_size=600kB --set parameters.n=4 --set time.step=0.004
    grep -q "The dual's speed" run/report.html
    h5ls run/level-01/dual.h5 | grep -q unconfirmed
    bar_holds "$(reference "$CASES/womersley.ini")" 1e-3
}

@test "the report does not solve a thinned dual again, and says so if gnuplot fails" {
    strace -o /dev/null true 2>/dev/null || skip "needs strace"
    [ -z "${NS_SANITIZED:-}" ] || skip "the leak checker cannot run under strace"
    adapt "$CASES/womersley.ini" history.max_size=2MB parameters.n=4 time.scheme=coupled time.max_step=0.004
    strace -f -o calls -e trace=openat ns-export run/level-01/dual.h5 --time 1 -o end.vtu
    grep -q '/dual"' calls
    strace -f -o calls -e trace=openat ns-report run -o report.html
    run -1 grep '/dual"' calls
    mkdir broken && ln -s /bin/false broken/gnuplot
    PATH=$PWD/broken:$PATH refuses 'gnuplot failed' ns-report run -o out.h5
}

@test "thinned files pass through pipes, and stored ones go on" {
    local stored=$ROOT/tests/fixtures/format-2/thinned-primal.h5
    h5ls "$stored/series" | grep -q kept
    ns-dual <"$stored" | ns-estimate -o estimate.h5
    holds 'abs(goal - 0.0801614437550654) <= E && E < 0.01' "goal=$(ns-info estimate.h5 goal)" "E=$(ns-info estimate.h5 E)"
}

@test "a budget that cannot be met, or that is no size, gets one message" {
    small_case
    ns-mesh case.ini --set history.max_size=10k -o mesh.h5
    refuses 'history.max_size is 0.01 MB' ns-primal mesh.h5 -o out.h5
    refuses 'max_size' ns-mesh case.ini --set 'history.max_size=5 parsecs' -o out.h5
    refuses 'above zero' ns-mesh case.ini --set history.max_size=-1MB -o out.h5
}

@test "a level that passes its budget by unforeseen steps or by a pipe says so" {
    small_case
    with ns-mesh case.ini parameters.n=2 time.adaptive=yes 'boundary left.pressure=sin(5000*t)' history.max_size=250kB |
        ns-primal -o primal.h5 2>messages
    grep -q 'were expected, so its files may be' messages
    with ns-mesh case.ini time.step=0.002 history.max_size=1.2MB | ns-primal | ns-dual -o dual.h5 2>messages
    grep -q 'through a pipe' messages
}

# goes_on PART...: a dual of primal.h5 that is killed and run again has those parts, and the E, of a whole one.
goes_on() {
    ns-dual primal.h5 -o whole.h5
    rm -f dual.h5
    setsid ns-dual primal.h5 -o dual.h5 &
    until [ -e dual.h5.checkpoint ] || [ -e dual.h5 ]; do sleep 0.002; done
    kill -KILL -- -$!
    wait $! || true
    ns-dual primal.h5 -o dual.h5 2>messages
    grep -q 'going on from the checkpoint' messages
    for part in dual primal_checksum "$@"; do h5diff whole.h5 dual.h5 "/$part"; done
    [ "$(ns-estimate dual.h5 | ns-info - E)" = "$(ns-estimate whole.h5 | ns-info - E)" ]
    run -1 compgen -G 'dual.h5.*'
}

@test "a killed ns-dual goes on from its checkpoint to the same result, whole or thinned" {
    long
    for budget in '' 700kB; do
        with ns-mesh "$CASES/every-datum.ini" solver.method=iterative parameters.n=6 "history.max_size=$budget" sensitivity.to=lid |
            ns-primal -o primal.h5
        goes_on sensitivity wall_change ${budget:+unconfirmed}
    done
}

@test "so does one that strides" {
    long
    with ns-mesh "$CASES/womersley.ini" solver.method=iterative time.scheme=coupled parameters.n=10 time.step=0.002 \
        time.max_step=0.002 goal.to=1 history.max_size=3MB | ns-primal -o primal.h5
    goes_on unconfirmed solver/dual_solves
    holds 'solves < steps / 2' "steps=$(ns-info dual.h5 steps)" "solves=$(solves dual.h5)"
}

@test "the coupled scheme has next to no error in continuity, and its estimate has the true error" {
    local exact
    exact=$(reference "$CASES/womersley.ini")
    for method in direct iterative; do
        level "$CASES/womersley.ini" time.scheme=coupled time.adaptive=no "solver.method=$method"
        holds 'abs(eta / (exact - goal) - 1) < 0.1 && abs(leak) < 1e-2 * abs(eta)' "exact=$exact" "goal=$(ns-info estimate.h5 goal)" \
            "eta=$(ns-info estimate.h5 eta)" "leak=$(ns-info estimate.h5 eta_c_con)"
    done
}

@test "the coupled scheme is of second order, in a closed domain too" {
    local goal=()
    for step in 0.04 0.02 0.01; do
        goal+=("$(with ns-mesh "$CASES/manufactured.ini" time.scheme=coupled time.adaptive=no "time.step=$step" | ns-primal | ns-info - goal)")
    done
    holds 'abs((a - b) / (b - c) - 4) < 0.5' "a=${goal[0]}" "b=${goal[1]}" "c=${goal[2]}"
}

@test "planned marking grades the mesh towards a corner" {
    level "$ROOT/examples/step/case.ini" flow.steady=yes adapt.marking=planned
    ns-mark estimate.h5 -o marks.h5
    ns-refine marks.h5 -o next.h5
    [ "$(ns-info next.h5 dofs)" -eq "$(ns-info marks.h5 next_dofs)" ]
    /usr/bin/python3 -c "
import h5py, numpy
old, new = h5py.File('marks.h5'), h5py.File('next.h5')
def least_area(f):
    x = f['mesh/vertices'][:][f['mesh/cells'][:]]
    return numpy.linalg.det(x[:, 1:] - x[:, :1]).min()
assert numpy.count_nonzero(old['marks/grading']) == 1 and 0 < least_area(new) < least_area(old) / 100"
}
