# The heavy stages on the ranks of an MPI job.
load common

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    [ -x "$BUILD/libexec/ns-adapt/ns-primal" ] || skip "needs make deps-mpi"
    # MPI keeps memory until exit, in modules that it has unloaded by then.
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 NS_VERTICES_PER_RANK=8 ASAN_OPTIONS=detect_leaks=0
}

# on RANKS COMMAND...; 0 runs it without a launcher.
on() {
    if [ "$1" -eq 0 ]; then "${@:2}"; else timeout 200 mpirun --oversubscribe -n "$@" </dev/null; fi
}

# stages FOLDER PRIMAL DUAL ESTIMATE: takes mesh.h5 through the three, each on so many ranks.
stages() {
    mkdir -p "$1"
    on "$2" ns-primal mesh.h5 -o "$1/primal.h5"
    on "$3" ns-dual "$1/primal.h5" -o "$1/dual.h5"
    on "$4" ns-estimate "$1/dual.h5" -o "$1/estimate.h5"
}

# same_claim FILE FILE: far closer than a user would notice.
same_claim() {
    holds 'abs(goal - other) < 1e-3 * E && abs(other_E / E - 1) < 2e-3' "goal=$(ns-info "$1" goal)" "E=$(ns-info "$1" E)" \
        "other=$(ns-info "$2" goal)" "other_E=$(ns-info "$2" E)"
    [ "$(ns-info "$1" caveats)" = "$(ns-info "$2" caveats)" ]
}

# agrees PRIMAL DUAL ESTIMATE CASE key=value...: with the run alone, also in the files' layout and the indicators.
agrees() {
    with 'ns-mesh -o mesh.h5' "${@:4}"
    stages alone 0 0 0
    stages shared "${@:1:3}"
    same_claim {alone,shared}/estimate.h5
    for file in primal dual estimate; do
        diff <(h5ls -r alone/$file.h5) <(h5ls -r shared/$file.h5)
    done
    h5diff --delta=1e-4 {alone,shared}/primal.h5 /primal
    h5diff --delta="$(ns-info alone/estimate.h5 E | awk '{ print $1 / 1000 }')" {alone,shared}/estimate.h5 /estimate
    [ "$(cd shared && echo *)" = 'dual.h5 estimate.h5 primal.h5' ]
}

@test "every datum, its sensitivities and a resistance come out as alone" {
    agrees 2 2 2 "$CASES/every-datum.ini" parameters.n=5 time.step=0.05 sensitivity.to=nu,swirl,lid,R
    for part in sensitivity wall_change dual; do h5diff --delta=1e-4 {alone,shared}/dual.h5 /$part; done
}

@test "so do the iterative solvers in 3D, with another number of ranks for each stage" {
    agrees 2 3 0 "$ROOT/examples/ethier-steinman/case.ini" solver.method=iterative solver.tolerance=1e-6 flow.end_time=0.05
}

@test "so does a steady flow in a periodic cell" {
    agrees 3 1 3 "$ROOT/examples/porous-cell/case.ini" solver.method=iterative
    h5diff --delta=1e-6 {alone,shared}/estimate.h5 /steady_state
}

@test "a thinned history is as small as alone, and is computed again" {
    slow
    agrees 2 2 2 "$CASES/every-datum.ini" parameters.n=6 time.step=0.01 time.scheme=coupled history.max_size=520kB sensitivity.to=
    h5ls shared/primal.h5/series/kept shared/dual.h5/unconfirmed
    holds 'shared < 1.05 * alone' "alone=$(cat alone/* | wc -c)" "shared=$(cat shared/* | wc -c)"
}

@test "a wall with fewer nodes than there are ranks has its reactions stored" {
    slow
    small_case
    sed -i 's/^velocity = 0, 0/slip = yes\n[boundary patch]\nwhere = y < 1e-9 \&\& abs(x - 0.3) < 0.1\nvelocity = 0.1, 0/' case.ini
    agrees 2 4 4 case.ini parameters.n=5 flow.end_time=0.06
    h5ls shared/dual.h5/dual/reaction | grep -F '3, 2}'
    h5diff --delta=1e-6 {alone,shared}/dual.h5 /dual
}

@test "a steady flow that needs a finer mesh gets it, and threads within a rank change nothing" {
    slow
    with 'ns-mesh -o mesh.h5' "$ROOT/examples/driven-cavity/case.ini" constants.Re=5000 parameters.h=0.5
    run -0 on 2 ns-primal mesh.h5 -o primal.h5
    [[ $output == *"refined to $(ns-info primal.h5 dofs)" ]]
    ns-dual primal.h5 | ns-estimate -o estimate.h5
    holds 'E_c < 1e-6 * E' "E=$(ns-info estimate.h5 E)" "E_c=$(ns-info estimate.h5 E_c)"

    with 'ns-mesh -o mesh.h5' "$CAVITY" parameters.n=60 solver.method=iterative time.adaptive=no time.step=0.25
    for threads in 1 2; do OMP_NUM_THREADS=$threads on 1 --bind-to none ns-primal mesh.h5 -o "$threads.h5"; done
    h5diff 1.h5 2.h5 /primal
}

@test "random flows come out as alone" {
    slow
    "$ROOT/tests/audit/ranks" "$BUILD" --ranks 2 --seed 1 1000 2000 2003 2005 2006 2007
}

@test "a steady run through --launch meets its tolerance, on levels with fewer shares than ranks too" {
    slow
    NS_VERTICES_PER_RANK=30 ns-adapt "$ROOT/examples/porous-cell/case.ini" -o run --no-report \
        --set adapt.relative_tolerance=2e-3 --launch 'mpirun --oversubscribe -n 3' 2>messages
    bar_holds "$(reference "$ROOT/examples/porous-cell/case.ini")" 1e-5
    run -1 grep -v '^level' messages
}

# kill_a_rank RANKS TOOL INPUT OUTPUT: after its first checkpoint. The job must end with one message.
kill_a_rank() {
    local status=0
    # shellcheck disable=SC2016
    on "$1" sh -c 'echo $$ >"rank-$OMPI_COMM_WORLD_RANK" && exec "$@"' sh "$2" "$3" -o "$4" 2>messages &
    until [ -e "$4.checkpoint" ] || [ -e "$4" ]; do sleep 0.002; done
    kill -KILL "$(xargs <"/proc/$(cat rank-1)/task/$(cat rank-1)/children")"
    wait $! || status=$?
    cat messages
    [ "$status" -eq 1 ] && [ ! -e "$4" ] && [ "$(grep -c "^$2: " messages)" -eq 1 ]
}

@test "after a rank is killed, another number of ranks goes on to the same goal" {
    with 'ns-mesh -o mesh.h5' "$CASES/every-datum.ini" parameters.n=6 time.step=0.0125 solver.method=iterative sensitivity.to=lid \
        history.max_size=500kB
    stages alone 0 0 0
    kill_a_rank 2 ns-primal mesh.h5 primal.h5
    on 3 ns-primal mesh.h5 -o primal.h5 2>messages
    [ "$(grep -c 'going on from the checkpoint' messages)" -eq 1 ]
    kill_a_rank 2 ns-dual primal.h5 dual.h5
    ns-dual primal.h5 -o dual.h5 2>messages
    grep -q 'going on from the checkpoint' messages
    ns-estimate dual.h5 -o estimate.h5
    same_claim alone/estimate.h5 estimate.h5
    h5diff --delta=1e-5 alone/dual.h5 dual.h5 /sensitivity
    run -1 compgen -G '*.h5.*'
}

@test "an error on all ranks, or on one alone, is given once and leaves nothing" {
    small_case
    ns-mesh case.ini --set parameters.n=8 -o mesh.h5
    refuses 'cannot open it' on 2 ns-primal missing.h5 -o out.h5
    refuses 'not finite' on 3 ns-primal mesh.h5 -o out.h5 --set 'flow.force=x + y < 0.1 && t > 0.1 ? sqrt(-t) : 0, 0'
    PETSC_OPTIONS='-ksp_type none-such' refuses 'PETSC_OPTIONS' on 2 ns-primal mesh.h5 -o out.h5 --set time.scheme=coupled
    PETSC_OPTIONS='-ksp_type preonly -ksp_norm_type none' refuses 'did not converge' \
        on 2 ns-primal mesh.h5 -o out.h5 --set time.scheme=coupled
    refuses 'another process is writing' flock busy.h5.part mpirun --oversubscribe -n 2 ns-primal mesh.h5 -o busy.h5
}

@test "pipes and mistakes of usage are refused once, and a warning is given once" {
    slow
    small_case
    ns-mesh case.ini -o mesh.h5
    for words in 'mesh.h5' '-o out.h5' 'mesh.h5 -o out.h5 --fast'; do
        # shellcheck disable=SC2086
        run -2 on 2 ns-primal $words
        [ "$(grep -c '^ns-primal: ' <<<"$output")" -eq 1 ]
    done
    run -2 on 1 ns-primal mesh.h5
    [[ $output == *'a pipe does not work'* ]]
    [ "$(on 2 ns-primal --version | wc -l)" -eq 1 ]
    run -2 on 1 ns-primal mesh.h5 -o a.h5 : -n 1 ns-primal mesh.h5 -o b.h5
    [[ $output == *NS_MPI=no* ]]
    run -0 on 2 ns-primal mesh.h5 -o 'a:b.h5' --set flow.viscosity=0.01 --set 'boundary right.pressure=40*(y - 0.5)' \
        --set flow.end_time=0.06
    [ "$(grep -c 'backflow through' <<<"$output")" -eq 1 ]
}

@test "a full disk gives one message, and the checkpoint stays good" {
    slow
    unshare -m true 2>/dev/null || skip "needs to mount a small disk"
    with 'ns-mesh -o mesh.h5' "$CAVITY" parameters.n=12 solver.method=iterative time.adaptive=no time.step=0.02
    ns-primal mesh.h5 -o whole.h5
    mkdir disk
    # The disk fills up after the run has seen that there is room.
    # shellcheck disable=SC2016
    unshare -m sh -ec 'mount -t tmpfs -o size=8m none disk
        (until [ -e disk/out.h5.checkpoint ]; do sleep 0.001; done; cat /dev/zero >disk/filler 2>/dev/null) &
        ! timeout 100 mpirun --oversubscribe -n 2 ns-primal mesh.h5 -o disk/out.h5 2>first
        rm disk/filler && ns-primal mesh.h5 -o disk/out.h5 2>second && cp disk/out.h5 .'
    cat first second
    [ "$(wc -l <first)" -eq 1 ]
    grep -q 'make room' first
    grep -q 'going on from the checkpoint' second
    h5diff --delta=1e-5 whole.h5 out.h5 /primal
}

@test "two machines work together over TCP" {
    slow
    unshare -nm true 2>/dev/null && command -v ip || skip "needs to make network namespaces"
    with 'ns-mesh -o mesh.h5' "$ROOT/examples/ethier-steinman/case.ini" solver.method=iterative solver.tolerance=1e-6 flow.end_time=0.05 \
        parameters.n=4
    stages alone 0 0 0
    timeout 200 "$BATS_TEST_DIRNAME/two-machines" ns-primal mesh.h5 -o primal.h5 -- ns-dual primal.h5 -o dual.h5 -- \
        ns-estimate dual.h5 -o estimate.h5 >bytes
    same_claim alone/estimate.h5 estimate.h5
    holds 'bytes > 1e6' "bytes=$(cat bytes)"
}

@test "a plain run loads no MPI, and a build without it refuses a launcher" {
    small_case
    ns-mesh case.ini -o mesh.h5
    LD_DEBUG=libs ns-primal mesh.h5 -o primal.h5 2>libraries
    grep -q libgomp libraries
    run -1 grep -iE 'libmpi|petsc' libraries
    mkdir bin
    cp "$BUILD/bin/ns-primal" bin
    SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 refuses 'make deps-mpi' setsid -w bin/ns-primal mesh.h5 -o out.h5
    SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 run -2 setsid -w ns-primal mesh.h5 -o out.h5
    [[ $output == *--mpi=pmix* ]]
    NS_MPI=no SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=1 setsid -w bin/ns-primal <mesh.h5 | ns-info - goal
    SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0 script -qec 'ns-primal <mesh.h5 | ns-info - goal' /dev/null
}

@test "ranks take stored files of every format, and notice a primal that has changed" {
    slow
    for folder in "$ROOT"/tests/fixtures/format-*; do
        cp "$folder"/{primal,dual}.h5 .
        on 2 ns-estimate dual.h5 -o shared.h5
        holds 'abs(now / stored - 1) < 1e-4' "stored=$(ns-info "$folder/estimate.h5" eta)" "now=$(ns-info shared.h5 eta)"
    done
    need_python h5py
    /usr/bin/python3 -c 'import h5py; h5py.File("primal.h5", "r+")["primal/U"][1, -1, 0] += 1e-9'
    refuses 'has changed' on 2 ns-estimate dual.h5 -o out.h5
}
