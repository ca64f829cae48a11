#include <math.h>
#include <stdio.h>

#include "cli/report.h"
#include "store/result.h"
#include "store/sound.h"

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

/* A channel for each probe, with the loudest at full scale. */
static void write_sound(mw_invocation *call, const mw_result *result, const char *path)
{
    const double rate = mw_option_whole(call, "rate", 1, 1000000000, 44100);
    double *times = MW_NEW(call->scope, double, result->samples), peak = 0;
    if (!mw_is_sound(path) || result->samples == 0)
        mw_refuse(call->scope, MW_NOWHERE,
                  "--output writes the finished samples as a sound; end its name in .wav, or "
                  "redirect the CSV");
    mw_sound sound = {MW_NEW(call->scope, double, result->samples * result->probes),
                      result->samples, (int)result->probes, 1 / result->dt};
    mw_result_read_samples(result, 0, result->samples, times, sound.samples);
    sound = mw_sound_resample(call->scope, sound, rate);
    for (size_t k = 0; k < sound.frames * result->probes; k++)
        peak = fmax(peak, fabs(sound.samples[k]));
    for (size_t k = 0; k < sound.frames * result->probes && peak > 0; k++)
        sound.samples[k] /= peak;
    mw_sound_write(call->scope, path, sound);
    mw_report report = mw_report_new(call);
    mw_report_text(&report, "file", path);
    mw_report_number(&report, "rate", rate);
    mw_report_number(&report, "full_scale", peak);
    mw_report_print(&report, call);
}

static void probes(mw_invocation *call)
{
    const mw_result *result = mw_result_open(call->scope, call->operands[0]);
    const bool json = mw_option_text(call, "json");
    mw_result_require_probes(call->scope, result);
    if (mw_option_text(call, "output")) {
        write_sound(call, result, mw_option_text(call, "output"));
        return;
    }
    if (mw_option_text(call, "rate"))
        mw_refuse(call->scope, MW_NOWHERE, "--rate is that of a sound; add -o NAME.wav");
    fputs(json ? "{\n  \"columns\": [\"time\"" : "time", stdout);
    for (size_t k = 0; k < result->probes; k++)
        printf(",%s", (json ? mw_quote_json : mw_quote_csv)(call->scope, result->probe_names[k]));
    fputs(json ? "],\n  \"rows\": [" : "\n", stdout);
    print_samples(call, result, json);
    fputs(json ? "\n  ]\n}\n" : "", stdout);
}

const mw_command mw_probes_command = {
    "probes",
    "OUT.h5",
    "Print the probes' traces as CSV, or write them as a sound",
    "  moltwave probes drum.h5 > traces.csv\n  moltwave probes room.h5 -o seat.wav\n",
    1,
    1,
    (const mw_option[]){{"output", "NAME.wav", "write a sound, with a channel for each probe", 'o'},
                        {"rate", "N", "its samples a second (default 44100)", 0},
                        MW_JSON_OPTION,
                        {0}},
    probes};
