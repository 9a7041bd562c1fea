# The tools as Unix filters, and their answers to bad input.
load common

@test "a pipeline prints the number that files give" {
    level "$CAVITY"
    ns-mark estimate.h5 -o marks.h5
    ns-refine marks.h5 -o next.h5
    ns-primal next.h5 -o next-primal.h5
    piped=$(ns-mesh "$CAVITY" | ns-primal | ns-dual | ns-estimate | ns-mark | ns-refine | ns-primal | ns-info - goal)
    [ "$piped" = "$(ns-info next-primal.h5 goal)" ]
    [ "$(ns-info next-primal.h5 level)" -eq 1 ]
    [ "$(ns-info next-primal.h5 commands | cut -d ' ' -f 1 | xargs)" = 'ns-mesh ns-primal ns-dual ns-estimate ns-mark ns-refine ns-primal' ]
}

@test "every tool has --help, --version and --man, and refuses wrong usage" {
    for tool in "$BUILD"/bin/*; do
        "$tool" --help | grep -q "^Usage: ${tool##*/} "
        "$tool" --version | grep -qE "^${tool##*/} [0-9.]+$"
        "$tool" --man | grep -q '^.SH OPTIONS'
        run -2 "$tool" --no-such-option
        run -2 "$tool" --set
    done
}

@test "a terminal is refused as the output of HDF5, and shows progress" {
    run -2 script -qec "ns-mesh '$CAVITY'" /dev/null
    [[ $output == *terminal* ]]
    with 'ns-mesh -o mesh.h5' "$CAVITY" time.adaptive=no time.step=2e-6
    timeout 20 script -qefc 'ns-primal mesh.h5 -o primal.h5' screen >/dev/null &
    for _ in $(seq 200); do grep -qs 'left' screen || sleep 0.1; done
    kill $! 2>/dev/null || true
    grep -qE 'ns-primal: +[0-9]+%, [0-9:]+ left' screen
}

@test "a wrong kind of file, a truncated one and other files are refused" {
    small_case
    level case.ini
    refuses 'mesh.h5 is a mesh file, and this tool reads the primal file' ns-dual mesh.h5 -o out.h5
    refuses 'give this one to ns-mark' ns-primal estimate.h5 -o out.h5
    head -c 20000 primal.h5 >cut.h5
    refuses 'cut.h5 is truncated' ns-dual cut.h5 -o out.h5
    refuses 'standard input is truncated' ns-dual -o out.h5 <cut.h5
    refuses 'is empty' ns-dual -o out.h5 </dev/null
    refuses 'case.ini is not an HDF5 file' ns-primal case.ini -o out.h5
    refuses 'reads a case file' ns-mesh mesh.h5 -o out.h5
    refuses 'No such file' ns-primal absent.h5 -o out.h5
    run -2 ns-dual primal.h5 -o ./primal.h5
    ns-info primal.h5 goal
}

# mistake 'sed script' 'words'
mistake() {
    sed "$1" case.ini >wrong.ini
    refuses "$2" ns-mesh wrong.ini -o out.h5
}

@test "mistakes in a case are named with their line" {
    small_case
    mistake 's/viscosity/viscocity/' 'wrong.ini:4: unknown key "viscocity" in [flow]; did you mean "viscosity"?'
    mistake 's/boundary left/boundary inflow/' 'wrong.ini:6: no boundary named "inflow" in square.geo; it has: bottom, right, top, left'
    mistake 's/boundary = right/boundary = exit/' 'wrong.ini:14: no boundary named "exit"'
    mistake 's/pressure = 1/pressure = 1 +* y/' 'wrong.ini:7: pressure = 1 +* y'
    mistake 's/0, 0/0, 0, 0/' 'wrong.ini:11: velocity = 0, 0, 0: it has 3 components and needs 2'
    mistake 's/0, 0/0,5, 0/' 'decimal comma'
    mistake 's/top, bottom/top/' '8 boundary facets of square.geo between (0, 0) and (1, 0) are uncovered'
    mistake 's/pressure = 1/pressure = 1\/x/' 'wrong.ini:7: pressure = 1/x: the value is not finite at x = 0'
    mistake 's/= flux/= point\nat = 2, 0.5\npressure = 1/; /boundary = right/d' 'the point (2, 0.5) is outside the domain'
    mistake 's/pressure = 1/velocity = 1, 0/; s/pressure = 0/velocity = 0, 0/' 'net inflow of 1 at'
    mistake 's/square.geo/absent.geo/' 'wrong.ini:2: cannot open absent.geo'
}

@test "the flux that interpolation leaves in a closed domain is no error" {
    small_case
    sed -i 's/pressure = 1/velocity = sin(pi*y)*pi\/2*t, 0/; s/pressure = 0/velocity = 6*y*(1 - y)*t, 0/' case.ini
    level case.ini parameters.n=3 2>warnings
    [ ! -s warnings ]
    holds 'abs(goal - 0.02) < 1e-12' "goal=$(ns-info estimate.h5 goal)"
}

@test "a short net inflow into a closed domain stops the run" {
    with 'ns-mesh -o mesh.h5' "$CAVITY" "boundary lid.velocity=0, -(t > 0.025)*(t < 0.035)" time.adaptive=no
    refuses 'net inflow' ns-primal mesh.h5 -o out.h5
}

@test "an override cannot change what a file already depends on" {
    small_case
    level case.ini
    refuses 'give this to ns-primal instead' ns-dual primal.h5 --set flow.viscosity=1 -o out.h5
    refuses 'give this to ns-dual instead' ns-estimate dual.h5 --set adapt.dual=enriched -o out.h5
    ns-dual primal.h5 --set flow.viscosity=0.1 --set adapt.tolerance=1 | ns-estimate | ns-info - tolerance | grep -qx 1
}

@test "a dual finds its primal by a relative link, and notices a missing or changed one" {
    small_case
    mkdir -p a/b
    ns-mesh case.ini | ns-primal -o a/primal.h5
    ns-dual a/primal.h5 -o a/b/dual.h5
    ns-dual a/primal.h5 >whole.h5
    mv a c
    ns-estimate c/b/dual.h5 -o estimate.h5
    ns-mesh case.ini | ns-primal --set flow.viscosity=0.2 -o c/primal.h5
    refuses 'has changed since' ns-estimate c/b/dual.h5 -o out.h5
    rm c/primal.h5
    refuses 'is missing' ns-estimate c/b/dual.h5 -o out.h5
    [ "$(ns-estimate whole.h5 | ns-info - E)" = "$(ns-info estimate.h5 E)" ]
}

@test "h5py reads the files, and damage that it does is found" {
    need_python h5py
    small_case
    level case.ini
    edit() { /usr/bin/python3 -c "import h5py; f = h5py.File('$1', 'r+'); $2"; }
    /usr/bin/python3 -c "import h5py; f = h5py.File('dual.h5'); assert f['primal/U'].shape == f['dual/Z'].shape == (11, 357, 2)"
    edit primal.h5 "f['primal/U'][3, 40, 0] += 1e-9"
    refuses 'has changed since' ns-estimate dual.h5 -o out.h5
    for damage in "f['mesh/cells'][0, 0] = 10**6" "f['mesh/facet_root'][0] = -1" "f['mesh/vertices'][0, 0] = float('nan')" \
        "f['mesh/groups/0/roots'][0] = 999" "del f['loop/level']" "f['mesh/cells'][0] = f['mesh/cells'][1]"; do
        cp mesh.h5 damaged.h5
        edit damaged.h5 "$damage"
        refuses 'damaged.h5' ns-primal damaged.h5 -o out.h5
    done
    edit mesh.h5 "f['format_version'][()] = 99"
    refuses 'format version 99' ns-primal mesh.h5 -o out.h5
}

@test "files of every earlier format still open, whole" {
    for folder in "$ROOT"/tests/fixtures/format-*; do
        for kind in mesh primal dual estimate marks; do
            ns-info "$folder/$kind.h5" | grep -q "^$kind file"
        done
        holds 'abs(now / stored - 1) < 1e-6' "stored=$(ns-info "$folder/primal.h5" goal)" "now=$(ns-primal "$folder/mesh.h5" | ns-info - goal)"
        holds 'abs(now / stored - 1) < 1e-4' "stored=$(ns-info "$folder/estimate.h5" eta)" "now=$(ns-estimate "$folder/dual.h5" | ns-info - eta)"
        [ "$(ns-refine "$folder/marks.h5" | ns-info - dofs)" -eq "$(ns-info "$folder/marks.h5" next_dofs)" ]
    done
}

@test "an estimate of format 1 keeps its verdict, with a caveat, and is no evidence for the next level" {
    local old=$ROOT/tests/fixtures/format-1/marks.h5
    [ "$(ns-info "$old" --set adapt.tolerance=1 verdict caveats | xargs)" = 'converged unconfirmed' ]
    [ "$(ns-refine "$old" --always --set adapt.tolerance=1 | ns-primal | ns-dual | ns-estimate | ns-info - verdict)" = continue ]
}
