/* hartwave's C interface: audio, files and hex to events, frames to audio, and a master on any loop.
 *
 * Options are a list of "name=value" strings that ends with NULL, or NULL for none. The names and values are those of
 * the program's flags without their dashes: "channel=2", "ebn0=8", "secondary". docs/library.md says which apply.
 *
 * No call prints, exits or lets an exception out. A handle is for one thread at a time. Text is UTF-8. */
#ifndef HARTWAVE_HARTWAVE_H
#define HARTWAVE_HARTWAVE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using): this is C. */
typedef enum hartwave_status {
  HARTWAVE_OK = 0,
  HARTWAVE_DEVICE_ERROR = 1, /* A device refused or did not answer. */
  HARTWAVE_ERROR = 2,        /* Bad usage, an unreadable input, or a loop that broke. */
  HARTWAVE_NOT_ALLOWED = 3   /* A command that is not known to be a read was not sent. */
} hartwave_status;

typedef struct hartwave_events hartwave_events;
typedef struct hartwave_analyser hartwave_analyser;
typedef struct hartwave_file hartwave_file;
typedef struct hartwave_master hartwave_master;
typedef struct hartwave_stages hartwave_stages;
/* NOLINTEND(modernize-use-using) */

const char* hartwave_version(void);
/* The cause of this thread's last status but HARTWAVE_OK, in one line for the user. */
const char* hartwave_error(void);

/* A queue that calls add their results to, even those that then fail. NULL if there is no memory. */
hartwave_events* hartwave_events_new(void);
/* The next event as one line of JSON (docs/events.md), or NULL if there is none. It lasts until the next is taken. */
const char* hartwave_events_take(hartwave_events* events);
/* The same for the remarks that the program would write to standard error. */
const char* hartwave_events_take_remark(hartwave_events* events);
void hartwave_events_free(hartwave_events* events);

/* Samples to events. Any split of the samples into blocks gives the same events. */
hartwave_status hartwave_analyser_open(hartwave_analyser** analyser, int rate_hz, int channels,
                                       const char* const* options);
/* Full scale is 1, and the channels take turns. `count` is of all channels together. */
hartwave_status hartwave_analyser_push(hartwave_analyser* analyser, const float* samples, size_t count,
                                       hartwave_events* events);
/* Gives the events that were still held back. No samples may follow. */
hartwave_status hartwave_analyser_finish(hartwave_analyser* analyser, hartwave_events* events);
void hartwave_analyser_close(hartwave_analyser* analyser);

/* A recording in any form that the program reads, or a packet capture. */
hartwave_status hartwave_file_open(hartwave_file** file, const char* path, const char* const* options);
/* Decodes a little more. It sets `has_more` to 0 at the end, and on an error. */
hartwave_status hartwave_file_read(hartwave_file* file, hartwave_events* events, int* has_more);
void hartwave_file_close(hartwave_file* file);

/* The frames in hex as people type it, or in a log's text. */
hartwave_status hartwave_explain(const char* text, const char* const* options, hartwave_events* events);
/* The same frames as audio. `events` gets only remarks. */
hartwave_status hartwave_encode(const char* text, const char* const* options, hartwave_events* events, float** samples,
                                size_t* count);
void hartwave_samples_free(float* samples);

/* Bare bits, each 0 or 1, as audio. It takes the options of hartwave_encode for the sender and the loop. */
hartwave_status hartwave_modulate(const unsigned char* bits, size_t bit_count, const char* const* options,
                                  float** samples, size_t* count);
/* A receiver's inner signals for one channel's samples. The options are "rate", "receiver" and "timing". */
hartwave_status hartwave_stages_open(hartwave_stages** stages, const float* samples, size_t count,
                                     const char* const* options);
/* One of the arrays that docs/library.md names. It lasts until the stages are closed. */
hartwave_status hartwave_stages_get(hartwave_stages* stages, const char* name, const double** values, size_t* count);
void hartwave_stages_close(hartwave_stages* stages);

/* `loop` is as --loop takes it. Only with the option "allow-writes" does the master send more than reads. */
hartwave_status hartwave_master_open(hartwave_master** master, const char* loop, const char* const* options);
/* Gives the identity of each device up to this polling address. */
hartwave_status hartwave_master_scan(hartwave_master* master, unsigned last_address, hartwave_events* events);
/* In the next three, `device` is "address=…" or "tag=…", or NULL for polling address 0. */
/* Gives all that the device can tell by reads alone. */
hartwave_status hartwave_master_read(hartwave_master* master, const char* device, hartwave_events* events);
/* Gives its values and status once. */
hartwave_status hartwave_master_poll(hartwave_master* master, const char* device, hartwave_events* events);
/* `command` is a number or a name. Its data is `fields`, a list of "field=value" like the options, or else `data_hex`.
 */
hartwave_status hartwave_master_send(hartwave_master* master, const char* device, const char* command,
                                     const char* const* fields, const char* data_hex, hartwave_events* events);
/* Only listens. The loop is heard only during calls, so call this in place of sleeping. */
hartwave_status hartwave_master_idle(hartwave_master* master, double seconds);
void hartwave_master_close(hartwave_master* master);

#ifdef __cplusplus
}
#endif

#endif
