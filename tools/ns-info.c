#include "ns/stage/stages.h"

int main(int argc, char **argv)
{
    static const ns_option options[] = {
        {"json", 0, NULL, "print every key and value as JSON"},
        {"series", 0, NULL, "print the time series as TSV"},
        {"header", 0, NULL, "print the header of summary.tsv"},
        {"row", 0, NULL, "print this level's row of summary.tsv"},
        {"line", 0, NULL, "print this level in one line"},
        {"result", 0, NULL, "print each quantity with its error bar, and whether that meets its tolerance"},
        {"fingerprint", 0, NULL, "of a case file: as ns-mesh --fingerprint, without the time to load Gmsh"},
        {"set-all", 0, "LIST", "with that, several overrides in one argument"},
        {0},
    };
    static const ns_tool tool = {
        .name = "ns-info",
        .summary = "show what a file holds",
        .operands = "[FILE.h5 [KEY]...]",
        .description =
            "Prints a summary of any of the tools' files, or the bare values of keys at full precision.\n"
            "Keys: level cells vertices dofs steps goal E E_h E_k E_c E_c_mom E_c_con E_d eta corrected,\n"
            "verdict, caveats, NAME.goal and NAME.E of a monitor, sensitivity.NAME of a constant, the others that the\n"
            "summary shows, case, and commands. FILE may be - for standard input.",
        .max_operands = 100,
        .has_settings = true,
        .options = options,
        .run = ns_stage_info,
    };
    return ns_tool_main(&tool, argc, argv);
}
