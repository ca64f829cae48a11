/* The readers of CAD files. Each takes the whole file, ended by a zero byte, and may change it. */
#ifndef MW_CAD_FORMATS_H
#define MW_CAD_FORMATS_H

#include "cad/soup.h"

void mw_stl_read(mw_soup *soup, char *bytes, size_t count);
void mw_obj_read(mw_soup *soup, char *text);
/* With no `layers`, all those that the drawing shows. */
void mw_dxf_read(mw_soup *soup, char *text, const char *const *layers, size_t layer_count);

/* The next line without the spaces round it, or NULL at the end. Counts it in the soup. */
char *mw_next_line(mw_soup *soup, char **text);
/* Takes a word off the front of a line; "" at its end. */
char *mw_next_word(char **line);
double mw_cad_number(mw_soup *soup, const char *word);

#endif
