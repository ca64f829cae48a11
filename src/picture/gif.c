#include "picture/gif.h"

#include <gif_lib.h>
#include <limits.h>

enum { COLOURS = 256, SHADES = 201, GREYS = 24, CENTISECONDS = 8, BITS = 8 };

struct mw_gif {
    mw_canvas *canvas;
    GifFileType *file;
    GifColorType palette[COLOURS];
    GifPixelType *row;
    uint16_t *nearest; /* for each colour met so far, 1 + its place in the palette */
};

static int collect(GifFileType *file, const GifByteType *bytes, int count)
{
    mw_text_add(file->UserData, (const char *)bytes, (size_t)count);
    return count;
}

static void check(const mw_gif *gif, int status)
{
    if (status != GIF_OK)
        mw_fail(gif->canvas->scope, "out of memory while encoding the picture");
}

static GifColorType split(uint32_t colour)
{
    return (GifColorType){colour >> 16 & 255, colour >> 8 & 255, colour & 255};
}

static GifColorType fade(uint32_t colour, double part)
{
    const GifColorType full = split(colour);
    return (GifColorType){(GifByteType)(full.Red + part * (255 - full.Red)),
                          (GifByteType)(full.Green + part * (255 - full.Green)),
                          (GifByteType)(full.Blue + part * (255 - full.Blue))};
}

void mw_gif_end(mw_gif *gif)
{
    if (gif->file)
        EGifCloseFile(gif->file, NULL);
    gif->file = NULL;
}

static void abandon(void *gif)
{
    mw_gif_end(gif);
}

mw_gif *mw_gif_new(mw_canvas *canvas)
{
    mw_gif *gif = MW_NEW(canvas->scope, mw_gif, 1);
    *gif = (mw_gif){canvas, .row = MW_NEW(canvas->scope, GifPixelType, (size_t)canvas->width),
                    .nearest = MW_NEW(canvas->scope, uint16_t, 1 << 24)};
    GifColorType *next = gif->palette;
    for (int k = 0; k < SHADES; k++)
        *next++ = split(mw_shade(canvas->look.shading, k / (SHADES - 1.0)));
    for (int k = 0; k < GREYS; k++)
        *next++ = fade(MW_INK, k / (GREYS - 1.0));
    for (int k = 0; k < 3 * MW_LINE_COLOURS; k++)
        *next++ = fade(mw_line_colours[k / 3], k % 3 / 3.0);
    *next = split(MW_OUTSIDE);
    check(gif, (gif->file = EGifOpen(&canvas->bytes, collect, NULL)) ? GIF_OK : GIF_ERROR);
    mw_defer(canvas->scope, abandon, gif);
    EGifSetGifVersion(gif->file, true);
    check(gif, EGifPutScreenDesc(gif->file, canvas->width, canvas->height, BITS, 0,
                                 &(ColorMapObject){COLOURS, BITS, false, gif->palette}));
    EGifPutExtensionLeader(gif->file, APPLICATION_EXT_FUNC_CODE);
    EGifPutExtensionBlock(gif->file, 11, "NETSCAPE2.0");
    EGifPutExtensionBlock(gif->file, 3, "\1\0");
    EGifPutExtensionTrailer(gif->file);
    return gif;
}

static GifPixelType place_of(mw_gif *gif, uint32_t colour)
{
    const GifColorType own = split(colour);
    for (int k = 0, least = gif->nearest[colour] ? 0 : INT_MAX; k < COLOURS && least; k++) {
        const int red = own.Red - gif->palette[k].Red, green = own.Green - gif->palette[k].Green,
                  blue = own.Blue - gif->palette[k].Blue;
        if (red * red + green * green + blue * blue < least) {
            least = red * red + green * green + blue * blue;
            gif->nearest[colour] = (uint16_t)(k + 1);
        }
    }
    return (GifPixelType)(gif->nearest[colour] - 1);
}

void mw_gif_add(mw_gif *gif, const uint32_t *pixels)
{
    const mw_canvas *canvas = gif->canvas;
    GifByteType control[4];
    EGifGCBToExtension(
        &(GraphicsControlBlock){DISPOSE_DO_NOT, false, CENTISECONDS, NO_TRANSPARENT_COLOR},
        control);
    check(gif, EGifPutExtension(gif->file, GRAPHICS_EXT_FUNC_CODE, sizeof control, control));
    check(gif, EGifPutImageDesc(gif->file, 0, 0, canvas->width, canvas->height, false, NULL));
    for (int row = 0; row < canvas->height; row++) {
        for (int column = 0; column < canvas->width; column++)
            gif->row[column] = place_of(gif, *pixels++ & 0xFFFFFF);
        check(gif, EGifPutLine(gif->file, gif->row, canvas->width));
    }
}
