# What the compiler made of the source.
load common

@test "every cloned kernel has AVX-512 and AVX2 versions, and the cell kernels use them" {
    nm "$BUILD/bin/ns-primal" | grep -q 'arch_x86_64_v4$' || skip "this build makes no clones"
    (cd "$ROOT" && grep -c NS_CLONED common/*/*.c) | grep -v ':0$' >asked
    while IFS=: read -r source count; do
        echo "$source"
        [ "$(nm "$BUILD/${source%.c}.o" | grep -c 'arch_x86_64_v[34]$')" -eq $((2 * count)) ]
    done <asked
    local widest=ymm
    [ ! -e "$BUILD/lanes-8" ] || widest=zmm
    for version in v3:ymm v4:$widest; do
        objdump --disassemble="batch_terms.arch_x86_64_${version%:*}" "$BUILD/common/flow/operator.o" >code.s
        grep -q "vfmadd.*${version#*:}" code.s
    done
}
