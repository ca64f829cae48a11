#include <math.h>
#include <stdio.h>

#include "cli/report.h"
#include "store/result.h"

enum { ROWS = 256 };

static void print_samples(const mw_invocation *call, const mw_result *result, bool json)
{
    double *values = MW_NEW(call->scope, double, ROWS * result->probes), times[ROWS];
    for (size_t first = 0; first < result->samples; first += ROWS) {
        const size_t rows = result->samples - first < ROWS ? result->samples - first : ROWS;
        mw_result_read_samples(result, first, rows, times, values);
        for (size_t row = 0; row < rows; row++) {
            printf("%s%s",
                   !json         ? ""
                   : first + row ? ",\n    ["
                                 : "\n    [",
                   mw_number_label(times[row]).text);
            for (const double *value = values + row * result->probes;
                 value < values + (row + 1) * result->probes; value++)
                printf(",%s", json && !isfinite(*value) ? "null" : mw_number_label(*value).text);
            putchar(json ? ']' : '\n');
        }
    }
}

static void probes(mw_invocation *call)
{
    const mw_result *result = mw_result_open(call->scope, call->operands[0]);
    const bool json = mw_option_text(call, "json");
    mw_result_require_probes(call->scope, result);
    fputs(json ? "{\n  \"columns\": [\"time\"" : "time", stdout);
    for (size_t k = 0; k < result->probes; k++)
        printf(",%s", (json ? mw_quote_json : mw_quote_csv)(call->scope, result->probe_names[k]));
    fputs(json ? "],\n  \"rows\": [" : "\n", stdout);
    print_samples(call, result, json);
    fputs(json ? "\n  ]\n}\n" : "", stdout);
}

const mw_command mw_probes_command = {"probes",
                                      "OUT.h5",
                                      "Print the probes' traces as CSV",
                                      "  moltwave probes drum.h5 > traces.csv\n",
                                      1,
                                      1,
                                      (const mw_option[]){MW_JSON_OPTION, {0}},
                                      probes};
