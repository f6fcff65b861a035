#include "camera.h"

enum { RADIUS = 120, GRID = 80, WHITE = 4095 };

/* A ramp under a grid, and a bright disc that moves to the right from frame to frame. */
void camera_expose(uint16_t *pixels, unsigned number) {
  int centre = (int)((CAMERA_WIDTH / 2 + number * 8) % CAMERA_WIDTH);
  for (int y = 0; y < CAMERA_HEIGHT; y++) {
    for (int x = 0; x < CAMERA_WIDTH; x++) {
      int across = x - centre, down = y - CAMERA_HEIGHT / 2;
      int squared = across * across + down * down;
      int background = 200 + x + y + (x % GRID == 0 || y % GRID == 0 ? 600 : 0);
      *pixels++ = (uint16_t)(squared < RADIUS * RADIUS ? WHITE - squared / 8 : background);
    }
  }
}

void *camera_pixels(void) {
  static uint16_t frame[CAMERA_WIDTH * CAMERA_HEIGHT];
  camera_expose(frame, 0);
  return frame;
}

void *camera_grab(size_t *size) {
  *size = CAMERA_FRAME_BYTES;
  return camera_pixels();
}

void camera_stream(unsigned count, void (*on_frame)(void *pixels, size_t size, unsigned number)) {
  static uint16_t frame[CAMERA_WIDTH * CAMERA_HEIGHT];
  for (unsigned number = 0; number < count; number++) {
    camera_expose(frame, number);
    on_frame(frame, sizeof frame, number);
  }
}
