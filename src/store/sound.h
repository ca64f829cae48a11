/* WAV files. */
#ifndef MW_STORE_SOUND_H
#define MW_STORE_SOUND_H

#include "base/scope.h"

typedef struct {
    double *samples; /* frame after frame */
    size_t frames;
    int channels;
    double rate;
} mw_sound;

bool mw_is_sound(const char *path);
/* Whole numbers are scaled to the range from −1 to 1. */
mw_sound mw_sound_read(mw_scope *scope, const char *path, mw_where where);
/* As 32-bit floats. */
void mw_sound_write(mw_scope *scope, const char *path, mw_sound sound);
/* By a windowed sinc, which keeps what is under 0.4 of the lower rate. Beyond its ends a sound is
 * silent. */
mw_sound mw_sound_resample(mw_scope *scope, mw_sound sound, double rate);

#endif
