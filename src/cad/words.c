/* Lines, words and numbers of the text formats. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "cad/formats.h"

char *mw_next_line(mw_soup *soup, char **text)
{
    if (!**text)
        return NULL;
    char *line = *text + (strncmp(*text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0),
         *end = line + strcspn(line, "\r\n");
    const size_t returns = strspn(end, "\r");
    *text = end + (end[returns] == '\n' ? returns + 1 : returns > 0);
    while (end > line && (end[-1] == ' ' || end[-1] == '\t' || end[-1] == '\x1A'))
        end--;
    *end = 0;
    soup->line++;
    return line + strspn(line, " \t");
}

char *mw_next_word(char **line)
{
    char *word = *line, *end = word + strcspn(word, " \t");
    *line = end + strspn(end, " \t");
    *end = 0;
    return word;
}

double mw_cad_number(mw_soup *soup, const char *word)
{
    char *end;
    const double number = strtod(word, &end);
    if (end == word || *end || !isfinite(number))
        mw_soup_refuse(soup, "expected a finite number, but found '%.40s'%s",
                       mw_valid_utf8(soup->scope, word),
                       strchr(word, ',') ? "; export it with a decimal point" : "");
    return number;
}
