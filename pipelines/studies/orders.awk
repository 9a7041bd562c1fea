# Fits log E = c + p log h + q log k to each part of E in the table of study 4, by least squares.
NR == 1 { for (i = 3; i <= NF; i++) name[i] = $i; last = NF; next }
{
    n++; h = -log($1); k = log($2)
    H += h; K += k; HH += h * h; KK += k * k; HK += h * k
    for (i = 3; i <= NF; i++) { E[i] += log($i); HE[i] += h * log($i); KE[i] += k * log($i) }
}
END {
    HH -= H * H / n; KK -= K * K / n; HK -= H * K / n
    print "part\torder_in_h\torder_in_k"
    for (i = 3; i <= last; i++) {
        he = HE[i] - H * E[i] / n; ke = KE[i] - K * E[i] / n
        printf "%s\t%.2f\t%.2f\n", name[i], (he * KK - ke * HK) / (HH * KK - HK * HK), (ke * HH - he * HK) / (HH * KK - HK * HK)
    }
}
