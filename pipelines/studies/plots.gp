# The plot of one study, as SVG on standard output. usage: gnuplot -c plots.gp STUDY TABLE.tsv
table = ARG2
folder = table[1:strlen(table) - strlen(ARG1) - 4]
panels = ARG1 eq '3-loop' || ARG1 eq '4-orders' ? 4 : 2

set terminal svg size 1000,190 * panels font 'sans-serif,13' noenhanced background 'white'
set datafile separator tab
set logscale
set format y '%g'
set grid
set key below
set style data linespoints
set multiplot layout panels / 2, 2

rows(run) = sprintf("< awk -F'\t' 'NR == 1 || $1 == \"%s\"' '%s'", run, table)
runs = system(sprintf("tail -n +2 '%s' | cut -f 1 | uniq", table))

if (ARG1 eq '3-loop') {
    do for [run in runs] {
        set title run
        set xlabel 'dofs'
        set logscale x
        plot for [part in 'error E_h E_k E_c E_c_mom E_c_con'] rows(run) using 'dofs':part title part
        set xlabel 't'
        unset logscale x
        plot folder . run . '/series.tsv' using 't':'k' with lines title 'the step on the last level'
    }
} else { if (ARG1 eq '4-orders') {
    set xlabel 'k'
    set xrange [0.001:0.0125]
    set xtics (0.00125, 0.0025, 0.005, 0.01)
    do for [part in 'E_h E_k E_c_mom E_c_con'] {
        set title part
        plot for [n in '5 10 20 40'] rows(n) using 'k':part title sprintf('h = %g', 1.0 / n)
    }
} else { if (ARG1 eq '7-cost') {
    set xlabel 'seconds'
    do for [example in 'flap cavity'] {
        set title 'the true error of the ' . example
        plot for [kind in '-paper -best'] rows(example . kind) using 'seconds':'error' title example . kind
    }
} else {
    set xlabel 'dofs'
    do for [column in 'error index'] {
        set title column eq 'error' ? 'the true error' : 'E over the true error'
        plot for [run in runs] rows(run) using 'dofs':column title run
    }
}}}
