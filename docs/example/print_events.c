/* Prints the events of a recording or a packet capture, as `hartwave decode FILE --format json` does. */
#include <hartwave/hartwave.h>
#include <stdio.h>

int main(int argc, char** argv) {
  if (argc != 2) return fputs("usage: print_events FILE\n", stderr), 2;
  hartwave_events* events = hartwave_events_new();
  hartwave_file* file = NULL;
  hartwave_status status = hartwave_file_open(&file, argv[1], NULL);
  for (int has_more = status == HARTWAVE_OK; has_more;) {
    status = hartwave_file_read(file, events, &has_more);
    for (const char* line; (line = hartwave_events_take(events));) puts(line);
    for (const char* line; (line = hartwave_events_take_remark(events));) fprintf(stderr, "%s\n", line);
  }
  if (status != HARTWAVE_OK) fprintf(stderr, "%s\n", hartwave_error());
  hartwave_file_close(file);
  hartwave_events_free(events);
  return status;
}
