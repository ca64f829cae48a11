/* An endless animation, encoded by giflib into a canvas's bytes. */
#ifndef MW_PICTURE_GIF_H
#define MW_PICTURE_GIF_H

#include "picture/canvas.h"

typedef struct mw_gif mw_gif;

mw_gif *mw_gif_new(mw_canvas *canvas);
void mw_gif_add(mw_gif *gif, const uint32_t *pixels);
void mw_gif_end(mw_gif *gif);

#endif
