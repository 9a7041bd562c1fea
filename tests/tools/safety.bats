# Kills, full disks, closed pipes, viewers and rivals.
load common

@test "twenty kills at random moments change nothing" {
    local command=(ns-adapt "$CAVITY" --no-report -q --set adapt.tolerance=6e-5 --set time.scheme=rotational)
    local started=${EPOCHREALTIME/./}
    "${command[@]}" -o calm
    local span=$(((${EPOCHREALTIME/./} - started) / 12000)) kills=0
    RANDOM=2012
    while [ $kills -lt 20 ]; do
        setsid "${command[@]}" -o run &
        sleep "$((20 + RANDOM % span))e-3"
        if kill -KILL -- -$! 2>/dev/null; then kills=$((kills + 1)); else rm -r run; fi
        wait $! || true
        for file in run/level-*/*.h5; do [ ! -e "$file" ] || [ "$file" -ot mark ] || ns-info "$file" kind; done
        touch mark
    done
    "${command[@]}" -o run
    cmp calm/summary.tsv run/summary.tsv
    [ -z "$(find run -name '*.part*')" ]
}

# Leaves whole.h5, and what a kill after the first checkpoint leaves of primal.h5.
interrupt() {
    with 'ns-mesh -o mesh.h5' "$ROOT/examples/dfg-2d-1/case.ini" flow.end_time=0.3 goal.from=0.1 solver.method=iterative \
        time.step=0.004 time.max_step=0.004 "$@"
    ns-primal mesh.h5 -o whole.h5
    ns-primal mesh.h5 -o primal.h5 &
    until [ -e primal.h5.checkpoint ] || [ -e primal.h5 ]; do sleep 0.002; done
    kill -KILL $!
    wait $! || true
    [ ! -e primal.h5 ]
    refuses 'primal.h5.part' ns-info primal.h5.part
}

@test "ns-primal goes on from a checkpoint to the same result" {
    for scheme in ipcs rotational; do
        rm -f primal.h5
        interrupt "time.scheme=$scheme"
        ns-primal mesh.h5 -o primal.h5 2>messages
        grep -q 'going on from the checkpoint' messages
        h5diff whole.h5 primal.h5 /primal
        h5diff whole.h5 primal.h5 /series
        h5diff whole.h5 primal.h5 /solver
        [ "$(echo primal.h5*)" = primal.h5 ]
    done
}

@test "it does so with a resistance and a density too" {
    interrupt time.scheme=rotational boundary.outlet.resistance=30 flow.density=1.7
    ns-primal mesh.h5 -o primal.h5 2>messages
    grep -q 'going on from the checkpoint' messages
    h5diff --delta=1e-10 whole.h5 primal.h5 /primal
}

@test "a checkpoint of another input is not used" {
    interrupt
    ns-primal mesh.h5 --set flow.viscosity=0.002 -o primal.h5 2>messages
    [ ! -s messages ]
    [ "$(ns-info primal.h5 goal)" = "$(ns-primal mesh.h5 --set flow.viscosity=0.002 | ns-info - goal)" ]
}

limited() {
    (ulimit -f "$1" && "${@:2}")
}

@test "a full disk gives a message and keeps the old file" {
    small_case
    level case.ini
    for blocks in 1 20 60; do
        refuses 'make room' limited $blocks ns-dual primal.h5 -o out.h5
    done
    cp dual.h5 before.h5
    run -1 limited 20 ns-dual primal.h5 -o dual.h5
    cmp before.h5 dual.h5
    refuses 'No space left' sh -c 'ns-mesh case.ini >/dev/full'
    refuses 'No space left' sh -c 'ns-info mesh.h5 >/dev/full'
}

@test "a history that the disk cannot hold is thinned, with a note" {
    with 'ns-mesh -o mesh.h5' "$CAVITY" parameters.n=150 time.adaptive=no time.step=1e-7 time.max_steps=1e7 history.max_size=
    [ "$(df --output=avail -BT . | tr -dc 0-9)" -lt 10 ] || skip "this disk is too large"
    ns-primal mesh.h5 -o out.h5 2>messages &
    until grep -q . messages || ! kill -0 $!; do sleep 0.05; done
    kill $!
    grep -q 'the disk has .* only some steps are kept' messages
}

@test "limits give a quick refusal" {
    refuses 'adapt.max_dofs' ns-mesh "$CAVITY" --set adapt.max_dofs=100 -o out.h5
    refuses 'time.max_steps' ns-mesh "$CAVITY" --set time.adaptive=no --set time.step=1e-9 -o out.h5
    head -c 2000000 /dev/zero | tr '\0' ' ' >huge.ini
    refuses 'larger than the limit' ns-mesh huge.ini -o out.h5
}

@test "a lack of memory gives a message" {
    [ -z "${NS_SANITIZED:-}" ] || skip "the sanitizer needs all of the address space"
    with 'ns-mesh -o mesh.h5' "$CAVITY" parameters.n=200 flow.end_time=0.02
    for kilobytes in 500000 900000; do
        refuses 'memory' sh -c "ulimit -v $kilobytes && exec timeout 60 ns-primal mesh.h5 -o out.h5"
    done
}

@test "a closed pipe leaves nothing behind" {
    mkdir tmp
    export TMPDIR=$PWD/tmp
    ns-mesh "$CAVITY" | ns-primal | head -c 100 >/dev/null
    [ "${PIPESTATUS[1]}" -ne 0 ]
    [ -z "$(ls tmp)" ]
}

@test "a viewer's lock stops neither reading nor replacing" {
    small_case
    level case.ini
    flock -x primal.h5 ns-dual primal.h5 -o dual.h5
    flock -s primal.h5 ns-primal mesh.h5 -o primal.h5
    ns-estimate dual.h5 -o estimate.h5
}

@test "two runs in one folder take turns, and two writers of one file do not mix" {
    adapt "$CAVITY" adapt.tolerance=1e-3 >first &
    adapt "$CAVITY" adapt.tolerance=1e-3 >second
    wait $!
    cmp first second
    refuses 'another process is writing' flock busy.h5.part ns-primal run/level-00/mesh.h5 -o busy.h5
}

@test "a mistyped restart and a full disk both leave the checkpoint usable" {
    interrupt
    run -1 ns-primal mesh.h5 --set flow.viscocity=1 -o primal.h5
    run -1 limited "$(($(stat -c %s whole.h5) * 7 / 10240))" ns-primal mesh.h5 -o primal.h5
    ns-primal mesh.h5 -o primal.h5 2>messages
    grep -q 'going on from the checkpoint' messages
    h5diff whole.h5 primal.h5 /primal
}

@test "an output may be a link, and HDF5's own locking does no harm" {
    mkdir scratch
    touch scratch/mesh.h5
    ln -s scratch/mesh.h5 mesh.h5
    HDF5_USE_FILE_LOCKING=TRUE ns-mesh "$CAVITY" -o mesh.h5
    [ -L mesh.h5 ]
    ns-info scratch/mesh.h5 dofs
}

@test "a file is on the disk before it takes its name, and its folder after, unless NS_SYNC is no" {
    [ -z "${NS_SANITIZED:-}" ] || skip "LeakSanitizer does not run under a tracer"
    strace -o /dev/null true 2>/dev/null || skip "needs strace"
    small_case
    for setting in 'yes fsync rename fsync' 'no rename'; do
        NS_SYNC=${setting%% *} strace -f -o calls -e 'trace=/^(fsync|rename)' ns-mesh case.ini -o mesh.h5
        [ "$(grep -oE '\b(fsync|rename)' calls | xargs)" = "${setting#* }" ]
    done
}
