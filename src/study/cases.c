#include <ctype.h>
#include <math.h>
#include <stdio.h>

#include "base/text.h"
#include "study/study.h"

enum { MOST_CASES = 100000, LONGEST_LABEL = 100 };

/* That of POSIX's cksum. */
static uint32_t checksum(const char *text)
{
    uint32_t sum = 0;
    for (size_t rest = strlen(text); rest;) {
        sum ^= (uint32_t)(*text ? (unsigned char)*text : rest & 255) << 24;
        rest >>= *text ? 0 : 8;
        text += *text != 0;
        for (int bit = 0; bit < 8; bit++)
            sum = sum << 1 ^ (sum >> 31 ? 0x04C11DB7 : 0);
    }
    return ~sum;
}

/* Names depend on the settings alone. The checksum parts those that read alike. */
static const char *label_of(const mw_study *study, const char *const *sets)
{
    mw_text text = {study->scope};
    for (size_t k = 0; k < study->key_count; k++)
        mw_text_print(&text, "%s\n", sets[k]);
    if (!text.data)
        return "";
    const uint32_t sum = checksum(mw_format(study->scope, "%s\n", text.data));
    for (char *at = text.data; *at; at++)
        *at = (char)(isalnum((unsigned char)*at) || strchr(".=-", *at) ? *at : '_');
    return mw_format(study->scope, "%.*s%u_", LONGEST_LABEL, text.data, sum);
}

typedef struct {
    mw_study *study;
    mw_study_case *made;
} opening;

static const mw_scenario *read_level(const mw_study *study, const mw_study_case *one, int level)
{
    const char **sets = MW_NEW(study->scope, const char *, study->key_count + 1);
    for (size_t k = 0; k < study->key_count; k++)
        sets[k] = one->sets[k];
    sets[study->key_count] =
        mw_format(study->scope, "accuracy=%s", study->accuracy ? study->accuracy : "");
    return mw_scenario_read(study->scope, study->file,
                            (mw_overrides){sets, study->key_count + !!study->accuracy, level});
}

static void open_case(void *data)
{
    const mw_study *study = ((opening *)data)->study;
    mw_study_case *made = ((opening *)data)->made;
    const mw_problem *problem = &(made->scenarios[0] = read_level(study, made, 0))->problem;
    made->runs = study->measure_count == 0;
    for (const mw_measure *at = study->measures; at < study->measures + study->measure_count;
         at++) {
        mw_measure_check(study->scope, at, problem);
        if (at->kind != MW_S_PARAMETER)
            *(at->kind == MW_OF_MODE && !mw_eigen_leak(problem) ? &made->solves_modes
                                                                : &made->runs) = true;
    }
    made->level_count += study->levels > 1 && !study->measure_count && !study->reference &&
                         !problem->has_exact && problem->accuracy == 0;
    for (int level = 1; level < made->level_count; level++)
        made->scenarios[level] =
            study->measure_count ? read_level(study, made, level) : made->scenarios[0];
}

void mw_study_add_case(mw_study *study, const char **sets, long neighbour)
{
    const size_t levels = (size_t)study->levels + 1;
    const char *label = label_of(study, sets);
    mw_study_case *made = MW_APPEND(study->scope, study->cases, study->case_count);
    *made = (mw_study_case){sets, MW_NEW(study->scope, const mw_scenario *, levels),
                            MW_NEW(study->scope, mw_study_row, levels), study->levels, neighbour};
    const mw_status status = mw_try(study->scope, open_case, &(opening){study, made});
    if (status != MW_OK && study->lists_commands) /* they will run out of sight */
        mw_refuse(study->scope, MW_NOWHERE, "%s",
                  mw_format(study->scope, "%s", mw_failure(study->scope)));
    if (status != MW_OK)
        fprintf(stderr, "%s\n", mw_failure(study->scope));
    for (size_t level = 0; level < levels; level++) {
        made->rows[level] =
            (mw_study_row){mw_format(study->scope, "%s/%slevel%zu", study->directory, label, level),
                           status != MW_OK,
                           NAN,
                           NAN,
                           NAN,
                           NAN,
                           NAN};
        for (size_t k = 0; k < study->measure_count; k++)
            made->rows[level].measured[k] = (mw_measured){NAN, NAN, NAN, NAN};
    }
}

/* Commas in brackets or quotes do not part values. */
static size_t split_list(mw_study *study, const char *list, const char ***sets)
{
    const int length = (int)strcspn(list, "=");
    size_t count = 0;
    int depth = 0;
    bool quoted = false;
    if (length == 0 || strlen(list) < (size_t)length + 2)
        mw_refuse(study->scope, MW_NOWHERE, "expected KEY=V1,V2,... but got '%s'", list);
    *MW_APPEND(study->scope, study->keys, study->key_count) =
        mw_format(study->scope, "%.*s", length, list);
    for (const char *from = list + length + 1, *at = from;; at++) {
        if (!*at || (*at == ',' && !depth && !quoted)) {
            char *set = mw_format(study->scope, "%.*s=%.*s", length, list, (int)(at - from), from);
            for (char *line = set; (line = strchr(line, '\n'));)
                *line = ' ';
            *MW_APPEND(study->scope, *sets, count) = set;
            from = at + 1;
        }
        if (!*at)
            return count;
        quoted ^= *at == '"';
        depth += quoted ? 0 : !!strchr("([{", *at) - !!strchr(")]}", *at);
    }
}

void mw_study_add_cases(mw_study *study, const char *const *lists, size_t count)
{
    const char ***choices = MW_NEW(study->scope, const char **, count);
    size_t *counts = MW_NEW(study->scope, size_t, count), total = 1;
    for (size_t k = 0; k < count; k++)
        if ((total *= counts[k] = split_list(study, lists[k], &choices[k])) > MOST_CASES)
            mw_refuse(study->scope, MW_NOWHERE, "these lists make more than the limit of %d cases",
                      MOST_CASES);
    for (size_t number = 0; number < total; number++) {
        const char **sets = MW_NEW(study->scope, const char *, count);
        long neighbour = -1;
        for (size_t k = count, stride = 1; k-- > 0; stride *= counts[k]) {
            sets[k] = choices[k][number / stride % counts[k]];
            neighbour =
                neighbour < 0 && number / stride % counts[k] ? (long)(number - stride) : neighbour;
        }
        mw_study_add_case(study, sets, neighbour);
    }
}
