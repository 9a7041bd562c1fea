# What the tool tests share. Each test runs in its own empty folder.

bats_require_minimum_version 1.5.0

ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
BUILD=${NS_BUILD:-$ROOT/build}
CASES=$ROOT/tests/cases
export PATH=$BUILD/bin:$PATH FLAP=$ROOT/examples/flap/case.ini CAVITY=$ROOT/examples/cavity/case.ini

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# holds 'abs(a - b) < 1e-3' a=1 b=2: an awk condition on numbers.
holds() {
    local condition=$1 variables=() assignment
    shift
    for assignment in "$@"; do
        [[ ${assignment#*=} =~ ^[-+]?[0-9.]+(e[-+]?[0-9]+)?$ ]] || { echo "not a number: $assignment" && return 1; }
        variables+=(-v "$assignment")
    done
    awk "${variables[@]}" "function abs(x) { return x < 0 ? -x : x } BEGIN { exit !($condition) }" ||
        { echo "does not hold: $condition with $*" && return 1; }
}

reference() {
    sed -n 's/^; Reference: //p' "$1"
}

# solves FILE: how many linear solves its dual took.
solves() {
    h5dump -y -d /solver/dual_solves "$1" | awk '/DATA \{/ { getline; print $1 }'
}

# tool CASE key=value... runs `tool` with each as an override.
with() {
    local tool=$1 case=$2 settings=() setting
    shift 2
    for setting in "$@"; do settings+=(--set "$setting"); done
    $tool "$case" "${settings[@]}"
}

# level CASE key=value... leaves mesh.h5 to estimate.h5 here.
level() {
    with 'ns-mesh -o mesh.h5' "$@"
    ns-primal mesh.h5 -o primal.h5
    ns-dual primal.h5 -o dual.h5
    ns-estimate dual.h5 -o estimate.h5
}

# adapt CASE key=value... runs the loop into ./run.
adapt() {
    with 'ns-adapt -o run --no-report' "$@"
}

# A column's value in the last row of run/summary.tsv.
last() {
    awk -F'\t' -v key="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == key) c = i } END { print c ? $c : "none" }' run/summary.tsv
}

# The run's error bar holds the reference, and is within the tolerance.
bar_holds() {
    holds 'abs(goal - exact) <= E && E <= tolerance' "goal=$(last goal)" "E=$(last E)" "exact=$1" "tolerance=$2"
}

# refuses 'words' COMMAND...: status 1, one line on standard error with those words, and no out.h5.
refuses() {
    local words=$1 status=0
    shift
    "$@" >refused.out 2>refused.err || status=$?
    cat refused.err
    [ "$status" -eq 1 ] && [ "$(wc -l <refused.err)" -eq 1 ] && grep -qF -- "$words" refused.err &&
        [ ! -s refused.out ] && ! compgen -G 'out.h5*'
}

# A channel of the unit square, for tests that need any case at all.
small_case() {
    cp "$CASES/square.geo" .
    cat >case.ini <<'EOF'
[mesh]
file = square.geo
[flow]
viscosity = 0.1
end_time = 0.2
[boundary left]
pressure = 1
[boundary right]
pressure = 0
[boundary top, bottom]
velocity = 0, 0
[goal]
type = flux
boundary = right
[time]
step = 0.02
adaptive = no
EOF
}

# The same with its developed flow, which is exact on every mesh and has the flux 1/6.
poiseuille_case() {
    small_case
    sed -i 's/end_time = 0.2/end_time = 0.2\ninitial_velocity = 5*y*(1 - y), 0/' case.ini
}

need_python() {
    /usr/bin/python3 -c "import $1" 2>/dev/null || skip "needs Python's $1"
}

# For a test that takes long only to reach an accuracy, through code that shorter tests run too.
long() {
    [ -z "${NS_SANITIZED:-}" ] || skip "too long under the sanitizers"
}

# For a test that only CI runs, or `make test NS_SLOW=yes`.
slow() {
    [ -n "${NS_SLOW:-}" ] || skip "slow"
}
