/* A libFuzzer target for the readers of scenarios, overrides, tables and CAD files; scripts/fuzz.sh
 * runs it. A scenario that is small enough is also stepped, and its effective form must read back.
 */
#include <stdlib.h>
#include <string.h>

#include "base/decode.h"
#include "cad/formats.h"
#include "scenario/scenario.h"
#include "scenario/table.h"
#include "solver/simulation.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

enum { STL, OBJ, DXF, FORMATS };

typedef struct {
    mw_scope *scope;
    const uint8_t *bytes;
    size_t count;
    const char *text;
    mw_scenario *scenario;
    int format;
} input;

static void decode(void *data)
{
    input *in = data;
    in->text = mw_decode(in->scope, (const char *)in->bytes, in->count, "fuzz");
}

static void read_table(void *data)
{
    const input *in = data;
    mw_table_parse(in->scope, in->text, "fuzz", (const char *[]){"x", "y", "weight", NULL}, 1);
}

/* Crossings must pair and rise, on lines through the middle and along the sides of the model. */
static void read_model(void *data)
{
    const input *in = data;
    char *bytes = memcpy(MW_NEW(in->scope, char, in->count + 1), in->bytes, in->count);
    mw_soup soup = mw_soup_new(in->scope, "fuzz", in->format == DXF ? 2 : 3);
    if (in->format == STL)
        mw_stl_read(&soup, bytes, in->count);
    else if (in->format == OBJ)
        mw_obj_read(&soup, bytes);
    else
        mw_dxf_read(&soup, bytes, NULL, 0);
    const mw_model *model = mw_soup_model(in->scope, &soup, 1, (double[MW_AXES]){0});
    for (int k = 0; k < 3 * soup.dimension; k++) {
        mw_crossings list = {in->scope};
        mw_line line = {k / 3};
        for (int a = 0; a < MW_AXES; a++)
            line.point[a] =
                (k % 3 * model->bounds.low[a] + (2 - k % 3) * model->bounds.high[a]) / 2;
        mw_model_cross(model, &line, &list);
        for (size_t n = 0; n < list.count; n++)
            if (list.count % 2 || (n > 0 && !(list.items[n].at >= list.items[n - 1].at)))
                abort();
    }
}

static void read_override(void *data)
{
    const input *in = data;
    mw_scenario_parse(
        in->scope,
        "grid = { x = [0, 1]; cells = 4; }; time = { end = 1; }; probes = ({ at = 0; });", "fuzz",
        (mw_overrides){&in->text, 1, 0});
}

static void read_scenario(void *data)
{
    input *in = data;
    in->scenario = mw_scenario_parse(in->scope, in->text, "fuzz", (mw_overrides){0});
}

static void take_steps(void *data)
{
    const input *in = data;
    const mw_problem *problem = &in->scenario->problem;
    mw_team team = MW_SOLO;
    double nodes = 1;
    for (int a = 0; a < MW_AXES; a++)
        nodes *= mw_axis_estimate(problem, (mw_layering){MW_STRETCHED_LAYERS}, a);
    if (nodes > 3000)
        return;
    mw_simulation *simulation = mw_simulation_new(in->scope, problem, &team, (mw_options){0});
    mw_simulation_start(simulation);
    for (int step = 0; step < 2; step++)
        mw_simulation_step(simulation);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    input in = {mw_scope_new(), bytes, count};
    for (; in.format < FORMATS; in.format++)
        mw_try(in.scope, read_model, &in);
    /* A name that leaves the working directory could be a device that never ends. */
    if (mw_try(in.scope, decode, &in) == MW_OK && !strstr(in.text, "\"/") &&
        !strstr(in.text, "../")) {
        mw_try(in.scope, read_table, &in);
        mw_try(in.scope, read_override, &in);
        if (mw_try(in.scope, read_scenario, &in) == MW_OK) {
            mw_try(in.scope, take_steps, &in);
            in.text = mw_scenario_effective(in.scenario, 0, 0);
            if (mw_try(in.scope, read_scenario, &in) != MW_OK)
                abort();
        }
    }
    mw_scope_free(in.scope);
    return 0;
}
