/* Functions that a library should not have, and that must each end in an error or the right bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static char text[] = "line\r\n\0\xff";

void *chatty(size_t *size) {
  printf("warming up\x1b[2J\n");
  fprintf(stderr, "lens cap on\n");
  *size = sizeof text - 1;
  return text;
}

void *own_pid(size_t *size) {
  static int pid;
  pid = getpid();
  *size = sizeof pid;
  return &pid;
}

void *deep(size_t *size) {
  volatile char local[7 << 20];
  for (size_t at = sizeof local; at-- > 0;) local[at] = 1;
  *size = sizeof text - local[0];
  return text;
}

void *null(size_t *size) { return *size = 8, NULL; }
void *crash(size_t *size) { return *(void *volatile *)size[0]; }
void *quit(size_t *size) { exit(*size); }
void *stray(size_t *size) { return *size = 8, (void *)4096; }
void *negative(size_t *size) { return *size = -1, text; }
void *vast(size_t *size) { return *size = (size_t)1 << 50, text; }

void *give_up(size_t *size) {
  fprintf(stderr, "no camera found %zu\n", *size);
  abort();
}

void *too_long(size_t *size) {
  char *pages = mmap(NULL, 2 << 20, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mprotect(pages + (1 << 20), 1 << 20, PROT_NONE);
  *size = (1 << 20) + 1;
  return pages;
}

void *hang(size_t *size) {
  FILE *file = fopen(getenv("PID_FILE"), "w");
  fprintf(file, "%d\n", getpid());
  fclose(file);
  for (;;) pause();
  return size;
}
