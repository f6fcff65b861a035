/* A stand-in for a camera's SDK: 640 x 480 pixels of 16 bits, of which 12 are in use. */
#ifndef CAMERA_H
#define CAMERA_H

#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define CAMERA_API __declspec(dllexport)
#else
#define CAMERA_API
#endif

enum { CAMERA_WIDTH = 640, CAMERA_HEIGHT = 480 };

#define CAMERA_FRAME_BYTES (sizeof(uint16_t) * CAMERA_WIDTH * CAMERA_HEIGHT)

/* Draws frame `number` into `pixels`, which has room for CAMERA_FRAME_BYTES. */
CAMERA_API void camera_expose(uint16_t *pixels, unsigned number);

/* The form that memspan calls: returns a buffer, or NULL, and sets *size to its length in bytes. */
CAMERA_API void *camera_grab(size_t *size);

/* The same buffer without a size, which memspan then takes from --size. */
CAMERA_API void *camera_pixels(void);

/* Hands `count` frames to `on_frame`, all in one buffer, which is good only until it returns. */
CAMERA_API void camera_stream(unsigned count,
                              void (*on_frame)(void *pixels, size_t size, unsigned number));

#endif
