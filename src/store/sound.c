#include "store/sound.h"

#include <math.h>
#include <sndfile.h>
#include <string.h>
#include <strings.h>

#include "base/field.h"
#include "store/files.h"

enum { MOST_VALUES = 1 << 26, LOBES = 28 };

bool mw_is_sound(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".wav") == 0;
}

static void close_file(void *file)
{
    sf_close(file);
}

mw_sound mw_sound_read(mw_scope *scope, const char *path, mw_where where)
{
    SF_INFO facts = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &facts);
    if (!file)
        mw_refuse(scope, where, "cannot read '%s' as a sound: %s", path, sf_strerror(NULL));
    mw_scope *scratch = mw_scope_child(scope);
    mw_defer(scratch, close_file, file);
    if (facts.frames < 2 || facts.frames > MOST_VALUES / facts.channels)
        mw_refuse(scope, where, "'%s' has %lld frames; a sound needs from 2 to %d values", path,
                  (long long)facts.frames, MOST_VALUES);
    mw_sound sound = {MW_NEW(scope, double, (size_t)facts.frames *(size_t)facts.channels), 0,
                      facts.channels, facts.samplerate};
    sound.frames = (size_t)sf_readf_double(file, sound.samples, facts.frames);
    mw_scope_free(scratch);
    for (size_t k = 0; k < sound.frames * (size_t)sound.channels; k++)
        if (!isfinite(sound.samples[k]))
            mw_refuse(scope, where, "sample %zu of '%s' is not finite", k, path);
    return sound;
}

void mw_sound_write(mw_scope *scope, const char *path, mw_sound sound)
{
    SF_INFO facts = {.samplerate = (int)sound.rate,
                     .channels = sound.channels,
                     .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    const char *temporary = mw_file_temporary(scope, path);
    SNDFILE *file = sf_open(temporary, SFM_WRITE, &facts);
    if (!file)
        mw_fail(scope, "cannot write '%s': %s", path, sf_strerror(NULL));
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    const bool whole =
        sf_writef_double(file, sound.samples, (sf_count_t)sound.frames) == (sf_count_t)sound.frames;
    if (sf_close(file) != 0 || !whole)
        mw_fail(scope, "cannot write all of '%s'; is the disk full?", path);
    mw_file_replace(scope, temporary, path, false);
}

mw_sound mw_sound_resample(mw_scope *scope, mw_sound sound, double rate)
{
    const size_t channels = (size_t)sound.channels;
    const double ratio = sound.rate / rate, stretch = fmax(1, ratio),
                 frames = floor((double)(sound.frames - 1) / ratio) + 1;
    if (frames < 2 || frames * (double)channels > MOST_VALUES)
        mw_refuse(scope, MW_NOWHERE,
                  "at %g samples a second these %g s make %.0f frames; choose another rate, or "
                  "give times in seconds",
                  rate, (double)sound.frames / sound.rate, frames);
    const mw_sound made = {MW_NEW(scope, double, (size_t)frames *channels), (size_t)frames,
                           sound.channels, rate};
#pragma omp parallel for
    for (size_t frame = 0; frame < made.frames; frame++) {
        const double at = (double)frame * ratio;
        for (size_t k = (size_t)fmax(0, ceil(at - LOBES * stretch));
             k < sound.frames && (double)k < at + LOBES * stretch; k++) {
            const double x = MW_PI * ((double)k - at) / stretch, turn = x / LOBES;
            const double weight = (x == 0 ? 1 : sin(x) / x) *
                                  (0.42 + 0.5 * cos(turn) + 0.08 * cos(2 * turn)) / stretch;
            for (size_t n = 0; n < channels; n++)
                made.samples[frame * channels + n] += weight * sound.samples[k * channels + n];
        }
    }
    return made;
}
