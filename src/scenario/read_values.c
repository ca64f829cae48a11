#include <inttypes.h>
#include <math.h>

#include "base/decode.h"
#include "scenario/reading.h"
#include "scenario/samples.h"
#include "store/sound.h"

void mw_read_numbers(const mw_setting *list, double *numbers)
{
    for (size_t k = 0; k < mw_count_of(list); k++)
        numbers[k] = list->items[k]->number;
}

void mw_note_contents(const mw_reading *r, mw_setting *file, uint64_t hash)
{
    file->meaning = mw_format(r->scope, "contents %016" PRIx64, hash);
}

mw_numbers mw_read_table(const mw_reading *r, mw_setting *file, const char *const *names,
                         int optional)
{
    char *text = mw_read_text(r->scope, file->string, file->where);
    const mw_numbers table = mw_table_parse(r->scope, text, file->string, names, optional);
    mw_release(text);
    mw_note_contents(r, file,
                     mw_hash(table.values, table.rows * (size_t)table.columns * sizeof(double)));
    return table;
}

static mw_numbers read_sound(const mw_reading *r, mw_setting *file)
{
    const mw_sound sound = mw_sound_read(r->scope, file->string, file->where);
    if (sound.channels > 1)
        mw_refuse(r->scope, file->where,
                  "'%s' has %d channels, and a signal is one; mix them, or keep one", file->string,
                  sound.channels);
    const mw_numbers rows = {MW_NEW(r->scope, double, 2 * sound.frames),
                             MW_NEW(r->scope, int, sound.frames), sound.frames, 2};
    for (size_t k = 0; k < sound.frames; k++) {
        rows.values[2 * k] = (double)k / sound.rate;
        rows.values[2 * k + 1] = sound.samples[k];
    }
    mw_release(sound.samples);
    mw_note_contents(r, file, mw_hash(rows.values, 2 * rows.rows * sizeof(double)));
    return rows;
}

mw_field mw_read_field(const mw_reading *r, mw_setting *setting, int allowed)
{
    if (setting->kind != MW_GROUP)
        return mw_formula_field(r->parameters, setting, allowed);
    mw_field field = {.key = mw_setting_path(r->scope, setting), .where = setting->where};
    mw_setting *file = mw_member(setting, "file");
    const mw_setting *name = mw_member(setting, "dataset");
    if (!name) {
        const mw_numbers rows =
            mw_is_sound(file->string)
                ? read_sound(r, file)
                : mw_read_table(r, file, (const char *[]){"t", "value", NULL}, 0);
        mw_signal_attach(r->scope, &field, rows, file->string);
        return field;
    }
    const mw_dataset dataset =
        mw_dataset_read(r->scope, file->string, name->string, mw_number_or(setting, "index", NAN),
                        &r->problem->region, setting->where);
    mw_note_contents(r, file, dataset.hash);
    mw_dataset_attach(r->scope, &field, dataset);
    return field;
}
